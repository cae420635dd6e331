"""The escape sequences that set a visitor's terminal up for the client, and put it back."""

# The alternate screen, clicks, drags, the long form of mouse reports, and bracketed paste.
# Movement without a button is not asked for, since it would cost the host for nothing.
_TURNED_ON = (1049, 1000, 1002, 1006, 2004)
_TURNED_OFF = (25, 7)  # the cursor, and the wrapping of long lines


def _set(modes: tuple[int, ...], is_on: bool) -> str:
    return "".join(f"\x1b[?{mode}{'h' if is_on else 'l'}" for mode in modes)


TAKE_TERMINAL = _set(_TURNED_ON, True) + _set(_TURNED_OFF, False)
RESTORE_TERMINAL = "\x1b[0m" + _set(_TURNED_ON, False) + _set(_TURNED_OFF, True)
