import pytest

from tests import manual_parts


@pytest.fixture(scope="module")
def manual():
    with manual_parts.added() as names:
        yield names
