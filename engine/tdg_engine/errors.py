"""The one kind of error that commands report as a line and not as a traceback."""


class InputError(ValueError):
    """Something the user gave us cannot be used. The message is one line that names the cause."""


def quoted(text: str, limit: int = 60) -> str:
    """Other people's text, made short and printable for an error message."""
    return repr(text if len(text) <= limit else text[:limit] + "...")
