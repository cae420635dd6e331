import csv
import datetime
import random
import tracemalloc
import zlib
from dataclasses import replace

import pytest

from tdg_engine import InputError, Match, Phase, Position, Roll, Rules, read_match, read_position
from tdg_engine.formats import Situation, match_files, parse_id, parse_match, write_mat, write_sgf
from tests.engine.matches import as_filed, random_record
from tests.engine.xg_files import (
    RECORD_BYTES,
    archive,
    cube_record,
    game_header,
    match_header,
    match_records,
    with_field,
    xg_file,
    xgp_file,
)
from tests.peers import need_data

SHORT = random_record(Rules(3), seed=5, stop=30)
RECORDS = match_records(SHORT)
REDOUBLE = Match(
    Rules(5),
    score=(0, 1),
    phase=Phase.ROLLING,
    turn=1,
    position=Position.from_points({25: 1, 6: 3}, {24: 2, 3: 1}),
    cube=2,
    cube_owner=1,
)


@pytest.fixture
def saved(tmp_path):
    def save(data, name="match.xg"):
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return save


def changed(number, *field):
    """Return the short match's file with one field of one record changed."""
    records = list(RECORDS)
    records[number - 1] = with_field(records[number - 1], *field)
    return archive(b"".join(records))


@pytest.mark.parametrize("mishaps", [False, True])
@pytest.mark.parametrize(
    "rules", [Rules(1), Rules(5), Rules(5, crawford=False), Rules(jacoby=True, redoubles=2)]
)
def test_a_match_reads_as_it_was_played(saved, rules, mishaps):
    for seed, stop in enumerate((40, 151, 500)):
        record = random_record(rules, seed, ("Zoë", "望月"), stop=stop, mishaps=mishaps)
        match = read_match(saved(xg_file(record)))
        assert as_filed(match.record) == as_filed(record)
        assert match.record.players == ("Zoë", "望月")
        assert match.record.start.rules.jacoby == rules.jacoby
        assert match.date == datetime.date(2023, 11, 26)
        assert mishaps or not match.warnings


def test_the_content_tells_the_format_and_a_folder_is_searched_for_it(saved):
    assert as_filed(read_match(saved(xg_file(SHORT), "renamed.mat")).record) == as_filed(SHORT)
    path = saved(xg_file(SHORT), "UPPER.XG")
    assert path in match_files(path.parent)


def test_members_need_not_be_compressed(saved):
    plain = archive(b"".join(RECORDS), packed=False)
    assert as_filed(read_match(saved(plain)).record) == as_filed(SHORT)


def test_an_old_version_has_its_names_in_a_code_page(saved):
    header = with_field(match_header(Rules(3), ("Zoë", "Bo")), 552, "i", 20)
    header = with_field(header, 880, "8s", b"rubbish!")
    match = read_match(saved(archive(b"".join([header, *RECORDS[1:]]))))
    assert match.record.players == ("Zoë", "Bo")


def test_a_cube_limit_that_a_match_could_reach_is_mentioned(saved):
    assert read_match(saved(changed(1, 612, "i", 1))).warnings == (
        "its cube limit of 2 is ignored",
    )
    assert not read_match(saved(changed(1, 612, "i", 3))).warnings


def test_a_resigned_match_gives_the_points_needed_whatever_the_footer_says(saved):
    footer = with_field(with_field(bytes(RECORD_BYTES), 8, "B", 4), 24, "3i", -1, 2008, 104)
    match = read_match(saved(archive(b"".join([*RECORDS[:6], footer]))))
    assert match.record.final().score == (0, 3)


def test_a_double_with_no_answer_is_resigned_at_the_old_stake(saved):
    state = next(each.before for each in SHORT.replay() if each.before.phase is Phase.ROLLING)
    winner = (1, -1)[state.turn]
    footer = with_field(with_field(bytes(RECORD_BYTES), 8, "B", 4), 24, "3i", winner, 2, 102)
    records = [*RECORDS[:4], cube_record(state, replies=[]), footer]
    (game,) = read_match(saved(archive(b"".join(records)))).record.games()
    assert game.winner == state.turn
    assert game.points == 2


@pytest.mark.parametrize("roll", [None, Roll(6, 2)])
@pytest.mark.parametrize("turn", [0, 1])
def test_a_position_file_gives_the_view_of_the_player_on_roll(saved, turn, roll):
    match = replace(REDOUBLE, turn=turn, roll=roll)
    assert read_position(saved(xgp_file(match), "a.xgp")) == Situation(match.view(turn), roll)


def test_a_position_file_keeps_its_rules_and_its_cube_limit(saved):
    money = replace(REDOUBLE, rules=Rules(jacoby=True, redoubles=1))
    view = read_position(saved(xgp_file(money, cube_limit=3), "a.xgp")).view
    assert view == replace(money.view(1), max_cube=8)


def test_a_match_and_a_position_are_told_apart(saved):
    with pytest.raises(InputError, match="it holds a match"):
        read_position(saved(xg_file(SHORT)))
    match = read_match(saved(xgp_file(REDOUBLE), "a.xgp"))
    assert "a single position" in match.warnings[0]
    assert match.record.final().view(1) == REDOUBLE.view(1)


