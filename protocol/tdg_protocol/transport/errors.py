"""Why a client is not connected. Each message is one line for the user."""

from tdg_engine.runtime.errors import InputError


class ClientError(InputError):
    """Trying again will not help, unless this is a `RetryableError`."""


class WrongPasswordError(ClientError):
    pass


class NameTakenError(ClientError):
    pass


class ReplacedError(ClientError):
    """The account logged in elsewhere. Reconnecting would throw that session out in turn."""


class RetryableError(ClientError):
    pass


class NoServerError(RetryableError):
    pass


class ConnectionLostError(RetryableError):
    pass
