import csv
import re
import unicodedata
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdg_engine import InputError
from tdg_engine.formats import match_files, parse_match, read_match, write_mat, write_sgf
from tdg_engine.rules import Rules
from tests.engine.matches import as_filed, random_record
from tests.peers import need_data

RULES = [Rules(1), Rules(5), Rules(5, crawford=False), Rules(jacoby=True, redoubles=1)]
HEAD = " 5 point match\n Game 1\n Left : 0                       Right : 0\n"
OPENING = "  1) 31: 8/5 6/5                 42: 8/4 6/4\n"
RIGHT = " " * 34


def test_real_files_give_the_score_that_they_state():
    folder = need_data("matches")
    with (folder / "SOURCES.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    assert len(match_files([folder])) == len(rows)
    warned = set()
    for row in rows:
        match = read_match(folder / row["file"])
        record = match.record
        length = str(record.start.rules.length) if match.states_length else "unknown"
        found = (length, *map(str, (len(record.games()), *record.final().score)))
        assert found == (row["match_length"], row["games"], row["score_left"], row["score_right"])
        for write in (write_mat, write_sgf):
            assert as_filed(parse_match(write(record)).record) == as_filed(record), row["file"]
        warned |= {row["file"]} if match.warnings else set()
    assert warned == {
        "xg-resigned-match-7pt.txt",
        "javafibs-unfinished.mat",
        "snowie-illegal-play-15pt.mat",
        "snowie-latin1-15pt.mat",
    }


@settings(max_examples=30)
@given(st.sampled_from(RULES), st.integers(0, 999), st.integers(0, 600), st.booleans())
def test_what_is_written_reads_back(rules, seed, stop, mishaps):
    record = random_record(rules, seed, ("a:ply=2, [b]", "Zoë \\ ;(x)"), stop=stop, mishaps=mishaps)
    for write in (write_mat, write_sgf):
        read = parse_match(write(record))
        assert read.record.players == record.players
        assert as_filed(read.record) == as_filed(record)
        assert mishaps or not read.warnings


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r").encode("cp1252"),
        lambda text: text.upper().encode(),
        lambda text: unicodedata.normalize("NFD", text).encode(),
        lambda text: text.lower().encode(),
        lambda text: re.sub(" {8}", "\t", text).encode(),
        lambda text: re.sub(" {2,}", "\t", text).encode(),
        lambda text: text.replace(" ", "\u00a0").encode(),
        lambda text: ("Our game (Tuesday) :-)\n\nGame 9\n" + text.replace("\n", "\n\n")).encode(),
    ],
)
@pytest.mark.parametrize("write", [write_mat, write_sgf])
def test_a_file_saved_another_way_reads_the_same(tmp_path, write, resave):
    record = random_record(Rules(7), 3, ("Zoë", "René"))
    (path := tmp_path / "match.dat").write_bytes(resave(write(record)))
    read = read_match(path).record
    assert as_filed(read) == as_filed(record)
    assert [name.lower() for name in read.players] == ["zoë", "rené"]


@pytest.mark.parametrize(
    ("ending", "score", "warning"),
    [
        ("      Wins 2 points", (2, 0), None),
        (RIGHT + "Wins 1 point", (0, 1), None),
        ("  2)  Resigns                     Wins 3 points", (0, 3), None),
        ("  2)  Resigns", (0, 1), None),
        ("  2) 65: ????                     Wins 1 point", (0, 1), None),
        ("  2)  Doubles => 2                Passes", (1, 0), None),
        ("  2)  Doubles => 2\n      Wins 1 point", (1, 0), None),
        ("      Wins 5 points and the match", (5, 0), "game 1: the file gives 5"),
        ("  2)  Doubles => 2                Drops\n      Wins 2", (2, 0), "the board gives 1"),
        ("      Wins 1 point\n Game 2\n Left: 1      Right: 0\n", (1, 0), None),
        (
            "      Wins 1 point\n Game 2\n Left: 3      Right: 1\n" + OPENING,
            (3, 1),
            "begins at 3-1",
        ),
        (
            "  2) 65: 24/14                   21: 24/21\n      Wins 1",
            (1, 0),
            "game 1, move 2: an ill",
        ),
        ("  2) 65:                         21: 24/21", (0, 0), "game 1, move 2: an illegal"),
        ("  2)                             21: 24/21", (0, 0), "a turn is missing"),
    ],
)
def test_each_way_to_end_a_game(ending, score, warning):
    match = parse_match(HEAD + OPENING + ending)
    assert match.record.final().score == score
    assert [warning in text for text in match.warnings] == ([True] if warning else [])


