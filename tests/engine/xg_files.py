"""Writing eXtreme Gammon's files, so that the tests of their reader need no real one."""

import struct
import zlib
from itertools import takewhile

from tdg_engine.rules import BAR, Phase, actions
from tdg_engine.rules.events import Ending

RECORD_BYTES = 2560
_PLAYERS = (1, -1)
_REPLIES = {actions.Reject: 0, actions.Accept: 1, actions.Redouble: 2}
_ENDINGS = {Ending.DROPPED: 0, Ending.BORNE_OFF: 1, Ending.RESIGNED: 101, Ending.FORFEITED: 104}
_HEADER = b"RGMH".ljust(8232, b"\0") + b"a thumbnail"


def xg_file(record):
    """Return the bytes of an .xg file."""
    return archive(b"".join(match_records(record)))


def xgp_file(match, cube_limit=10):
    """Return the bytes of an .xgp file that holds a match as it stands."""
    records = [match_header(match.rules, ("A", "B"), cube_limit), game_header(match)]
    records.append(cube_record(match))
    if match.roll:
        records.append(move_record(match))
    return archive(b"".join(records))


def archive(records, *, packed=True, **lies):
    """Return a file around `records`. `lies` replace fields of its directory, under a right CRC."""
    index, stored = zlib.compress(b"index"), zlib.compress(records) if packed else records
    entry = {"name": b"temp.xg", "size": len(records), "stored": len(stored), "start": len(index)}
    entry |= {"crc": zlib.crc32(records), "is_plain": not packed} | lies
    layout = struct.Struct("<256p256xiiiI?3x")
    directory = layout.pack(b"temp.xgi", 5, len(index), 0, zlib.crc32(b"index"), False)
    directory += layout.pack(*entry.values())
    directory = zlib.compress(directory) if packed else directory
    body = index + stored + directory
    sizes = len(directory), len(index + stored)
    return _HEADER + body + struct.pack("<Iiiii?15x", zlib.crc32(body), 2, 1, *sizes, packed)


def match_records(record):
    """Return the records of a whole match."""
    records = [match_header(record.start.rules, record.players)]
    for game in record.games():
        records += [game_header(game.start), *_turn_records(game)]
        if game.winner is not None:
            result = _PLAYERS[game.winner], game.points, _ENDINGS[game.ending]
            records.append(_record(4, (24, "3i", *result)))
    return [*records, _record(5)]


def match_header(rules, players, cube_limit=10):
    left, right = players
    return _record(
        0,
        (9, "41p41p", left.encode("cp1252", "replace"), right.encode("cp1252", "replace")),
        (92, "ii???", rules.length or 99999, 0, rules.crawford, rules.jacoby, rules.redoubles),
        (128, "d", 45256.4),  # 26 November 2023
        (552, "i4s", 30, b"DMLI"),
        (612, "i", cube_limit),
        (880, "258s258s", left.encode("utf-16-le"), right.encode("utf-16-le")),
    )


def game_header(match):
    return _record(1, (12, "ii?", *match.score, match.crawford))


def cube_record(match, replies=None):
    """Return the record that begins a turn. With `replies`, even none, the player doubles."""
    answers = [*(replies or ()), -1, -1, -1][:3]
    fields = _PLAYERS[match.turn], replies is not None, *answers, _cube(match)
    return _record(2, (12, "6i26b", *fields, *_board(match.position_for(0))))


def move_record(match, result=None, steps=()):
    """Return the record of a roll, which was left unplayed if there is no `result`."""
    hops = [point - 1 for step in steps for point in step[:2]] + [-1] * 8
    return _record(
        3,
        (9, "26b", *_board(match.position_for(0))),
        (35, "26b", *(_board(result) if result else [0] * 26)),
        (64, "12i", _PLAYERS[match.turn], *hops[:8], match.roll.high, match.roll.low, _cube(match)),
        (2308, "?", result is not None),
    )


def with_field(record, offset, layout, *values):
    """Return a record with one field changed."""
    changed = bytearray(record)
    struct.pack_into(f"<{layout}", changed, offset, *values)
    return bytes(changed)


def _turn_records(game):
    has_cube_record = False
    for index, (before, action, _, events) in enumerate(game.moments):
        if isinstance(action, actions.Double):
            answers = takewhile(_answers_a_double, game.moments[index + 1 :])
            yield cube_record(before, [_REPLIES[type(answer.action)] for answer in answers])
            has_cube_record = True
        elif isinstance(action, actions.Move | actions.Place):
            if not has_cube_record:
                yield cube_record(before)
            yield move_record(before, events[0].play.result, events[0].play.steps)
            has_cube_record = False
    if game.unplayed_roll:
        yield from (cube_record(game.last_state), move_record(game.last_state))


def _answers_a_double(moment):
    return moment.before.phase is Phase.DOUBLED


def _record(kind, *fields):
    record = bytes(RECORD_BYTES)
    for field in ((8, "B", kind), *fields):
        record = with_field(record, *field)
    return record


def _board(position):
    mine, theirs = position.mine, position.theirs
    return [-theirs[BAR], *(mine[at] - theirs[BAR - at] for at in range(1, BAR)), mine[BAR]]


def _cube(match):
    power = match.cube.bit_length() - 1
    return -power if match.cube_owner else power
