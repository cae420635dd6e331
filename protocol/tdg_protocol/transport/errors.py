"""Why a client is not connected. Each message is one line for the user."""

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
