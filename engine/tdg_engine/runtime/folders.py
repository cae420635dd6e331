"""Where tdgammon keeps things. Nothing here creates a folder."""

import os
from pathlib import Path

import platformdirs

_APP = "tdgammon"


def data_folder() -> Path:
    return _home() or platformdirs.user_data_path(_APP, appauthor=False)


def config_folder() -> Path:
    return _home() or platformdirs.user_config_path(_APP, appauthor=False)


def cache_folder() -> Path:
    """Return the cache folder. TDG_HOME does not move it, so a new home need not compile again."""
    return platformdirs.user_cache_path(_APP, appauthor=False)


def _home() -> Path | None:
    home = os.environ.get("TDG_HOME")
    return Path(home).expanduser() if home else None
