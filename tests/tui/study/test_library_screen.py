"""The library in the client, and the analysis that goes on behind it."""

import asyncio

from tdg_engine import InputError
from tdg_engine.library import Library
from tdg_tui.screens import requests
from tdg_tui.services.access import FullAccess
from tdg_tui.services.library import LibraryService
from tests.tui.driver import QuickEngine, running
from tests.tui.study.samples import entries, fill_library, short_match


async def test_the_library_shows_the_pr_by_category_and_reviews_a_match(snapshot):
    fill_library(3)
    async with running(requests.OpenLibrary()) as person:
        await person.sees("3 matches. Your PR is")
        await person.sees("PR, overall")
        assert await person.screenshots() == snapshot
        await person.press("right")
        await person.sees("PR, checker play")
        await person.press("down", "enter")
        await person.sees(f"PR {entries()[1].pr[0]:.1f}")
        assert person.screen.review.record == short_match(12)


async def test_a_folder_is_added_claimed_analysed_and_removed(folder):
    short_match().save("one.mat")
    (folder / "notes.txt").write_text("no match")
    async with running(requests.OpenLibrary()) as person:
        await person.sees("Press a to add")
        await person.press("a", ".", "enter")
        await person.sees("1 added, 1 unreadable.")
        await person.press("m", "2")
        await person.sees("beginner. You are ben")
        assert entries()[0].own_seat == 1
        await person.press("x", "y")
        await person.sees("0 matches")
    assert entries() == []


async def test_a_damaged_library_is_reported_and_left_alone(private_home):
    (private_home / "library.db").write_text("not a database, " * 20)
    async with running(requests.OpenLibrary()) as person:
        await person.until(lambda: "library.db" in person.text or "/home" in person.text)
        await person.press("enter", "x", "r", "m", "w", "right")
    assert (private_home / "library.db").read_text() == "not a database, " * 20


async def analysed_by(service):
    done = asyncio.Event()
    service.listeners.append(done.set)
    await done.wait()


async def test_a_match_that_is_kept_at_the_last_moment_is_analysed_next_time():
    complaints = []
    service = LibraryService(FullAccess(QuickEngine()), complaints.append)
    service.keep(short_match(), 1, counts_for_pr=True)
    await service.close()
    assert entries()[0].pr == (None, None)
    service = LibraryService(FullAccess(QuickEngine()), complaints.append)
    service.analyse_waiting()
    await analysed_by(service)
    await service.close()
    with Library() as library:
        assert library.player.totals()["overall"].pr == entries()[0].pr[1] > 0
    assert complaints == []


async def test_a_match_that_the_engine_refuses_is_marked_and_not_tried_for_ever():
    class Refusing(QuickEngine):
        async def run(self, job, *arguments, ply=1):
            raise InputError("no such score")

    service = LibraryService(FullAccess(Refusing()), print)
    service.keep(short_match(), 0, counts_for_pr=True)
    await analysed_by(service)
    assert await service.use(Library.waiting) == []
    await service.close()
    assert entries()[0].failure == "no such score"


async def test_a_match_that_cannot_be_kept_is_complained_of(private_home):
    (private_home / "library.db").mkdir()
    complaints = []
    service = LibraryService(FullAccess(QuickEngine()), complaints.append)
    service.keep(short_match(), 0, counts_for_pr=True)
    await service.close()
    assert "This match was not kept" in complaints[0]
