"""From an invitation to a table."""

import logging
import secrets
import time
from collections.abc import Coroutine
from dataclasses import dataclass, field, replace
from sqlite3 import Connection
from typing import Any

from tdg_engine.rules import Rules
from tdg_protocol.fibs.board import Colour
from tdg_protocol.fibs.extensions import Terms
from tdg_protocol.fibs.fair_dice import FairDice
from tdg_protocol.fibs.records import write_action
from tdg_server.play import outcome
from tdg_server.play.clocks import Clocks
from tdg_server.play.steps import replay
from tdg_server.play.table import Table
from tdg_server.play.telling import tell_start
from tdg_server.session import Session
from tdg_server.store import matches
from tdg_server.store.matches import Sheet

# What `set redoubles unlimited` comes to. The cube reaches its limit sooner.
_UNLIMITED_REDOUBLES = 99

log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Arrangement:
    """A director's match, which each player sees as the other's invitation. Both must join."""

    first: str  # takes seat 0
    agreed: set[str] = field(default_factory=set)


@dataclass(frozen=True, slots=True)
class Offer:
    """An open invitation. The seed is drawn now, so that nonces can follow its commitment."""

    to: str
    terms: Terms
    saved: Sheet | None = None  # the match to resume
    arrangement: Arrangement | None = None
    dice: FairDice = field(default_factory=lambda: FairDice(secrets.token_hex(32)))

    @property
    def commitment(self) -> str:
        return (self.saved.dice if self.saved else self.dice).commitment


def seat_players(
    inviter: Session, invited: Session, offer: Offer, joiner: Session
) -> Coroutine[Any, Any, None]:
    """Both are seated at once, so that neither can join another while the disk is at work."""
    hall = inviter.hall
    saved = hall.shelf.between(inviter.name, invited.name)
    sheet = saved if saved and offer.saved else _new_sheet(inviter, invited, offer)
    seats = (inviter, invited) if sheet.players[0] == inviter.name else (invited, inviter)
    return _open(Table(hall, sheet, seats), saved, joiner)


def _new_sheet(inviter: Session, invited: Session, offer: Offer) -> Sheet:
    terms, both = offer.terms, (inviter, invited)
    allowed = [player.account.settings.redoubles for player in both]
    redoubles = min(int(limit) if limit.isdigit() else _UNLIMITED_REDOUBLES for limit in allowed)
    rules = Rules(
        terms.length,
        crawford=any(player.has("crawford") for player in both),
        cubeless=terms.cubeless,
        jacoby=terms.jacoby,
        redoubles=0 if terms.length else redoubles,
        automatic_doubles=not terms.length and all(player.has("autodouble") for player in both),
    )
    return Sheet(
        next(inviter.hall.shelf.ids),
        (inviter.name, invited.name),
        terms,
        rules,
        offer.dice,
        secrets.choice(list(Colour)),
        int(time.time()),
    )


async def _open(table: Table, saved: Sheet | None, joiner: Session) -> None:
    hall, resumed = table.hall, saved is table.sheet
    try:
        if not saved:
            await hall.store.write(lambda db: matches.create(db, table.sheet))
        else:
            with hall.shelf.hold(saved):
                await (_load(table) if resumed else _discard(table, saved))
    except BaseException:
        table.clear()
        hall.lobby.announce(*table.seats)
        table.release()
        raise
    hall.shelf.put(table.sheet)
    hall.tables[table.sheet.id] = table
    for seat, player in enumerate(table.seats):
        player.offer = None
        hall.stop_watching(player)
        if not (table.played or table.sheet.terms.seed):
            table.nonces[seat], player.nonce = player.nonce, ""
            if player.extend and player.extend.nonce:
                table.awaited.add(seat)
    log.info(
        "match %d %s: %s", table.sheet.id, "resumes" if resumed else "starts", table.sheet.players
    )
    tell_start(table, joiner, resumed)
    table.busy = False
    table.begin()
    if not table.busy:
        table.release()


async def _load(table: Table) -> None:
    hall = table.hall
    stored = await outcome.load(hall, table.sheet)
    progress, game = await hall.slowly(lambda: replay(table.sheet.record(stored.actions)))
    sheet = replace(table.sheet, absent=None, waited=0)
    await hall.store.write(lambda db: matches.update(db, sheet))
    table.sheet, table.progress, table.steps = sheet, progress, stored.steps
    table.played += stored.actions.encode()
    game_length = sum(len(write_action(action) + matches.ACTION_END) for action in game.actions)
    table.game = game.start, len(table.played) - game_length
    if table.clocks and stored.reserves:
        table.clocks = Clocks(stored.reserves, table.clocks.delay)


async def _discard(table: Table, saved: Sheet) -> None:
    played = (await outcome.load(table.hall, saved)).actions
    discarded = outcome.Outcome(table.hall, saved, played, outcome.DISCARDED)

    def swap(db: Connection) -> None:
        discarded.save(db)
        matches.create(db, table.sheet)

    await table.hall.store.write(swap)
    discarded.settle()
