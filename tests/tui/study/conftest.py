import pytest


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty folder that is the present one, where exports go."""
    (tmp_path / "folder").mkdir()
    monkeypatch.chdir(tmp_path / "folder")
    return tmp_path / "folder"
