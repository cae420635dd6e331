from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdg_engine.rules import BAR, OFF
from tdg_protocol import Terms, commands
from tdg_protocol.fibs.board import Hops
from tdg_protocol.fibs.command_line import (
    ADDED_COMMANDS,
    COMMAND_WORDS,
    FIBS_COMMANDS,
    BadCommandError,
    encode_command,
    read_command,
)
from tdg_protocol.fibs.splitter import LineSplitter
from tests.protocol import strategies as some

BY_NAME = {
    "text": some.texts,
    "length": st.none() | st.integers(0, 99),
    "level": st.integers(1, 3),
    "lobby": st.sampled_from(["off", "on", "all"]),
}
BY_TYPE = {
    str: some.names,
    int: some.numbers,
    bool: st.booleans(),
    Hops: some.hops,
    Terms: some.terms,
}
KINDS = [some.instances(kind, BY_NAME, BY_TYPE) for kind in (*FIBS_COMMANDS, *ADDED_COMMANDS)]


def split(*pieces, longest=4096):
    splitter = LineSplitter(longest)
    return [line for piece in pieces for line in splitter.feed(piece)]


@settings(max_examples=20)
@given(st.tuples(*KINDS), some.cuts, st.sampled_from([b"\r\n", b"\n", b"\n\r", b"\r", b" \r\0"]))
def test_every_command_round_trips_in_any_fragmentation(sent, cuts, end):
    data = b"".join(map(encode_command, sent)).replace(b"\r\n", end)
    assert tuple(map(read_command, split(*some.pieces(data, cuts)))) == sent


@settings(max_examples=300)
@given(
    st.lists(
        st.binary(max_size=6) | st.sampled_from(list(map(bytes, zip(b"\r\n\0\xff\xfa\xf0\xfb"))))
    ),
    some.cuts,
)
def test_any_bytes_give_the_same_clean_lines_in_any_fragmentation(parts, cuts):
    data = b"".join(parts)
    lines = split(data, longest=20)
    assert split(*some.pieces(data, cuts), longest=20) == lines
    for line in filter(None, lines):
        assert line.splitlines() == [line]
        assert not any(letter < " " or "\x7f" <= letter <= "\x9f" for letter in line)


@settings(max_examples=400)
@given(
    st.sampled_from(sorted(COMMAND_WORDS)) | st.text(max_size=4),
    st.lists(
        st.text(max_size=5)
        | st.sampled_from(
            ["bar", "off", "-", "5", "9" * 5000, "²", "clock=1+", "games=", "lobby=", "="]
        )
    ),
)
def test_the_parser_raises_nothing_but_its_own_error(word, arguments):
    with suppress(BadCommandError):
        assert isinstance(read_command(" ".join([word, *arguments])), commands.Command)


@pytest.mark.parametrize(
    ("line", "command"),
    [
        ("b", commands.Board()),
        ("b 22", commands.Board()),
        ("k hi", commands.Kibitz("hi")),
        ("s hi", commands.Say("hi")),
        ("t bob a  b", commands.Tell("bob", "a  b")),
        ("w", commands.Who()),
        ("wh hi", commands.Whisper("hi")),
        ("who", commands.Who()),
        ("to r", commands.Toggle("r")),
        ("r", commands.Roll()),
        ("d", commands.Double()),
        ("a", commands.Accept()),
        ("ex", commands.Bye()),
        ("QUIT", commands.Bye()),
        ("m 13 7 b 22", commands.Move(((13, 7), (BAR, 22)))),
        ("bar-3 6 - HOME", commands.Move(((BAR, 3), (6, OFF)))),
        ("6 o 5 h", commands.Move(((6, OFF), (5, OFF)))),
        ("resign backgammon", commands.Resign(3)),
        ("history 12", commands.History("", 12)),
        ("extend bot later=1", commands.Extend(nonce=False, bot=True)),
    ],
)
def test_short_forms(line, command):
    assert read_command(line) == command


def test_telnet_negotiation_is_dropped_and_empty_lines_are_kept():
    data = b"\xff\xfd\x01ab\xff\xfa\x18\x00xterm\xff\xf0c\r\n\r\nd\xff\xff\xff\xf1\n\r\n\r"
    assert split(data) == ["abc", "", "dÿ", ""]


def test_a_long_line_is_reported_once_and_the_next_is_whole():
    assert split(*[b"x" * 1000] * 50, b"\nroll\n") == [None, "roll"]


def test_text_cannot_smuggle_a_second_command():
    assert encode_command(commands.Say("hi\r\nresign b")) == b"say hiresign b\r\n"
