"""Drills on the board."""

from datetime import UTC, datetime, timedelta

from tdg_engine.library import Drills, Library
from tdg_tui.screens import requests
from tests.tui.driver import running
from tests.tui.study.samples import fill_library


async def asked(person):
    await person.until(lambda: person.screen.quiz)
    return person.screen.problem


async def answer(person, option):
    keys = {name: key for key, name in person.screen.quiz.cube_keys.items()}
    await (person.press(keys[option]) if keys else person.type(option))
    await person.sees("Next asked")


async def test_errors_are_asked_and_only_the_wrong_answers_come_back_soon(snapshot):
    fill_library()
    with Library() as library:
        keys = Drills(library).keys
    async with running(requests.OpenDrills()) as person:
        first = await asked(person)
        await person.sees("My errors 1 of")
        assert "equity" not in person.text
        await answer(person, first.made)
        await person.sees(f"That loses {first.loss(first.made):.3f}. Best is {first.best}.")
        assert await person.screenshots() == snapshot
        for _ in keys[1:]:
            await person.press("enter")
            await answer(person, (await asked(person)).best)
        await person.press("enter")
        await person.sees(f"Done for now: {len(keys) - 1} of {len(keys)} right.")
    with Library() as library:
        assert Drills(library).agenda(datetime.now(UTC) + timedelta(hours=1)).due == [first.key]


async def test_someone_with_no_matches_drills_the_openings_and_exports_them(folder):
    async with running(requests.OpenDrills()) as person:
        problem = await asked(person)
        await person.sees("Openings 1 of 20")
        for step in problem.plays[0].play.steps:
            await person.click_place(step.source)
            await person.click_place(step.target)
        await person.press("enter")
        await person.sees("Right. Next asked in")
        await person.press("enter")
        second = await asked(person)
        await person.press("h")
        await person.sees(f"Best is {second.best}. Next asked in 10 min.")
        await person.press("w")
        await person.sees("File > Import")
        await person.press("o")
        await person.sees("no error of yours yet")
    assert (folder / "backgammon-openings.txt").read_text().count("<svg") == 330
