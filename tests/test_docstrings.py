"""Each public name has an example, and every example in the core runs."""

import doctest
import importlib
import pkgutil

import pytest

import mobmc_core as mc

MODULES = [importlib.import_module(found.name) for found in pkgutil.walk_packages(mc.__path__, "mobmc_core.")]
EXAMPLES = [test for module in MODULES for test in doctest.DocTestFinder().find(module) if test.examples]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
@pytest.mark.slow
def test_an_example_prints_what_it_says(example):
    # With nothing imported for it, as when a reader pastes it.
    example.globs = {}
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(example).failed == 0


def test_each_public_name_has_an_example():
    names = [name for name in mc.__all__ if name != "__version__"]
    assert not [name for name in names if ">>>" not in (getattr(mc, name).__doc__ or "")]
