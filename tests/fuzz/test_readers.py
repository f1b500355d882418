from itertools import islice

import pytest

from mobmc_core import InputError
from tests.fuzz.fuzzer import trials
from tests.fuzz.readers import READERS, Quantities


@pytest.mark.parametrize("name", READERS)
@pytest.mark.slow
def test_damaged_input_is_read_or_clearly_refused(name):
    accepted = list(islice(trials(READERS[name](), seed=0), 1500))
    # Inputs that all fail at the first step would test little.
    assert 0.03 < sum(accepted) / len(accepted) < 0.9


def _passes_on_pythons_words(data):
    raise InputError(f"could not convert string to float: {data[0]!a}")


@pytest.mark.parametrize(
    ("read", "failure"),
    [(lambda data: float(data[0]), ValueError), (_passes_on_pythons_words, AssertionError)],
)
def test_the_fuzzer_notices_a_careless_reader(read, failure):
    reader = Quantities()
    reader.read = read
    with pytest.raises(failure):
        list(islice(trials(reader, seed=0), 50))
