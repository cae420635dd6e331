"""Reading GNU Backgammon's SGF. White has seat 0. Of variations, only the main line is read."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tdg_engine.formats.awards import REMAINDER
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
from tdg_engine.rules import BAR, OFF, Position, Roll, Step
from tdg_engine.runtime.errors import InputError, quoted

START = re.compile(r"\(\s{0,99};\s{0,99}[A-Za-z]{1,20}\s{0,99}\[")
MAX_NESTING = 200
MAX_TOKENS = 1_000_000

_TOKEN = re.compile(r"\s*+(?:([();])|([A-Za-z]++)|\[((?:[^\]\\]++|\\.)*+)\])", re.S)
_SEATS = {"w": 0, "b": 1}
_KEYWORDS = {
    word.value: word for word in (Keyword.DOUBLE, Keyword.TAKE, Keyword.DROP, Keyword.BEAVER)
}


class _Node(NamedTuple):
    line: int
    values: dict[str, list[str]]

    def first(self, key: str) -> str:
        """Return the first value of a property, or nothing if the node lacks it."""
        return " ".join((self.values.get(key) or [""])[0].split())


def read_sgf(text: str) -> Transcript:
    """Return what the text of an SGF file says."""
    match = Transcript()
    for nodes in _main_lines(text):
        game = _GameReader(match, nodes[0])
        for node in nodes:
            try:
                game.read(node)
            except MatchFileError:
                raise
            except InputError as error:
                raise MatchFileError(node.line, str(error)) from None
        game.finish(nodes)
    return match


def _main_lines(text: str) -> Iterator[list[_Node]]:
    place, line, tokens = 0, 1, 0
    while start := START.search(text, place):
        line += text.count("\n", place, start.start())
        place, depth, on_main_line, key = start.start(), 0, True, ""
        nodes: list[_Node] = []
        while True:
            if not (token := _TOKEN.match(text, place)):
                rest = text[place : place + 200].strip()
                cause = "the file ends in the middle of a game"
                if rest and rest[0] != "[":
                    cause = f"cannot read {quoted(rest, 20)} as SGF"
                raise MatchFileError(line + text.count("\n", place, text.find(rest, place)), cause)
            place, line, tokens = token.end(), line + token[0].count("\n"), tokens + 1
            mark, name, value = token.groups()
            if mark == "(":
                depth += 1
            elif mark == ")":
                depth, on_main_line = depth - 1, False
            if depth > MAX_NESTING:
                raise MatchFileError(line, f"nested more than {MAX_NESTING} deep, the limit")
            if tokens > MAX_TOKENS:
                raise MatchFileError(line, f"more than {MAX_TOKENS:,} SGF items, the limit")
            if not depth:
                break
            if on_main_line and mark == ";":
                nodes.append(_Node(line, {}))
            elif on_main_line and value is not None:
                unescaped = re.sub(r"\\(?:\n|(.))", r"\1", value) if "\\" in value else value
                nodes[-1].values.setdefault(key, []).append(unescaped)
            key = name.upper() if name else key
        yield nodes


class _GameReader:
    """This adds one game's nodes to a transcript."""

    def __init__(self, match: Transcript, root: _Node) -> None:
        if root.first("GM") != "6":
            raise MatchFileError(root.line, "not a backgammon game: GM[6] is missing")
        info = dict(
            re.findall(r"(\w+):([0-9]{1,6})\b", " ".join(root.values.get("MI", [])).lower())
        )
        rules = set(root.first("RU").lower().split(":"))
        if other := [rule for rule in rules if "gammon" in rule and rule != "backgammon"]:
            raise MatchFileError(root.line, f"the variation {quoted(other[0])} is not supported")
        if not match.games:
            match.length = min(int(info["length"]), 9999) if "length" in info else None
            match.players = root.first("PW"), root.first("PB")
            match.date = parse_date(root.first("DT"))
            match.crawford = "crawford" in rules or "crawfordgame" in rules
            match.jacoby, match.cubeless = "jacoby" in rules, "nocube" in rules
        score = (int(info["ws"]), int(info["bs"])) if "ws" in info and "bs" in info else None
        is_remainder = root.first("GC").lower() == REMAINDER.lower()
        match.add_game(GameText(root.line, score, [], "crawfordgame" in rules, is_remainder))
        self._match, self._turns = match, 0
        self._dice: Entry | None = None  # set with DI, and not yet played

    def read(self, node: _Node) -> None:
        """Add whatever a node sets up, and then its move."""
        seat = _SEATS.get(node.first("PL").lower())
        if {"AE", "AW", "AB"} & node.values.keys():
            self._add(node, seat, SetUp(_position(node)))
        elif seat is not None:
            self._add(node, seat, SetUp())
        if value := node.first("CV"):
            if not re.fullmatch("[0-9]{1,5}", value):
                raise InputError(f"cannot read {quoted(value)} as a cube value")
            self._add(node, None, SetUp(cube=int(value)))
        # The standard calls the cube's owner CO, and GNU Backgammon calls it CP.
        owner = (node.first("CO") or node.first("CP")).lower()
        if owner in ("c", "w", "b"):
            self._add(node, None, SetUp(owner=(_SEATS.get(owner),)))
        elif owner == "n":
            self._remove_cube(node)
        elif owner:
            raise InputError(f"cannot read {quoted(owner)} as the cube's owner")
        if re.fullmatch("[1-6]{2}", node.first("DI")):
            self._dice = Entry(node.line, self._move, seat, Turn(Roll.parse(node.first("DI"))))
        for key, mover in (("W", 0), ("B", 1)):
            if key in node.values:
                self._dice = None
                self._add(
                    node, mover, _turn_or_keyword(node.first(key).lower().replace(" ", ""), mover)
                )
                self._turns += 1

    def finish(self, nodes: list[_Node]) -> None:
        """Add any roll that was left unplayed, and the result."""
        if self._dice:
            self._match.add(self._dice)
        result = next((node for node in nodes if "RE" in node.values), nodes[0])
        if found := re.match(r"([wb]) ?\+ ?([0-9]{1,6})?", result.first("RE").lower()):
            self._add(result, _SEATS[found[1]], Wins(int(found[2]) if found[2] else None))

    def _remove_cube(self, node: _Node) -> None:
        """Follow CO[n], which marks both a Crawford game and cubeless play."""
        match, game = self._match, self._match.games[-1]
        if game.crawford or (game.score and max(game.score) + 1 == match.length):
            match.crawford = game.crawford = True
        elif len(match.games) == 1:
            match.cubeless = True
        elif not match.cubeless:
            match.warnings.append(f"line {node.line}: CO[n] is ignored, as other games have a cube")

    @property
    def _move(self) -> int:
        return self._turns // 2 + 1

    def _add(self, node: _Node, seat: int | None, content: Turn | Keyword | Wins | SetUp) -> None:
        self._match.add(Entry(node.line, self._move, seat, content))


