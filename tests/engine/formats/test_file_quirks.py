"""What particular programs write, and files in formats that we do not read."""

import datetime
import gzip
import json
from pathlib import Path

import pytest

from tdg_engine import InputError, Rules, read_match, read_position
from tdg_engine.formats import parse_match, write_mat, write_sgf
from tdg_engine.formats.json_writer import match_json
from tests.engine.matches import as_filed, random_record
from tests.engine.pasted import GNU_EXPORT, GNU_EXPORT_IN_JAPANESE, XG_CLIPBOARD

QUIRKS = Path(__file__).parent / "quirks"
MONEY = " 0 point match\n Game 1\n Ann : 0                        Bo : 0\n"
OPENING = "  1) 31: 8/5 6/5                 42: 8/4 6/4\n"
BEAVER = MONEY + OPENING + "  2)  Doubles => 2                Beavers => 4\n"
SGF = "(;FF[4]GM[6]MI[length:{}][game:0][ws:{}][bs:0]PW[Ann]PB[Bo]{};W[31hefe];B[42qusu])"


@pytest.mark.parametrize(
    ("name", "games", "score", "warnings"),
    [
        ("repeated-move-number.txt", 1, (0, 1), []),
        ("stray-text-in-left-column.mat", 1, (1, 0), ["line 5: 'ann : 0' was left out"]),
        (
            "game-after-match-end.mat",
            2,
            (2, 0),
            ["game 2: it is played after the end of the match"],
        ),
        ("coded-win.txt", 1, (0, 3), []),
    ],
)
def test_a_file_with_a_quirk_gives_its_score(name, games, score, warnings):
    match = read_match(QUIRKS / name)
    assert len(match.record.games()) == games
    assert match.record.final().score == score
    assert list(match.warnings) == warnings
    for write in (write_mat, write_sgf):
        assert as_filed(parse_match(write(match.record)).record) == as_filed(match.record)


def test_the_code_for_a_resigned_match_grows_with_the_cube():
    text = MONEY.replace("0 point", "7 point") + OPENING
    text += "  2)  Doubles => 2                Takes\n      Wins 2008 point\n"
    match = parse_match(text)
    assert match.record.final().score == (7, 0)
    assert not match.warnings


@pytest.mark.parametrize("write", [write_mat, write_sgf])
def test_a_file_that_ends_just_after_a_beaver_is_taken_has_the_cube_on_4(write):
    record = parse_match(BEAVER + "  3)  Takes\n").record
    final = parse_match(write(record)).record.final()
    assert final.cube == 4
    assert final.cube_owner == 1
    assert final == record.final()


@pytest.mark.parametrize(
    ("ending", "score"), [(" " * 34 + "Wins 2 points", (0, 2)), ("      Wins 4 points", (4, 0))]
)
def test_the_points_tell_whether_a_last_beaver_was_passed_or_taken(ending, score):
    match = parse_match(BEAVER + ending)
    assert match.record.final().score == score
    assert not match.warnings


@pytest.mark.parametrize("write", [write_mat, write_sgf])
def test_a_last_game_with_no_moves_still_carries_its_score(write):
    text = MONEY + OPENING + "      Wins 1 point\n Game 2\n Ann : 3      Bo : 1\n"
    assert parse_match(write(parse_match(text).record)).record.final().score == (3, 1)


@pytest.mark.parametrize("write", [write_mat, write_sgf])
def test_an_absurd_number_of_points_makes_no_huge_file(write):
    written = write(parse_match(MONEY + OPENING + "      Wins 999999 points").record)
    assert len(written) < 1000
    assert parse_match(written).record.final().score == (999999, 0)


@pytest.mark.parametrize("key", ["CO", "CP"])
@pytest.mark.parametrize(("letter", "owner"), [("w", 0), ("b", 1), ("c", None)])
def test_sgf_gives_the_cube_its_owner(key, letter, owner):
    match = parse_match(SGF.format(7, 0, f";CV[2]{key}[{letter}]"))
    assert match.record.final().cube == 2
    assert match.record.final().cube_owner == owner
    assert not match.warnings


def test_sgf_with_no_cube_is_cubeless_or_the_crawford_game():
    assert parse_match(SGF.format(0, 0, "CO[n]")).record.start.rules.cubeless
    at_match_point = parse_match(SGF.format(7, 6, "CO[n]")).record.start
    assert at_match_point.crawford
    assert not at_match_point.rules.cubeless


def test_an_unknown_owner_of_the_cube_is_refused():
    with pytest.raises(InputError, match="'x' as the cube's owner"):
        parse_match(SGF.format(7, 0, "CO[x]"))


@pytest.mark.parametrize("write", [write_mat, write_sgf])
def test_the_date_is_kept(write):
    date = datetime.date(2024, 2, 29)
    assert parse_match(write(random_record(Rules(1), 1, stop=4), date)).date == date


def test_a_date_whose_order_is_unclear_is_left_out():
    assert parse_match('; [EventDate "01/02/2024"]\n' + MONEY + OPENING).date is None


OTHER_FORMATS = [
    ("a.txt", GNU_EXPORT.encode(), "GNU Backgammon's text export"),
    ("a.txt", GNU_EXPORT_IN_JAPANESE.encode(), "GNU Backgammon's text export"),
    ("a.txt", XG_CLIPBOARD.encode(), "eXtreme Gammon's position text"),
    ("a.html", b'<html><meta name="generator" content="GNU Backgammon 1.07">', "HTML export"),
    ("a.mat", b"<!DOCTYPE html><p>Please log in", "a web page"),
    ("a.mat", gzip.compress(MONEY.encode(), mtime=0), "a compressed file"),
    ("a.zip", b"PK\x03\x04\x14\0\0\0\x08\0match.mat", "a zip archive"),
    ("a.mat", b"%PDF-1.7\n", "a PDF"),
    ("a.mat", b"\x89PNG\r\n\x1a\n", "a picture"),
    ("a.bgf", b'{"format":"BGF","version":"1.0"}\n\x1f\x8b', "BGBlitz"),
    ("a.tmg", b"MatchID: 1\n", "TrueMoneyGames"),
    ("a.json", json.dumps(match_json(parse_match(BEAVER))).encode(), "JSON that convert writes"),
]


@pytest.mark.parametrize(("name", "data", "named"), OTHER_FORMATS, ids=range(len(OTHER_FORMATS)))
def test_a_format_that_we_do_not_read_is_named(tmp_path, name, data, named):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=f"{name}: this is .*{named}.*cannot be read as a match"):
        read_match(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.pos", b"~\0\0\0\x01", "this is a Jellyfish position"),
        ("a.png", b"\x89PNG\r\n\x1a\n", "this is a picture"),
        ("a.mat", BEAVER.encode(), "it holds a match"),
        ("a.txt", b"XGID=-b--:0:0", "as an XGID"),
    ],
)
def test_a_file_that_holds_no_position_is_named_too(tmp_path, name, data, cause):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_position(tmp_path / name)
