"""Why a client is not connected. Each message is one line for the user."""

import os

from tdg_engine.runtime.errors import InputError


class ClientError(InputError):
    """A client could not log in or go on. Only a `RetryableError` is worth another try."""


class WrongPasswordError(ClientError):
    """The server knows no account with that name and password."""


class NameTakenError(ClientError):
    """An account could not be registered, because another has its name."""


class ReplacedError(ClientError):
    """The account logged in elsewhere. Reconnecting would throw that session out in turn."""


class RetryableError(ClientError):
    """The trouble may pass, as when a server is full, so the client may try again later."""


class NoServerError(RetryableError):
    """No FIBS server answers at the address."""


class ConnectionLostError(RetryableError):
    """The connection closed, or the server stopped answering."""


def cause_of(error: OSError | UnicodeError) -> str:
    """Return the system's words for why a socket failed, ready to end a sentence."""
    if isinstance(error, UnicodeError):
        return ": that is not a possible address"
    # A failed name lookup has a negative number, which `os.strerror` does not know.
    cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
    return f": {cause.lower()}" if cause else ""
