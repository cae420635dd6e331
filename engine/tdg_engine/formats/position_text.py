"""Finding a position in what people type or paste.

eXtreme Gammon and GNU Backgammon copy a position as a diagram with labels, in the user's
language. The identifiers in it hold everything, so they are found by their shape alone.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace

from tdg_engine.formats.identifiers import (
    MATCH_ID_LENGTH,
    POSITION_ID_LENGTH,
    Situation,
    parse_gnu_id,
    parse_position_id,
    parse_xgid,
)
from tdg_engine.rules import MatchView, Roll
from tdg_engine.runtime.errors import InputError, quoted
from tdg_engine.runtime.textfile import MAX_TEXT_BYTES

_BASE64 = "[A-Za-z0-9+/]"
_POSITION_ID = re.compile(rf"(?<![\w+/]){_BASE64}{{{POSITION_ID_LENGTH}}}(?!{_BASE64})", re.ASCII)
_MATCH_ID = re.compile(rf"(?<![\w+/]){_BASE64}{{{MATCH_ID_LENGTH}}}(?!{_BASE64})", re.ASCII)
_XGID = re.compile(r"XGID ?= ?[-\w:]*|(?<![-\w])[-A-P]{26}(?::[-\w]*){3,}", re.I | re.ASCII)
# The commonest input by far, which needs no search: bare GNU IDs, and perhaps dice.
_PLAIN = re.compile(rf"({_BASE64}{{14}})(?::({_BASE64}{{12}}))?(?:[\s,;]+([1-6][-, ]?[1-6]))?")
_MATCH_LABEL = re.compile(r"match ?id", re.I)
_XG_NAMES = re.compile(r"\s*X:.*\sO:")
# GNU Backgammon's text export begins "The score (after 3 games) is: Ann 2, Bo 4" in any language.
_GNU_SCORE = re.compile(
    r"[^():]{1,40}\([^()0-9]{0,20}[0-9][^()]{0,40}\)[^:]{0,20}:.* [0-9]+, .* [0-9]"
)
_NEARBY = 200  # characters between two IDs that belong together: a label and its indentation
_PUNCTUATION = " \t,;.\"'`()[]<>“”‘’"


def parse_id(text: str, roll: Roll | None = None) -> Situation:
    """Read a position from an identifier, or from any text that holds one.

    That is an XGID, or a GNU Position ID with or without its Match ID, in either order. A Position
    ID alone means money, a centred cube and no Jacoby rule. Dice that follow on the same line, as
    in `4HPwATDgc/ABMA 31`, replace any in the identifier. So does `roll`, if no dice follow.
    """
    text = text.strip()
    if not text:
        raise InputError("the text is empty; give an XGID or GNU IDs")
    if plain := _PLAIN.fullmatch(text):
        board, state, dice = plain.groups("")
        if state:
            return _with_dice(parse_gnu_id(board, state), dice, roll)
        return Situation(MatchView(parse_position_id(board)), Roll.parse(dice) if dice else roll)
    if len(text) > MAX_TEXT_BYTES:
        raise InputError(f"a position's text is longer than {MAX_TEXT_BYTES >> 20} MB, the limit")
    text = unicodedata.normalize("NFKC", text)  # East Asian labels end in a wide colon
    if xgids := list(_XGID.finditer(text)):
        situation, end = parse_xgid(xgids[0][0].replace(" ", "")), xgids[0].end()
        count = len({found[0] for found in xgids})
    else:
        situation, end, count = _find_gnu_ids(text)
    if count > 1:
        note = f"the text holds {count:,} positions, and this is the first"
        situation = replace(situation, notes=(*situation.notes, note))
    rest = text[end:].partition("\n")[0].partition("#")[0].strip(_PUNCTUATION)
    is_pasted = "\n" in text or " O:" in rest or "|" in rest
    if is_pasted and not re.fullmatch("[1-6][-, ]?[1-6]", rest):
        rest = ""
    return _with_dice(situation, rest, roll)


def split_positions(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Yield the text of each position in a list of them, with the number of its line.

    Blank lines and those that begin with `#` are skipped, and so is the diagram and analysis of a
    pasted position. A line is yielded at once, unless it is a labelled GNU ID that lacks its twin.
    """
    held: tuple[int, str] | None = None
    in_diagram = False
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line or line.startswith("#"):
            continue
        if _PLAIN.fullmatch(line) and not held:
            in_diagram = False
            yield number, line
            continue
        line = unicodedata.normalize("NFKC", line)
        labelled = _labelled_ids(line)
        if held:
            is_twin = len(labelled) == 1 and labelled != _labelled_ids(held[1])
            yield (held[0], f"{held[1]}\n{line}") if is_twin else held
            held, in_diagram = None, True
            if is_twin:
                continue
        if labelled == {POSITION_ID_LENGTH} or (labelled == {MATCH_ID_LENGTH} and not in_diagram):
            held = number, line
        elif _XG_NAMES.match(line) or _GNU_SCORE.match(line[:_NEARBY]):
            in_diagram = True
        elif not in_diagram or _XGID.search(line) or _PLAIN.fullmatch(line) or len(labelled) == 2:
            in_diagram = False
            yield number, line
    if held:
        yield held


