"""The FIBS wire protocol, both ways, and an asyncio client. See docs/protocol.md."""

import sys

from tdg_protocol.client import Client, Login, connect, keep_connecting, register
from tdg_protocol.fibs import commands, events, extensions
from tdg_protocol.fibs.board import Board, Colour
from tdg_protocol.fibs.decoder import Decoder
from tdg_protocol.fibs.extensions import Clock, Terms
from tdg_protocol.fibs.fair_dice import FairDice, verify_dice
from tdg_protocol.fibs.replies import Notice, Problem, Refused, Remark
from tdg_protocol.fibs.text import YOU
from tdg_protocol.fibs.wire import Message
from tdg_protocol.transport.address import Address
from tdg_protocol.transport.connection import tls_context
from tdg_protocol.transport.errors import (
    ClientError,
    ConnectionLostError,
    NameTakenError,
    NoServerError,
    ReplacedError,
    RetryableError,
    WrongPasswordError,
)
from tdg_protocol.transport.own_server import OwnServer

# These modules are exported, so `from tdg_protocol.events import Rolled` must work too.
for _module in (commands, events, extensions):
    sys.modules[_module.__name__.replace(".fibs.", ".")] = _module

__all__ = [
    "YOU",
    "Address",
    "Board",
    "Client",
    "ClientError",
    "Clock",
    "Colour",
    "ConnectionLostError",
    "Decoder",
    "FairDice",
    "Login",
    "Message",
    "NameTakenError",
    "NoServerError",
    "Notice",
    "OwnServer",
    "Problem",
    "Refused",
    "Remark",
    "ReplacedError",
    "RetryableError",
    "Terms",
    "WrongPasswordError",
    "commands",
    "connect",
    "events",
    "extensions",
    "keep_connecting",
    "register",
    "tls_context",
    "verify_dice",
]
