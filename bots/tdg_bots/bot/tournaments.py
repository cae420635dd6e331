"""A bot's entries in the tournaments that its server runs."""

import logging
from collections.abc import Iterable

from tdg_protocol import Client, Message, Notice, Problem, Refused, Remark, commands
from tdg_protocol.fibs.extensions import TourneyInfo
from tdg_protocol.fibs.tourneys import RUNNING

log = logging.getLogger(__name__)


class TournamentEntries:
    """A bot's entries are the tournaments that it asks to join, and those that still need it."""

    def __init__(self, wanted: Iterable[str]) -> None:
        self._wanted = list(wanted)
        self._running: set[int] = set()  # by number, those in which the bot may play again

    @property
    def is_needed(self) -> bool:
        """Whether the bot must keep itself free, since being in another match would forfeit one."""
        return bool(self._running)

    def enter(self, client: Client) -> None:
        """Ask to enter each tournament. Asking again after a new login does no harm."""
        self._running.clear()
        for name in self._wanted:
            client.send(commands.Tourney(f"join {name}"))

    def notice(self, event: Message, name: str) -> None:
        """Take in an event that the bot called `name` has received."""
        match event:
            case TourneyInfo(tourney):
                self._running.discard(tourney.id)
                if tourney.status == RUNNING and _is_still_in(event, name):
                    self._running.add(tourney.id)
            case Notice(Remark.TOURNEY, text):
                log.info("%s: %s", name, text.removeprefix("** "))
            case Refused(Problem.BAD_TOURNEY | Problem.LIMIT, text) if self._wanted:
                log.warning("%s: %s", name, text.removeprefix("** "))
            case Refused(Problem.UNKNOWN_COMMAND, text) if "tourney" in text:
                log.warning("%s: this server runs no tournaments", name)


def _is_still_in(info: TourneyInfo, name: str) -> bool:
    is_knockout = info.tourney.format == "knockout"
    return any(
        row.name == name and not (row.withdrawn or (is_knockout and row.losses))
        for row in info.standings
    )
