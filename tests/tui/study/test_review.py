"""Reviewing a match: the summary, the moves, trying again and looking deeper."""

from contextlib import asynccontextmanager

import pytest

from tdg_engine import InputError, Match, Performance, Record, Rules, read_match
from tdg_engine.library import Library
from tdg_tui.screens import requests
from tdg_tui.screens.study import problem_screen
from tdg_tui.services.access import FullAccess
from tdg_tui.widgets.study.chance_graph import ChanceGraph
from tests.tui.driver import QuickEngine, running
from tests.tui.study.samples import fill_library, short_match


class BrokenEngine(QuickEngine):
    async def run(self, job, *arguments, ply=1):
        raise InputError("it is broken")


@asynccontextmanager
async def reviewing(record=None, seat=0, **options):
    async with running(requests.Review(record or short_match(), seat), **options) as person:
        await person.until(lambda: person.screen.is_complete)
        yield person, person.screen.review


async def test_a_review_opens_on_both_players_figures(snapshot):
    async with reviewing() as (person, review):
        ann, ben = (Performance.of_seat(review.decisions, seat) for seat in (0, 1))
        await person.sees(f"PR {ann.pr:.1f} {ben.pr:.1f} Grade {ann.pr_grade} {ben.pr_grade}")
        strip = person.screen.query_one(ChanceGraph).render().plain.splitlines()[-1]
        assert "×" in strip
        assert "!" not in strip
        assert await person.screenshots() == snapshot
        await person.press("o")
        await person.sees(f"PR {ben.pr:.1f} {ann.pr:.1f}")


async def test_an_error_is_tried_again_before_its_answer_is_shown(snapshot):
    async with reviewing() as (person, review):
        await person.press("e")
        await person.sees("Can you find a better play?")
        error = review.decision
        assert error.seat == 0
        assert error.best not in person.text
        await person.press("a")
        assert person.position == error.view.position
        await person.type(error.best)
        await person.sees("Right.")
        assert await person.screenshots() == snapshot
        await person.press("right")
        assert review.at == review.own_errors()[1]
        await person.press("escape")
        await person.sees("The worst decisions")


async def test_a_play_that_the_analysis_did_not_keep_is_judged_too():
    async with reviewing() as (person, review):
        await person.press("e", "a")
        error = review.decision
        kept = [ranked.play for ranked in error.plays]
        other = next(one for one in error.view.position.legal_plays(error.roll) if one not in kept)
        ranked = await QuickEngine().rank_plays(error.view, error.roll)
        loss = ranked[0].equity - next(one.equity for one in ranked if one.play == other)
        await person.type(str(other))
        await person.sees("yours")
        assert person.screen.problem.loss(str(other)) == pytest.approx(loss, abs=0.05)
        assert review.decision == error


async def test_the_board_shows_either_play_from_either_seat():
    async with reviewing() as (person, review):
        await person.press("e")
        error = review.decision
        await person.until(lambda: person.position == error.play.result)
        await person.press("space")
        assert person.position == error.plays[0].play.result
        await person.press("b")
        assert person.position == error.plays[1].play.result
        await person.press("e", "o")
        assert person.position == error.play.result.flipped()
        await person.press("a")
        await person.sees("o takes their seat")
        await person.press("right", "c")
        await person.sees("Double, pass +1.000")
        assert review.decision.made == "no double"


async def test_a_rollout_changes_the_verdict_and_the_library_keeps_it(monkeypatch):
    monkeypatch.setattr(problem_screen, "ROLLOUT_TRIALS", 72)
    fill_library()
    async with reviewing() as (person, review):
        await person.press("e")
        before = review.decision
        await person.press("r")
        await person.sees("Rolled out 72 times")
        after = review.decision
        assert after.loss != before.loss
        assert after.loss == pytest.approx(before.loss, abs=0.15)
    with Library() as library:
        assert library.decisions(1)[review.at].loss == pytest.approx(after.loss, abs=1e-4)


async def test_a_kept_match_is_reviewed_without_the_engine_from_the_players_seat():
    fill_library()
    with Library() as library:
        library.player.set_names(["BEN"])
    async with reviewing(seat=None, access=FullAccess(BrokenEngine())) as (person, review):
        assert review.seat == 1
        await person.press("enter", "plus")
        await person.sees("It is broken.")


async def test_an_export_reads_back_as_the_same_match(folder):
    record = short_match(players=("../[bold]ann", "ben"))
    async with reviewing(record) as (person, _):
        await person.sees("../[bold]ann")
        await person.press("w", "m", "w", "h")
        await person.until(lambda: len(list(folder.iterdir())) == 2)
    (match,), (page,) = folder.glob("*.mat"), folder.glob("*.html")
    assert read_match(match).record.final().position == record.final().position
    assert "<svg" in page.read_text()


async def test_a_review_says_why_it_has_nothing_to_show(private_home):
    async with reviewing(Record(("ann", "ben"), Match.start(Rules(3)))) as (person, _):
        await person.press("enter", "e")
        await person.sees("no moves to review")
    async with running(requests.Review(short_match()), access=FullAccess(BrokenEngine())) as person:
        await person.sees("The analysis stopped: it is broken")
    assert not (private_home / "library.db").exists()
