import re
from string import Formatter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdg_engine.rules import BAR, OFF, Roll
from tdg_protocol import (
    YOU,
    Board,
    Colour,
    Decoder,
    FairDice,
    Problem,
    Remark,
    Terms,
    events,
    extensions,
)
from tdg_protocol.fibs import spellings
from tdg_protocol.fibs.wire import encode_event, read_event, write_event
from tests.protocol import strategies as some

FORMS = [*spellings.CLIP, *spellings.PLAIN]
FIELDS = {
    "": some.names,
    "word": some.words,
    "optional": st.just("") | some.names,
    "text": some.texts,
    "mark": st.sampled_from(["**", " *", "  "]),
    "n": st.integers(2, 10**9),
    "flag": st.booleans(),
    "rating": st.integers(-(10**4), 10**6).map(lambda cents: cents / 100),
    "hops": some.hops,
    "points": some.numbers,
    "length": st.integers(0, 99),
    "roll": some.rolls,
    "score": st.tuples(some.numbers, some.numbers),
    "sources": st.lists(some.points, min_size=1, max_size=4).map(tuple),
}
BOARD = (
    "board:You:bob:5:0:0:0:-2:0:0:0:0:5:0:3:0:0:0:-5:5:0:0:0:-3:0:-5:0:0:0:0:2:0:1:3:1:0:0:1:1:1:0"
    ":1:-1:0:25:0:0:0:0:2:0:0:0"
)


def spelt_by(form):
    parts = {
        name: FIELDS[re.split("[<>]", spec)[0]]
        for _, name, spec, _ in Formatter().parse(form.template)
        if name
    }
    return st.builds(form.kind, **parts, **{k: st.just(v) for k, v in form.implied.items()})


def reply(kind):
    return st.builds(kind, some.names, some.names, some.names, some.names)


@st.composite
def extension_events(draw):
    record, terms, text = draw(some.records), draw(some.terms), draw(some.texts)
    match, players = record.final(), record.players
    result = extensions.Result(7, players, terms, match.score, match.winner, "played", 9, (1.5, -2))
    clocks = [(1.5, 2), 3] if terms.clock else []
    choices = [
        extensions.Hello(1, "on"),
        extensions.Pong(text),
        extensions.Invitation(*players, terms, False, "ab"),
        extensions.Declined("bob", text),
        extensions.MatchInfo(7, players, terms, "ab", True, False),
        extensions.State(7, players, 1, Colour.X, match, True, *clocks),
        extensions.State(7, players, 0, Colour.O, match, True, next_roll=Roll(2, 5)),
        extensions.HouseBots((extensions.HouseBotInfo("Bot", text, None, ("Bot", "Bot_b")),)),
        extensions.Finished(result, record, FairDice("ab", ("c", ""))),
        extensions.Results("bob", (result, result)),
        extensions.MatFile(7, ("", f" {text} ")),
    ]
    return draw(st.sampled_from(choices))


MESSAGES = st.one_of(
    st.sampled_from(FORMS).flatmap(spelt_by),
    st.sampled_from([*Problem, *Remark]).flatmap(reply),
    st.sampled_from(events.Prompt),
    st.builds(events.Motd, st.lists(some.texts.filter(lambda t: t != "4"), max_size=3).map(tuple)),
    st.just(Board.parse(BOARD)),
    extension_events(),
)


def decode(*pieces):
    decoder = Decoder()
    return [event for piece in pieces for event in decoder.feed(piece)]


@settings(max_examples=5)
@given(st.tuples(*map(spelt_by, FORMS[:50])), st.tuples(*map(spelt_by, FORMS[50:])))
def test_every_form_of_every_event_reads_back(first, rest):
    for event in (*first, *rest):
        assert read_event(write_event(event)) == event


def test_every_fixed_reply_reads_back():
    for kind in (*Problem, *Remark):
        assert read_event(kind("bob", 2, "carol", 3).text) == kind("bob", 2, "carol", 3)


@settings(max_examples=120)
@given(st.lists(MESSAGES, max_size=6), some.cuts)
def test_messages_round_trip_in_any_fragmentation(messages, cuts):
    data = b"".join(map(encode_event, messages))
    assert decode(*some.pieces(data, cuts)) == messages
    if len(data) < 500:
        assert decode(*(bytes([byte]) for byte in data)) == messages


@given(
    st.lists(
        st.binary(max_size=10)
        | st.sampled_from([b"\r\n", b"3\n", b"tdg state ", b"> ", b"\xff\xfb\x01", BOARD.encode()])
    ).map(b"".join),
    some.cuts,
)
def test_any_bytes_decode_alike_in_any_fragmentation(data, cuts):
    assert decode(*some.pieces(data, cuts)) == decode(data)


def test_lines_glued_to_a_board_or_a_take_come_apart():
    glued = f"{BOARD}5 bob - - 1 0 1500.00 0 1 2 h c -\r\n{BOARD}{BOARD}"
    glued += "bob accepts the double. The cube shows 2.You roll 6 and 2.\r\n"
    kinds = [type(event) for event in decode(glued.encode())]
    assert kinds == [Board, events.WhoInfo, Board, Board, events.Took, events.Rolled]


@pytest.mark.parametrize(
    ("line", "event"),
    [
        ("bob moves bar-22 6-off . ", events.Moved("bob", ((BAR, 22), (6, OFF)))),
        ("You roll 2 and 6.", events.Rolled(YOU, Roll(2, 6))),
        ("You can't move.", events.CannotMove(YOU)),
        ("It's your turn. Please roll or double.", events.RollOrDouble()),
        ("It's your turn to roll or double.", events.RollOrDouble()),
        ("You rolled 4, rival rolled 5.", events.OpeningRolled(YOU, 4, "rival", 5)),
        ("*  12 bob             1500.00        3", events.RatingRow(12, "bob", 1500, 3, own=True)),
        ("points for user bob: 2", events.ResumedPoints("bob", 2)),
        (
            "  carol              unlimited             4 -  2",
            events.SavedMatch("  ", "carol", 0, 4, 2),
        ),
        ("bob is away: carol is watching you.", Remark.IS_AWAY("bob", "carol is watching you.")),
        (f"12 bob {BOARD}", events.Said(events.Channel.TELL, "bob", BOARD)),
        ('tdg pong {"token":"a","later":1}', extensions.Pong("a")),
        ('tdg pong {"token":"\\u001b[2Ja"}', extensions.Pong("a")),
    ],
)
def test_lines_as_other_servers_and_later_releases_write_them(line, event):
    assert decode(line.encode() + b"\r\n") == [event]


@pytest.mark.parametrize(
    "line",
    [
        "something new",
        "You roll 7 and 1.",
        'tdg later {"a":1}',
        "tdg state {}",
        "tdg pong [1]",
        "tdg hello " + "[" * 5000,
        BOARD.replace(":-5:5:", ":-9:9:"),
    ],
)
def test_an_unknown_or_damaged_line_is_an_event_too(line):
    assert decode(line.encode() + b"\n") == [events.Unknown(line)]


def test_chat_is_read_from_utf8_or_latin1_and_loses_its_controls():
    told = decode("13 bob café \x1b[31m日本\x07\n".encode(), "13 bob café\x9b\n".encode("latin-1"))
    assert [event.text for event in told] == ["café 日本", "café"]


def test_terms_default_to_those_of_fibs():
    assert extensions.from_json(Terms, {"length": 5}) == Terms(5)
