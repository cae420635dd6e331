"""Reading the Jellyfish text format (.mat, .txt), in each producer's dialect."""

import re
from itertools import pairwise

from tdg_engine.formats.awards import REMAINDER
from tdg_engine.formats.identifiers import parse_xg_board
from tdg_engine.formats.mat_writer import column_name
from tdg_engine.formats.transcript import (
    Entry,
    GameText,
    Keyword,
    MatchFileError,
    SetUp,
    Transcript,
    Turn,
    Wins,
    parse_date,
)
from tdg_engine.rules import BAR, Position, Roll
from tdg_engine.rules.notation import parse_hops
from tdg_engine.runtime.errors import InputError, quoted

GAME = re.compile(r"^[ \t]{0,99}game[ \t]{1,9}[0-9]{1,6}\b[ \t.:]{0,99}$", re.I | re.M)
MAX_LINE = 1000
_RIGHT_COLUMN = 20  # left entries start before 10, and right ones after 28

_LENGTH = re.compile(r"\s*([0-9]{1,4})[\s-]*points?\s+match\b\W*", re.I)
_MONEY = re.compile(r"\s*(money|unlimited)\s+(session|game|match)\W*", re.I)
_TAG = re.compile(r'\s*;\s*\[([^"\]]{1,40})"(.*)"\s*\]\s*')
_SET_POSITION = re.compile(r"\s*;\s*set pos=([-a-o]{26})/(-?[0-9]{1,5})\s*", re.I)
_SCORES = re.compile(r"(.*?): ?([0-9]{1,6})(?![0-9]) (.*?): ?([0-9]{1,6})")
_NUMBER = re.compile(r"\s*([0-9]{1,5})\s?\)")
# Backgammon Galaxy can run two numbered lines into one.
_SECOND_NUMBER = re.compile(r"(?<=\s)(?=[0-9]{1,5}\)\s+(?:[0-9]{2}:|[a-z]))", re.I)
# Backgammon Studio writes this many times the cube when the whole match was resigned.
_MATCH_RESIGNED = frozenset(1004 << power for power in range(10))
_KEYWORDS = {
    "double": Keyword.DOUBLE,
    "redouble": Keyword.DOUBLE,
    "take": Keyword.TAKE,
    "accept": Keyword.TAKE,
    "drop": Keyword.DROP,
    "pass": Keyword.DROP,
    "reject": Keyword.DROP,
    "beaver": Keyword.BEAVER,
    "raccoon": Keyword.BEAVER,
    "resign": Keyword.RESIGN,
    "loss": Keyword.RESIGN,
    "lose": Keyword.RESIGN,
}
_ENTRY = re.compile(
    r"(?<![\w;(/])(?:(?P<dice>[0-9]-?[0-9]) ?:"
    rf"|(?P<word>win|{'|'.join(_KEYWORDS)})(?:s|es|ed|d)?\b)",
    re.I,
)
_NO_PLAY = re.compile(r"[?\-.]*|\(?(can ?not|can.?t|no) (move|play)\)?\.?|dances?|fans?", re.I)
_TRAILER = re.compile(r"(\W|[0-9]|to|points?|pts?|and|the|match|game|session|cube)*+", re.I)
_ILLEGAL = re.compile(r"illegal\s+play\s*\(.*\)", re.I)