def _labelled_ids(line: str) -> set[int]:
    """Return the lengths of the GNU IDs in `line`, if one of them follows a label."""
    if _XGID.search(line) or _XG_NAMES.match(line):
        return set()
    words = [*_POSITION_ID.finditer(line), *_MATCH_ID.finditer(line)]
    found = [word for word in words if _is_identifier(word[0])]
    if any(one.start() == 0 for one in found):
        return set()
    return {len(one[0]) for one in found if _follows_colon(one)}


def _find_gnu_ids(text: str) -> tuple[Situation, int, int]:
    """Return the first position in `text`, where its IDs end, and how many positions there are."""
    candidates = list(_POSITION_ID.finditer(text))
    candidates = [found for found in candidates if _is_identifier(found[0])] or candidates[:1]
    if not candidates or not re.search(r"[\s,;]", text):
        return _parse_bare_ids(text), len(text), 1
    boards = [found for found in candidates if _follows_colon(found)] or candidates
    board = boards[0]
    state = _match_id_beside(text, board)
    if not state and (_MATCH_LABEL.search(text) or text.startswith(":", board.end())):
        raise InputError(f"the Match ID cannot be read: it has {MATCH_ID_LENGTH} Base64 characters")
    situation = parse_gnu_id(board[0], state[0] if state else "")
    end = max(board.end(), state.end()) if state else board.end()
    return situation, end, len({found[0] for found in boards})


def _parse_bare_ids(text: str) -> Situation:
    """Read IDs that stand alone. If they are mistyped, this gives the most exact complaint."""
    first, *others = text.strip(_PUNCTUATION).split() or [""]
    if first.count(":") > 2:
        return parse_xgid(first)
    if len(others) > 2:
        raise InputError(f"there is no XGID or GNU Position ID in {quoted(' '.join(text.split()))}")
    board, _, state = first.partition(":")
    if (len(board), len(state)) == (MATCH_ID_LENGTH, POSITION_ID_LENGTH):
        board, state = state, board
    return parse_gnu_id(board, state)


def _match_id_beside(text: str, board: re.Match[str]) -> re.Match[str] | None:
    """Return the Match ID that follows a Position ID, or else the one that comes before it."""
    nearby = [*_MATCH_ID.finditer(text, board.end(), board.end() + _NEARBY)]
    nearby += reversed([*_MATCH_ID.finditer(text, max(board.start() - _NEARBY, 0), board.start())])

    def adjoins_board(found: re.Match[str]) -> bool:
        between = text[min(found.end(), board.end()) : max(found.start(), board.start())]
        return not between.strip(_PUNCTUATION + "\n:")

    placed = [found for found in nearby if _follows_colon(found) or adjoins_board(found)]
    return next((found for found in placed if _is_identifier(found[0])), None)


def _follows_colon(found: re.Match[str]) -> bool:
    return found.string[max(found.start() - 20, 0) : found.start()].rstrip().endswith(":")


def _is_identifier(word: str) -> bool:
    """Tell a GNU ID from a word of the same length, such as a label or a player's name."""
    if len(word) == MATCH_ID_LENGTH:
        return word[-1] in "ABCDEFGH" and word[-2] in "AQgw"  # its last five bits are never used
    try:
        parse_position_id(word)
    except InputError:
        return False
    return True


def _with_dice(situation: Situation, dice: str, otherwise: Roll | None) -> Situation:
    roll = Roll.parse(dice) if dice else otherwise
    return replace(situation, roll=roll) if roll else situation
