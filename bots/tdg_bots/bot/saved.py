"""Getting saved matches finished: look for their opponents, and invite each once per visit."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from tdg_bots.bot.policy import Policy
from tdg_engine.runtime.backoff import backoff
from tdg_protocol import Client, commands, events

_LONGEST_POLL_SECONDS = 30
_MOST_REMEMBERED = 1000
_ONLINE_AND_READY = "**"


class SavedMatches:
    def __init__(self, policy: Policy, is_directed: bool) -> None:
        self._policy, self._is_directed = policy, is_directed
        self._opponents: set[str] = set()
        self._asked: set[str] = set()  # since they were last seen to be away
        self._interrupted = ""  # the opponent of the match that this process last played
        self._has_invited = False  # a player has one open invitation, so one for each look
        self._look_now = asyncio.Event()

    def __contains__(self, opponent: str) -> bool:
        return opponent in self._opponents

    def awaits(self, opponent: str) -> bool:
        return opponent == self._interrupted

    def forget(self, opponent: str) -> None:
        self._opponents.discard(opponent)
        self._asked.discard(opponent)

    def left(self, opponent: str, interrupted: bool) -> None:
        """Someone who chose to leave is not asked straight back."""
        self._interrupted = opponent if interrupted else ""
        if interrupted:
            self._look_now.set()
        elif len(self._asked) < _MOST_REMEMBERED:
            self._asked.add(opponent)

    def listed(self, saved: events.SavedMatch, client: Client) -> None:
        name = saved.opponent
        self._opponents.add(name)
        is_wanted = self.awaits(name) if self._is_directed else self._policy.welcomes(name)
        if saved.mark != _ONLINE_AND_READY:
            self._asked.discard(name)
        elif is_wanted and not (self._has_invited or name in self._asked):
            self._asked.add(name)
            self._has_invited = True
            client.send(commands.Invite(name))

    async def poll(self, client: Client, is_free: Callable[[], bool]) -> None:
        """Often at first, since a dropped opponent usually returns at once."""
        self._asked.clear()
        while True:
            self._look_now.clear()
            for wait in backoff(longest=_LONGEST_POLL_SECONDS):
                if is_free():
                    self._opponents.clear()
                    self._has_invited = False
                    client.send(commands.Show("saved"))
                with suppress(TimeoutError):
                    async with asyncio.timeout(wait):
                        await self._look_now.wait()
                    break
