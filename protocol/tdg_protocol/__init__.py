"""The FIBS wire protocol, both ways, and an asyncio client. See docs/protocol.md."""

from tdg_protocol import commands, events, extensions
from tdg_protocol.address import Address
from tdg_protocol.board import Board, Colour
from tdg_protocol.client import Client, Login, connect, keep_connecting, register
from tdg_protocol.decoder import Decoder
from tdg_protocol.errors import (
    ClientError,
    ConnectionLostError,
    NameTakenError,
    NoServerError,
    ReplacedError,
    RetryableError,
    WrongPasswordError,
)
from tdg_protocol.extensions import Clock, Terms
from tdg_protocol.fair_dice import FairDice, verify_dice
from tdg_protocol.launcher import OwnServer
from tdg_protocol.link import tls_context
from tdg_protocol.replies import Notice, Problem, Refused, Remark
from tdg_protocol.text import YOU
from tdg_protocol.wire import Message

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
