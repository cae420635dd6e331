import pytest

from tdg_engine import InputError, MatchView, Roll, Situation, parse_id, read_position
from tdg_engine.formats.position_text import split_positions
from tests.engine import pasted
from tests.engine.pasted import MATCH_ID, POSITION_ID, XGID

EXPECTED = Situation(MatchView(length=7, score=(4, 2)), Roll(6, 3))
CLIPBOARDS = [
    pasted.XG_CLIPBOARD,
    pasted.XG_CLIPBOARD_IN_FRENCH,
    pasted.GNU_BOARD,
    pasted.GNU_EXPORT,
    pasted.GNU_EXPORT_IN_JAPANESE,
    pasted.GNU_BOARD.replace("Position ID", "Stellungskennung").replace("Match ID", "Spielkennung"),
]
LINES = [
    f"{POSITION_ID}:{MATCH_ID}",
    f"{MATCH_ID}:{POSITION_ID}",
    f"{POSITION_ID} {MATCH_ID}",
    f"{MATCH_ID}, {POSITION_ID}",
    f"Position ID: {POSITION_ID} Match ID: {MATCH_ID}",
    f"Match ID: {MATCH_ID} Position ID: {POSITION_ID}",
    f"GNUBg ID: {POSITION_ID}:{MATCH_ID}",
    f'"{XGID}"',
    XGID.removeprefix("XGID="),
    f"What would you play in {XGID}.",
]


@pytest.mark.parametrize("text", CLIPBOARDS, ids=range(len(CLIPBOARDS)))
def test_a_whole_clipboard_is_read_in_any_language(text):
    assert parse_id(text) == EXPECTED
    assert parse_id(text.replace("\n", "\r\n")) == EXPECTED
    assert parse_id(" ".join(text.split())) == EXPECTED  # as a shell leaves it without quotes


@pytest.mark.parametrize("text", LINES)
def test_identifiers_are_read_with_labels_and_in_either_order(text):
    assert parse_id(text) == EXPECTED


@pytest.mark.parametrize("dice", [" 31", ",31", ", 3-1", "\t3 1", ";31", " 31 # the best roll"])
@pytest.mark.parametrize("text", [*LINES[:2], LINES[4], XGID])
def test_dice_after_an_identifier_replace_its_own(text, dice):
    assert parse_id(text + dice) == Situation(EXPECTED.view, Roll(3, 1))


def test_the_first_of_several_positions_is_read_with_a_note():
    situation = parse_id(pasted.XG_CLIPBOARD + XGID.replace(":63:", ":21:"))
    assert situation == EXPECTED
    assert situation.notes == ("the text holds 2 positions, and this is the first",)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"Position ID: {POSITION_ID} Match ID: {MATCH_ID[:-1]}", "Match ID cannot be read"),
        (f"{POSITION_ID} 77", "as a roll"),
        ("there is no position in these words", "no XGID or GNU Position ID"),
        ("x" * (2 << 20), "longer than 1 MB"),
    ],
    ids=range(4),
)
def test_text_with_no_whole_position_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_id(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_clipboard_can_be_saved_as_a_file(tmp_path, encoding):
    (tmp_path / "saved.txt").write_text(pasted.XG_CLIPBOARD_IN_FRENCH, encoding=encoding)
    assert read_position(tmp_path / "saved.txt") == EXPECTED


def test_a_list_gives_each_position_once_whatever_its_shape():
    texts = ["# a remark", *LINES[:7], *CLIPBOARDS, "", LINES[0]]
    found = [parse_id(text) for _, text in split_positions("\n".join(texts).splitlines())]
    assert found == [EXPECTED] * (len(texts) - 2)


def test_a_list_keeps_a_bad_line_with_its_number():
    lines = ["# a remark", "", "nonsense", POSITION_ID]
    assert list(split_positions(lines)) == [(3, "nonsense"), (4, POSITION_ID)]
