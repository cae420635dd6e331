"""Drills on the player's errors and on the openings, and their export to Anki."""

import csv
from datetime import UTC, datetime, timedelta

import pytest

from tdg_engine import Kind, parse_id
from tdg_engine.analysis.decisions import ERROR
from tdg_engine.library import Deck, Drills, Problem, anki_deck, openings
from tdg_engine.runtime.workers import open_executor
from tests.engine.library.samples import decisions_of, keep, match

NOON = datetime(2025, 5, 5, 12).astimezone(UTC)


def test_only_the_players_own_errors_are_asked_the_worst_first(library):
    keep(library, match(1), own_seat=1)
    errors = [one for one in decisions_of(match(1)) if one.seat == 1 and one.loss >= ERROR]
    errors.sort(key=lambda one: -one.loss)
    drills = Drills(library)
    assert drills.keys == [Problem.of(one).key for one in errors]
    worst = drills.problem(drills.keys[0])
    assert worst.origin.startswith("Against ann")
    assert worst.loss(worst.made) == pytest.approx(errors[0].loss, abs=1e-4)


def test_a_cube_problem_costs_what_the_analysis_says():
    cubes = [one for one in decisions_of(match(2, length=3)) if one.cube]
    assert {one.kind for one in cubes} == {Kind.DOUBLE, Kind.TAKE}
    for one in cubes:
        assert Problem.of(one).loss(one.made) == pytest.approx(one.loss)


def test_a_wrong_answer_comes_back_in_minutes_and_a_right_one_ever_later(library):
    drills = Drills(library)
    wrong, right = drills.keys[:2]
    assert drills.answer(wrong, 0.1, NOON) == NOON + timedelta(minutes=10)
    first = drills.answer(right, 0.01, NOON)
    assert first - NOON >= timedelta(days=1)
    assert drills.answer(right, 0.0, first) - first > first - NOON
    assert drills.agenda(NOON).due == []
    assert Drills(library).agenda(NOON + timedelta(minutes=11)).due == [wrong]


def test_each_day_brings_only_so_many_new_problems(library):
    drills = Drills(library)
    for key in drills.agenda(NOON, new_per_day=3).new:
        drills.answer(key, 0.0, NOON)
    assert drills.agenda(NOON, new_per_day=3).new == []
    assert drills.agenda(NOON + timedelta(days=1), new_per_day=3).new == drills.keys[3:6]


def test_the_shipped_openings_are_whole_and_agree_with_the_books(library):
    problems = list(Drills(library).problems())
    assert len(problems) == 15 + 15 * 21
    firsts = {str(problem.roll): problem.best for problem in problems[:15]}
    undisputed = {"31": "8/5 6/5", "42": "8/4 6/4", "61": "13/7 8/7", "65": "24/13"}
    assert undisputed.items() <= firsts.items()
    assert all(set(problem.margins) == set(problem.options()) for problem in problems)


def test_a_book_of_openings_records_how_it_was_made(tmp_path, monkeypatch):
    monkeypatch.setattr(openings, "OPENING_ROLLS", openings.OPENING_ROLLS[:1])
    with open_executor(1) as pool:
        book = openings.roll_out_openings("tdg40", pool, trials=2, truncate=1)
    (tmp_path / "book.json").write_bytes(book.as_json())
    assert openings.read_openings(tmp_path / "book.json") == book
    assert book.net == "tdg40"
    assert book.trials == 2
    assert book.truncate == 1
    first, *replies = book.problems()
    assert {reply.view.position for reply in replies} == {first.plays[0].play.result.flipped()}


def test_an_anki_card_has_a_picture_the_answer_and_no_markup_of_other_peoples(library):
    keep(library, match(1, ("ann", '<script>\t"x"')), own_seat=0)
    drills = Drills(library, Deck.ERRORS)
    lines = anki_deck(drills, limit=2).splitlines()
    assert lines[:2] == ["#separator:tab", "#html:true"]
    cards = list(csv.reader([line for line in lines if line[0] != "#"], delimiter="\t"))
    assert len(cards) == 2
    guid, front, back, tags = cards[0]
    problem = drills.problem(drills.keys[0])
    assert parse_id(guid.removeprefix("tdgammon:")).view.position == problem.view.position
    assert "<svg" in front
    assert problem.best in back
    assert "<script>" not in back
    assert "checker_play" in tags.split()
