"""Keeping matches, and the player's PR over them."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

from tdg_engine import InputError, Match, Performance, Position, Record, Roll, Rules, actions
from tdg_engine.formats import parse_match, write_mat, write_sgf
from tdg_engine.library import Deck, Drills, Library, PositionKind, position_kind
from tests.engine.library.samples import decisions_of, keep, match
from tests.engine.matches import random_record


def with_seats_swapped(record):
    def swapped(action):
        if isinstance(action, actions.OpeningRoll):
            return replace(action, roll=Roll(action.roll.second, action.roll.first))
        return replace(action, seat=1 - action.seat)

    return Record(record.players[::-1], record.start, tuple(map(swapped, record.actions)))


@pytest.mark.parametrize("rules", [Rules(5), Rules(0, redoubles=2)])
@pytest.mark.parametrize("seed", range(2))
def test_a_match_is_one_entry_in_any_format_and_comes_back_whole(library, rules, seed):
    record = random_record(rules, seed, mishaps=True)
    first = library.add(record)
    for write in (write_mat, write_sgf):
        assert library.add(parse_match(write(record)).record) == (first.id, False)
    assert library.record(first.id) == record


def test_a_copy_with_other_seats_and_names_tells_where_the_player_sat(library):
    first = library.add(match(1))
    copy = replace(with_seats_swapped(match(1)), players=("Ben B.", "Ann A."))
    assert library.add(copy, own_seat=0) == (first.id, False)
    assert library.entries()[0].own_seat == 1


def test_matches_that_only_begin_alike_are_two_entries(library):
    at, state = next(
        (at, moment.before)
        for at, moment in enumerate(match(1).replay())
        if at > 30 and moment.before.roll and not moment.before.position.mine[25]
    )
    start = replace(match(1), actions=match(1).actions[:at])
    for play in state.position.legal_plays(state.roll)[:2]:
        move = actions.Move(state.turn, tuple(step[:2] for step in play.steps))
        library.add(replace(start, actions=(*start.actions, move)))
    assert len(library.entries()) == 2


def test_a_resumed_match_replaces_its_beginning_and_keeps_what_was_known(library):
    whole = match(1)
    beginning = replace(whole, actions=whole.actions[:40])
    library.add(beginning, own_seat=1, counts_for_pr=False)
    assert library.add(whole).is_new
    assert not library.add(beginning).is_new
    (entry,) = library.entries()
    assert library.record(entry.id) == whole
    assert entry.own_seat == 1
    assert not entry.counts_for_pr


def test_a_match_with_no_move_is_refused(library):
    with pytest.raises(InputError, match="nobody has made a move"):
        library.add(Record(("ann", "ben"), Match.start(Rules(3))))


def test_the_pr_is_that_of_the_analysis_under_any_of_the_players_names(library):
    records = match(1), match(2, ("cy", "Annie"), 3), match(3, ("cy", "ben"))
    for day, record in enumerate(records, 1):
        keep(library, record, played=datetime(2024, 1, day))
    library.player.add_name("ANN")
    library.player.add_name("annie")
    own = [[one for one in decisions_of(records[seat]) if one.seat == seat] for seat in (0, 1)]
    expected, totals = Performance.of(own[0] + own[1]), library.player.totals()
    assert totals["overall"].pr == pytest.approx(expected.pr)
    assert totals["checker play"].pr == pytest.approx(expected.checker_pr)
    assert totals["cube"].pr == pytest.approx(expected.cube_pr)
    assert sum(totals[kind].decisions for kind in PositionKind) == totals["overall"].decisions
    prs = [Performance.of(decisions).pr for decisions in own]
    assert [one.tally.pr for one in library.player.history()] == pytest.approx(prs)
    assert library.player.totals(latest=1)["overall"].pr == pytest.approx(prs[1])
    library.player.remove_name("Annie")
    assert library.player.totals()["overall"].pr == pytest.approx(prs[0])


def test_a_name_is_guessed_only_if_it_stands_out(library):
    library.add(match(1))
    assert library.player.known_as() == []
    library.add(match(2, ("cy", "ann")))
    assert library.player.known_as() == ["ann"]
    assert {entry.players[entry.own_seat] for entry in library.entries()} == {"ann"}


def test_a_name_is_only_ever_text(library):
    name = "x'); DROP TABLE matches; --"
    library.add(match(1, (name, "ben")))
    library.add(match(2, ("cy", name)))
    assert [entry.own_seat for entry in library.entries()] == [1, 0]


def test_take_backs_and_set_up_positions_stay_out_of_the_graph(library):
    played = match(2)
    opening = played.actions[0]
    set_up = (
        actions.SetPosition(played.actions[1].seat, Position.start()),
        actions.Throw(played.actions[1].seat, opening.roll.sorted()),
    )
    keep(library, match(1), own_seat=0, counts_for_pr=False)
    keep(library, replace(played, actions=(*set_up, *played.actions[1:])), own_seat=0)
    counted = keep(library, match(3), own_seat=0)
    assert [one.match_id for one in library.player.history()] == [counted]
    assert all(entry.pr[0] for entry in library.entries())


def test_removing_a_match_takes_its_figures_and_drills_with_it(library):
    match_id = keep(library, match(1), own_seat=0)
    with pytest.raises(InputError, match="no match number 99"):
        library.remove(match_id, 99)
    assert library.player.history()
    library.remove(match_id)
    assert library.entries() == []
    assert library.player.totals()["overall"].pr is None
    assert Drills(library, Deck.ERRORS).keys == []


def test_a_library_of_the_first_format_still_opens(tmp_path):
    path = shutil.copy(Path(__file__).with_name("format-1.db"), tmp_path)
    with Library(path) as library:
        (entry,) = library.entries()
        assert library.record(entry.id).final().score == entry.score
        assert library.add(library.record(entry.id)) == (entry.id, False)
        stored = Performance.of_seat(library.decisions(entry.id), 0)
        assert stored.pr == pytest.approx(entry.pr[0], abs=0.01)
        drills = Drills(library)
        (due,) = drills.agenda().due
        assert drills.problem(due).key == due
        assert drills.answer(due, 0.0) > datetime.now().astimezone()


@pytest.mark.parametrize(
    ("statement", "complaint"),
    [("PRAGMA user_version = 2", "upgrade tdgammon"), ("PRAGMA application_id = 7", "some other")],
)
def test_a_newer_or_foreign_file_is_refused_and_left_alone(tmp_path, statement, complaint):
    path = tmp_path / "library.db"
    Library(path).close()
    with closing(sqlite3.connect(path)) as connection:
        connection.execute(statement)
    before = path.read_bytes()
    with pytest.raises(InputError, match=complaint):
        Library(path)
    assert path.read_bytes() == before


def test_a_file_that_is_no_database_is_called_damaged(tmp_path):
    (tmp_path / "library.db").write_text("not a database, " * 20)
    with pytest.raises(InputError, match="is damaged"):
        Library(tmp_path / "library.db")


@pytest.mark.parametrize(
    ("kind", "mine", "theirs"),
    [
        ("opening", {24: 2, 13: 5, 8: 2, 6: 4, 5: 2}, {24: 2, 13: 5, 8: 3, 6: 5}),
        ("race", {13: 3, 8: 4, 6: 4, 5: 4}, {9: 3, 8: 4, 6: 4, 4: 4}),
        ("bearoff", {6: 3, 5: 3, 1: 2}, {6: 5, 4: 5, 2: 5}),
        ("holding game", {20: 2, 13: 4, 8: 4, 6: 5}, {13: 3, 8: 4, 6: 5, 4: 3}),
        ("blitz", {24: 2, 13: 3, 8: 2, 6: 4, 3: 2, 1: 2}, {25: 2, 13: 5, 8: 3, 6: 5}),
        ("prime", {24: 2, 13: 3, 8: 2, 7: 2, 6: 2, 5: 2, 4: 2}, {24: 2, 13: 5, 8: 3, 6: 5}),
        ("back game", {24: 2, 22: 2, 13: 3, 8: 3, 6: 5}, {13: 2, 8: 4, 6: 4, 5: 3, 4: 2}),
        ("middle game", {24: 1, 13: 3, 8: 3, 6: 4, 4: 2, 2: 2}, {20: 2, 13: 5, 8: 3, 6: 5}),
    ],
)
def test_a_position_is_of_the_same_kind_for_both_players(kind, mine, theirs):
    position = Position.from_points(mine, theirs)
    assert position_kind(position) == kind
    assert position_kind(position.flipped()) == kind
