import pytest

from tdg_engine.library import Library


@pytest.fixture
def library():
    with Library() as opened:
        yield opened
