"""Reading and writing client.json, so that nothing in it is ever lost."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec

from tdg_engine import InputError
from tdg_engine.runtime.textfile import read_text
from tdg_engine.runtime.versioned import write_versioned_json
from tdg_tui.model.preferences import Preferences

PREFERENCES_VERSION = 1


class PreferencesFile:
    """The file of preferences. Keys that a later release wrote are kept as they are."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._unknown_keys: dict[str, Any] = {}
        self._may_overwrite = True

    def load(self) -> tuple[Preferences, str]:
        """Return the preferences, and a warning that is empty if the file was in order."""
        if not self._path.exists():
            return Preferences(), ""
        try:
            stored = msgspec.json.decode(read_text(self._path).strip() or "{}", type=dict[str, Any])
        except (InputError, msgspec.DecodeError, RecursionError) as error:
            self._may_overwrite = False
            return Preferences(), f"{self._path} is left as it is, and not used: {error}"
        known = {key: stored.pop(key) for key in Preferences.__struct_fields__ if key in stored}
        self._unknown_keys = stored
        usable = {key: value for key, value in known.items() if _is_usable(key, value)}
        warning = ""
        if unusable := sorted(known.keys() - usable.keys()):
            warning = f"{self._path} has no usable value for {', '.join(unusable)}."
        if _is_in_a_code_page(self._path.read_bytes()):
            self._may_overwrite = False
            warning = (
                f"{self._path} is not UTF-8. It is read as Windows-1252, and left as it is "
                "until you save it as UTF-8."
            )
        return msgspec.convert(usable, Preferences), warning

    def save(self, preferences: Preferences) -> None:
        """Write the file. If that cannot be done, the preferences last until the client ends."""
        if self._may_overwrite:
            content = self._unknown_keys | msgspec.structs.asdict(preferences)
            with suppress(OSError, InputError):
                self._path.parent.mkdir(parents=True, exist_ok=True)
                write_versioned_json(self._path, PREFERENCES_VERSION, content)


def _is_usable(key: str, value: object) -> bool:
    try:
        msgspec.convert({key: value}, Preferences)
    except msgspec.ValidationError:
        return False
    return True


def _is_in_a_code_page(data: bytes) -> bool:
    """Return whether the text's encoding can only be guessed. UTF-16 and UTF-32 show by NULs."""
    try:
        data.decode()
    except UnicodeDecodeError:
        return b"\0" not in data
    return False