def _turn_or_keyword(text: str, seat: int) -> Turn | Keyword:
    if text in _KEYWORDS:
        return _KEYWORDS[text]
    if not re.fullmatch("[1-6]{2}([a-y][a-z]){0,8}", text):
        raise InputError(f"cannot read {quoted(text)} as a move")
    points = [_point(letter, seat) for letter in text[2:]]
    return Turn(Roll.parse(text[:2]), list(map(Step, points[::2], points[1::2])))


def _point(letter: str, seat: int) -> int:
    if letter in "yz":
        return BAR if letter == "y" else OFF
    return BAR - (ord(letter) - 96) if seat else ord(letter) - 96


def _position(node: _Node) -> Position:
    if "".join(node.values.get("AE", ["a:y"])).lower() not in ("a:y", "a:z"):
        raise InputError("a set-up must clear the whole board, with AE[a:y]")
    sides = [[0] * (BAR + 1), [0] * (BAR + 1)]
    for seat, key in enumerate(("AW", "AB")):
        for letter in node.values.get(key, []):
            if not re.fullmatch("[a-zA-Z]", letter):
                raise InputError(f"cannot read {quoted(letter)} as a point")
            sides[seat][_point(letter.lower(), seat)] += 1
    return Position.from_counts(sides[0][1:], sides[1][1:])
