import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = ["tests.server.fixtures"]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

SLOWEST_FILES = ("test_walk_in.py", "test_portability.py", "test_training.py", "test_cluster.py")


def pytest_collection_modifyitems(items):
    """Start the slowest files first, so that no process is left to finish one alone."""
    items.sort(key=lambda item: item.path.name not in SLOWEST_FILES)


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """No test reads or writes the user's own data."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("TDG_HOME", str(home))
    monkeypatch.delenv("TDG_PASSWORD", raising=False)
    return home