def read_mat(text: str) -> Transcript:
    """Return what the text of a .mat file says."""
    match, tags = Transcript(), dict[str, str]()
    heading = 0  # the line of a "Game" whose scores are still to come
    for number, line in enumerate(text.split("\n"), 1):
        line = line.rstrip()
        if len(line) > MAX_LINE:
            if match.games and _NUMBER.match(line):
                raise MatchFileError(number, f"longer than {MAX_LINE} characters, the limit")
        elif heading and (scores := _SCORES.fullmatch(" ".join(line.split()))):
            if not match.games:
                match.players = _name(scores[1], tags), _name(scores[3], tags)
            match.add_game(GameText(heading, _scores(scores, match.players, tags)))
            heading = 0
        elif line.lstrip()[:1] in ("", ";", "#"):
            _read_comment(match, tags, line, number)
        elif (length := _LENGTH.fullmatch(line)) or _MONEY.fullmatch(line):
            if match.games:
                match.warnings.append(f"line {number}: another match begins, and was not read")
                break
            match.length = int(length[1]) if length else 0
        elif GAME.match(line):
            heading = number
        elif heading and _NUMBER.match(line) and _ENTRY.search(line):
            raise MatchFileError(number, "the line with the names and scores is missing")
        elif match.games:
            for part in _numbered_parts(line):
                _read_entries(match, part, number)
    if not match.games:
        raise MatchFileError(heading or 1, "no game with names and scores was found")
    for game in match.games:
        _seat_the_opener(game)
    _apply_tags(match, tags)
    return match


def _read_comment(match: Transcript, tags: dict[str, str], line: str, number: int) -> None:
    if tag := _TAG.fullmatch(line):
        tags["".join(tag[1].lower().split())] = tag[2].strip()
    elif match.games and REMAINDER.lower() in " ".join(line.lower().split()):
        match.games[-1].is_remainder = True
    elif match.games and (found := _SET_POSITION.fullmatch(line)):
        match.add(Entry(number, 0, None, _set_up(found[1], int(found[2]), number)))


def _set_up(cells: str, cube: int, number: int) -> SetUp:
    try:
        position = parse_xg_board(cells)
    except InputError as error:
        raise MatchFileError(number, str(error)) from None
    owner = 1 if cube < 0 else 0
    return SetUp(position, abs(cube) or 1, (owner if abs(cube) > 1 else None,))


def _apply_tags(match: Transcript, tags: dict[str, str]) -> None:
    def is_on(tag: str, usually: bool = False) -> bool:
        return tags[tag].lower() in ("on", "yes", "true", "1") if tag in tags else usually

    match.crawford, match.cubeless = is_on("crawford", True), not is_on("cube", True)
    match.date = parse_date(tags.get("eventdate", tags.get("date", "")))
    match.jacoby, match.beavers = is_on("jacoby"), is_on("beaver")
    if match.length is None and re.fullmatch("[0-9]{1,4}", tags.get("matchlength", "")):
        match.length = int(tags["matchlength"])
    if tags.get("variation", "").lower() not in ("", "backgammon", "standard"):
        raise MatchFileError(1, f"the variation {quoted(tags['variation'])} is not supported")


def _name(written: str, tags: dict[str, str]) -> str:
    """Return a column's name in full. Tags hold that, but not always in the columns' order."""
    name = re.sub(r"\s*,\s*[0-9]+(\.[0-9]+)?$", "", written.strip())
    in_full = [tags[tag] for tag in ("player1", "player2") if tag in tags]
    in_full = [full for full in in_full if column_name(full) == name]
    return in_full[0] if len(in_full) == 1 else name


def _scores(line: re.Match[str], players: tuple[str, str], tags: dict[str, str]) -> tuple[int, int]:
    names = _name(line[1], tags), _name(line[3], tags)
    if names == players[::-1] != players:
        raise MatchFileError(1, "the players change columns between games")
    return int(line[2]), int(line[4])


def _numbered_parts(line: str) -> list[str]:
    first = _NUMBER.match(line)
    second = _SECOND_NUMBER.search(line, first.end()) if first else None
    return [line[: second.start()], line[second.start() :]] if second else [line]


