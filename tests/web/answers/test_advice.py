import pytest

from tests.web.answers.advice import outcomes


@pytest.mark.slow
@pytest.mark.parametrize(("page", "count"), [("channel", 40), ("drug", 25), ("ook", 20)])
def test_following_the_advice_helps(page, count):
    found = list(outcomes(page, count))
    assert len(found) >= 2
    assert [each for each in found if not each[1]] == []
