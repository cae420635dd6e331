"""Each main screen as it looks. `Person.screenshots` says how to accept a change."""

from tdg_tui.screens import requests
from tests.tui.driver import running


async def test_the_menu(snapshot):
    async with running(requests.ShowMenu()) as person:
        await person.sees("Drills")
        assert await person.screenshots() == snapshot