def _read_entries(match: Transcript, line: str, number: int) -> None:
    numbered = _NUMBER.match(line)
    start, earlier = numbered.end() if numbered else 0, match.games[-1].entries
    move = int(numbered[1]) if numbered else earlier[-1].move if earlier else 0
    # The names inside an illegal play's position must not be taken for entries.
    masked = _ILLEGAL.sub(lambda found: "x" * len(found[0]), line, count=1)
    heads = list(_ENTRY.finditer(masked, start))
    stray = line[start : heads[0].start() if heads else None].strip()
    if stray and not numbered:
        return  # someone's remark
    has_stray_text = not _NO_PLAY.fullmatch(stray)
    if has_stray_text and (not heads or "/" in stray):
        raise MatchFileError(number, f"cannot read {quoted(stray)} as a roll or a cube action")
    if has_stray_text:
        match.warnings.append(f"line {number}: {quoted(stray)} was left out")
    entries = []
    for head, end in zip(heads, [*(head.start() for head in heads[1:]), None], strict=False):
        try:
            entries.append(_entry(head, " ".join(line[head.end() : end].split()), number, move))
        except InputError as error:
            if numbered:
                raise MatchFileError(number, str(error)) from None
            return
    for index, (head, entry) in enumerate(zip(heads, entries, strict=True)):
        entry.seat = _seat(line[: head.start()], index, entry, entries)
        if has_stray_text and len(entries) == 1:
            entry.seat = 1
        match.add(entry)


def _seat(before: str, index: int, entry: Entry, entries: list[Entry]) -> int | None:
    """Return whose column an entry stands in, given the text `before` it on its line."""
    if index == 0 and len(entries) > 1 and not isinstance(entries[1].content, Wins):
        return 0
    if index > 0 and isinstance(entry.content, Wins) and (index > 1 or entries[0].seat == 1):
        return None
    if index > 0 or len(before.expandtabs()) >= _RIGHT_COLUMN:
        return 1
    is_aligned = "\t" not in before
    return 0 if is_aligned or len(entries) > 1 else None


def _entry(head: re.Match[str], rest: str, number: int, move: int) -> Entry:
    if head["dice"]:
        turn = Turn(Roll.parse(head["dice"]))
        if _ILLEGAL.fullmatch(rest):
            turn.result = _snowie_position(rest)
        elif not _NO_PLAY.fullmatch(rest):
            turn.hops = parse_hops(rest)
        return Entry(number, move, None, turn)
    word, figure = head["word"].lower(), re.search(r"[0-9]+", rest)
    if figure and len(figure[0]) > 6:
        raise InputError(f"{quoted(figure[0])} is too large a number")
    # A resignation or a win may come with any explanation.
    is_free_text = _KEYWORDS.get(word) is Keyword.RESIGN or (word == "win" and figure)
    if not (is_free_text or _TRAILER.fullmatch(rest)):
        raise InputError(f"cannot read {quoted(head[0] + ' ' + rest)}")
    value = int(figure[0]) if figure else None
    if word == "win":
        return Entry(number, move, None, Wins(value, is_match_resigned=value in _MATCH_RESIGNED))
    return Entry(number, move, None, _KEYWORDS[word], value or 0)


def _snowie_position(text: str) -> Position:
    """Read a board that the next player sees: the mover's bar, 24 points, a bar and two dice."""
    fields = text.rpartition(")")[0].rstrip("; ").split(";")[-28:-2]
    if len(fields) != BAR + 1 or not all(re.fullmatch(r" ?-?[0-9]{1,2}", cell) for cell in fields):
        raise InputError("cannot read the position after the illegal play")
    cells = list(map(int, fields))
    mover = [max(-count, 0) for count in cells[BAR - 1 : 0 : -1]] + [abs(cells[0])]
    other = [max(count, 0) for count in cells[1:BAR]] + [abs(cells[BAR])]
    return Position.from_counts(mover, other)


def _seat_the_opener(game: GameText) -> None:
    """Where blanks have been squeezed, an opening roll alone on its line is the right player's."""
    turns = [entry for entry in game.entries if not isinstance(entry.content, SetUp | Wins)]
    for first, second in pairwise(turns[:2]):
        if first.line != second.line and second.seat != 1:
            first.seat = 1