GOOD = xg_file(SHORT)
DAMAGED = {
    "it is cut short$": GOOD[:20],
    "cut short, or has something added": GOOD[:-100],
    "or has something added": GOOD + b"\r\n",
    "its checksum is wrong": GOOD[:-200] + bytes([GOOD[-200] ^ 1]) + GOOD[-199:],
    "the checksum of its records": archive(b"".join(RECORDS), crc=1),
    "points outside": archive(b"".join(RECORDS), start=1 << 30),
    "directory points outside": archive(b"".join(RECORDS), size=-1),
    "cannot be unpacked": archive(b"".join(RECORDS), start=1),
    "stated size": archive(b"".join(RECORDS), size=RECORD_BYTES),
    "more than 64 MB": archive(b"".join(RECORDS), size=2**31 - 1),
    "it has no records": archive(b"".join(RECORDS), name=b"other"),
    "last record is cut short": archive(b"".join(RECORDS)[:-1]),
    "does not begin with a match header": archive(b"".join(RECORDS[1:])),
    "it has no game": archive(RECORDS[0]),
    "record 2 is out of place": archive(b"".join([RECORDS[0], *RECORDS[2:]])),
    "record 1: the variation hypergammon": changed(1, 96, "i", 2),
    "record 1: -3 is not a possible match length": changed(1, 92, "i", -3),
    "record 2: a game begins at 7-0": changed(2, 12, "i", 7),
    "record 3: the cube is higher": changed(3, 32, "i", 2**30),
    "record 3: there is no player 0": changed(3, 12, "i", 0),
    "record 4: impossible position": changed(4, 12, "b", 100),
    "record 4: dice show 1 to 6": changed(4, 100, "i", 7),
}


@pytest.mark.parametrize("cause", DAMAGED)
def test_a_damaged_file_is_refused_with_its_cause(saved, cause):
    with pytest.raises(InputError, match=f"match.xg: .*{cause}"):
        read_match(saved(DAMAGED[cause]))


def test_no_more_is_unpacked_than_the_directory_states(saved):
    path = saved(archive(bytes(20 << 20), size=RECORD_BYTES, crc=zlib.crc32(bytes(RECORD_BYTES))))
    tracemalloc.start()
    with pytest.raises(InputError, match="stated size"):
        read_position(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 18 << 20  # reading the file itself reserves its limit of 16 MB


def test_a_changed_byte_in_the_container_is_noticed_or_changes_nothing(saved):
    chance, refused = random.Random(1), 0
    for _ in range(200):
        data = bytearray(GOOD)
        from_end = chance.randint(1, chance.choice([36, 1000]))  # often in the trailer
        data[-from_end] ^= chance.randint(1, 255)
        try:
            assert as_filed(read_match(saved(data)).record) == as_filed(SHORT)
        except InputError:
            refused += 1
    assert 100 < refused < 200


# By the kind of record: the bytes that say what was played.
FIELDS = {0: range(92, 103), 1: range(12, 68), 2: range(12, 62), 3: range(9, 112), 4: range(24, 36)}


def mutated(records, chance):
    """Return a file with right checksums, whose records are changed, dropped or repeated."""
    records = list(records)
    for _ in range(chance.randint(1, 3)):
        number = chance.randrange(len(records))
        if chance.random() < 0.4:
            records[number : number + 1] = chance.choices(records, k=chance.choice([0, 1, 2]))
        else:
            offset = chance.choice([8, *FIELDS.get(records[number][8], ())])
            value = chance.choice([0, 1, 2, 3, 15, 104, 127, 128, 254, 255])
            records[number] = with_field(records[number], offset, "B", value)
    return archive(b"".join(records), packed=False)


def test_mutated_records_are_refused_or_give_a_match_that_can_be_written(saved):
    chance, read = random.Random(2), 0
    samples = [
        match_records(random_record(rules, seed, stop=stop))
        for rules, seed, stop in ((Rules(3), 168, 40), (Rules(redoubles=2), 45, 40))
    ]
    for _ in range(300):
        try:
            record = read_match(saved(mutated(chance.choice(samples), chance))).record
        except InputError:
            continue
        read += 1
        for write in (write_mat, write_sgf):
            assert parse_match(write(record)).record.final().score == record.final().score
    assert 50 < read < 250


def test_a_mutated_position_is_refused_or_possible(saved):
    chance, read = random.Random(3), 0
    records = [match_header(Rules(5), "AB"), game_header(REDOUBLE), cube_record(REDOUBLE)]
    for _ in range(300):
        try:
            view = read_position(saved(mutated([*records, RECORDS[-1]], chance))).view
        except InputError:
            continue
        read += 1
        view.validate_stakes()
        view.position.validate()
    assert 20 < read < 280


def test_real_files_give_the_score_and_the_position_that_they_state():
    folder = need_data("xg")
    with (folder / "SOURCES.tsv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    for row in rows:
        record = read_match(folder / row["file"]).record
        assert len(record.games()) == int(row["games"]), row["file"]
        assert record.final().score == (int(row["score_left"]), int(row["score_right"]))
        if row["xgid"]:
            assert read_position(folder / row["file"]) == parse_id(row["xgid"])
    binary, text = (read_match(folder / f"accents-7pt.{kind}").record for kind in ("xg", "txt"))
    assert binary.players == text.players
    assert as_filed(binary) == as_filed(text)