@pytest.mark.parametrize("answer", ["", "  3)  Takes\n"])
def test_a_beaver_needs_no_written_answer(answer):
    beaver = "  2)  Doubles => 2                Beavers => 4\n" + answer + "  4) 65: 24/13\n"
    match = parse_match(HEAD.replace("5 point", "0 point") + OPENING + beaver)
    final = match.record.final()
    assert final.cube == 4
    assert final.cube_owner == 1
    assert final.turn == 1
    assert match.warnings == ()


def test_a_merged_hop_hit_on_its_way_if_the_reply_enters():
    plays = "  1) 31: 8/5 6/5                 62: 24/18 13/11\n  2) 61: 8/1                    {}\n"
    assert (
        not parse_match(HEAD + plays.format("43: 25/21 13/10")).record.final().position.theirs[25]
    )
    for reply in ("43: 25/21 25/22", "43: 25/21 13/10"):
        assert not parse_match(HEAD + plays.format(reply)).warnings


def test_a_missing_length_can_be_given():
    text = HEAD.partition("\n")[2] + OPENING
    assert "--length" in parse_match(text).warnings[0]
    assert parse_match(text, length=9).record.start.rules.length == 9


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: .*empty"),
        ("name,score\n", "not a .mat, .sgf or .xg"),
        (HEAD + OPENING + "  2) 71: 13/6", "line 5: cannot read '71'"),
        (HEAD + "  1) 31: 8/5 six", "line 4: cannot read"),
        (HEAD.replace(": 0 ", ": 5 "), "line 2: a game begins at 5-0"),
        ("(;GM[1];B[aa])", "not a backgammon game"),
        ("(;GM[6]\n;B[99])", "line 2: cannot read '99'"),
        ("(;GM[6]\n;B[31", "line 2: the file ends"),
        ("(;GM[6]" + "(;" * 100_000, "nested more than"),
    ],
    ids=range(9),
)
def test_what_cannot_be_read_gets_file_line_and_cause(tmp_path, text, message):
    (path := tmp_path / "bad.mat").write_text(text)
    with pytest.raises(InputError, match=f"bad.mat, .*{message}"):
        read_match(path)


def test_a_huge_file_is_refused(tmp_path):
    with (path := tmp_path / "huge.mat").open("wb") as file:
        file.truncate(17 << 20)
    with pytest.raises(InputError, match="16 MB"):
        read_match(path)


SAMPLES = [
    re.split(r"(\W)", write(random_record(rules, 5, stop=60, mishaps=True)))
    for write in (write_mat, write_sgf)
    for rules in (Rules(3), Rules(redoubles=1))
]
PIECES = (
    "|0|25|66|999999|Wins|Takes|Drops|Doubles|Beavers|Resigns|\n|(|)|[|]|;|W|B|CV|AE|double|y|DI"
)


@settings(max_examples=300)
@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.floats(0, 1), st.sampled_from(PIECES.split("|"))), max_size=8),
)
def test_a_damaged_file_is_refused_or_gives_a_record_that_can_be_written(sample, edits):
    pieces = list(sample)
    for place, piece in edits:
        pieces[int(place * (len(pieces) - 1))] = piece
    record = None
    with suppress(InputError):
        record = parse_match("".join(pieces)).record
    for write in (write_mat, write_sgf) if record else ():
        assert parse_match(write(record)).record.final().score == record.final().score
