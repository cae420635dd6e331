"""Getting a bot's saved matches finished, by inviting their opponents when they are online."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from tdg_bots.bot.options import InvitationPolicy
from tdg_engine.runtime.backoff import backoff
from tdg_protocol import Client, commands, events

_LONGEST_POLL_SECONDS = 30
_MOST_REMEMBERED = 1000
_ONLINE_AND_READY = "**"


class SavedMatchInviter:
    """An inviter keeps listing a bot's saved matches, and invites each opponent once a visit."""

    def __init__(self, policy: InvitationPolicy) -> None:
        self._policy = policy
        self.opponents: set[str] = set()  # of the saved matches that the server last listed
        self.interrupted_opponent = ""  # of the last match here, if neither side chose to leave
        self._invited: set[str] = set()  # since they were last seen to be away
        self._has_open_invitation = False  # FIBS allows a player only one
        self._poll_now = asyncio.Event()
        self._listed_any_before = False  # which stands in while a new list is on its way

    @property
    def has_any(self) -> bool:
        return bool(self.opponents) or self._listed_any_before

    def match_started(self, opponent: str) -> None:
        self.opponents.discard(opponent)
        self._invited.discard(opponent)

    def match_stopped(self, opponent: str, was_interrupted: bool) -> None:
        """Look for the opponent of an interrupted match at once, but not for one who left."""
        if was_interrupted:
            self.interrupted_opponent = opponent
            self._poll_now.set()
            return
        self.interrupted_opponent = ""
        if len(self._invited) < _MOST_REMEMBERED:
            self._invited.add(opponent)

    def match_listed(self, saved: events.SavedMatch, client: Client) -> None:
        """Take in a row of `show saved`, and invite its opponent if the time is right."""
        name = saved.opponent
        self.opponents.add(name)
        if saved.mark != _ONLINE_AND_READY:
            self._invited.discard(name)
        elif self._may_invite(name):
            self._invited.add(name)
            self._has_open_invitation = True
            client.send(commands.Invite(name))

    async def poll(self, client: Client, is_free: Callable[[], bool]) -> None:
        """Keep asking for the list: often at first, since a dropped opponent soon returns."""
        self._invited.clear()
        while True:
            self._poll_now.clear()
            for wait in backoff(longest=_LONGEST_POLL_SECONDS):
                if is_free():
                    self._listed_any_before = bool(self.opponents)
                    self.opponents.clear()
                    self._has_open_invitation = False
                    client.send(commands.Show("saved"))
                with suppress(TimeoutError):
                    async with asyncio.timeout(wait):
                        await self._poll_now.wait()
                    break

    def _may_invite(self, opponent: str) -> bool:
        is_due = not self._has_open_invitation and opponent not in self._invited
        return is_due and self._policy.accepts_player(opponent)
