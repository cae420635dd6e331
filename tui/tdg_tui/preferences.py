"""What the client remembers between runs. It never remembers a password."""

import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from tdg_engine.runtime.folders import config_folder
from tdg_engine.runtime.textfile import read_text
from tdg_tui.board.palette import DEFAULT_THEME, PALETTES

PREFERENCES_VERSION = 1
MAX_LENGTH = 99


@dataclass
class Preferences:
    server: str = "localhost"
    name: str = ""
    theme: str = DEFAULT_THEME
    flipped: bool = False
    auto_roll: bool = False
    auto_forced: bool = False
    auto_bearoff: bool = False
    tutor: bool = False
    opponent: str = "casual"  # of `play`: a level, or an agent
    length: int = 5
    complaint: str = field(default="", compare=False)  # why the file was not used
    _others: dict[str, Any] = field(default_factory=dict, repr=False)  # a later release's keys

    @classmethod
    def load(cls) -> "Preferences":
        loaded = cls()
        try:
            stored = json.loads(read_text(_path())) if _path().exists() else {}
            if not isinstance(stored, dict):
                raise ValueError("it is not a JSON object")
        except (ValueError, RecursionError, OSError) as error:
            loaded.complaint = f"{_path()} is left as it is, and not used: {error}"
            return loaded
        for key, value in stored.items():
            if key not in _KEYS:
                loaded._others[key] = value
            elif type(value) is type(getattr(loaded, key)):
                setattr(loaded, key, value)
        loaded.theme = loaded.theme if loaded.theme in PALETTES else DEFAULT_THEME
        loaded.length = min(max(loaded.length, 0), MAX_LENGTH)
        return loaded

    def save(self) -> None:
        """Where it cannot be written, the settings last until the client ends."""
        own = {key: value for key, value in asdict(self).items() if key in _KEYS}
        draft = _path().with_suffix(f".{os.getpid()}")
        with suppress(OSError):
            if not self.complaint:
                draft.parent.mkdir(parents=True, exist_ok=True)
                draft.write_text(
                    json.dumps({"version": PREFERENCES_VERSION} | self._others | own, indent=2)
                )
                draft.replace(_path())


_KEYS = {part.name for part in fields(Preferences)} - {"complaint", "_others"}


def _path() -> Path:
    return config_folder() / "client.json"
