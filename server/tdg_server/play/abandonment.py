"""Forfeits for walking out.

Time counts against the absent player only while the other is online and has not been invited to
resume, so neither a stopped server nor an opponent who hides can cost anyone a match.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

from tdg_protocol.fibs.replies import Remark
from tdg_server.connection import RefusalError
from tdg_server.hall import Hall
from tdg_server.play.outcome import ABANDONED, forfeit_saved
from tdg_server.session import Session
from tdg_server.store import matches
from tdg_server.store.matches import Sheet
from tdg_server.store.writer import StoreError

# A restart forgets at most so much of a wait, in the absent player's favour.
_SAVE_SECONDS = 300


async def count_waiting(hall: Hall, seconds: float) -> None:
    overdue = []
    for sheet in list(hall.shelf.walked_out.values()):
        if not (_is_waiting(hall, sheet) and (grace := _grace(hall, sheet))):
            continue
        waited = replace(sheet, waited=sheet.waited + seconds)
        hall.shelf.put(waited)
        if waited.waited >= grace:
            overdue.append(sheet.id)
        elif waited.waited // _SAVE_SECONDS > sheet.waited // _SAVE_SECONDS:
            hall.store.write_later(partial(matches.update, sheet=waited))
    for match_id in overdue:
        due = hall.shelf.walked_out.get(match_id)
        if due and due.absent is not None and _is_waiting(hall, due):
            with suppress(StoreError, RefusalError):
                await forfeit_saved(hall, due, due.absent, ABANDONED)


def warn_of_forfeits(session: Session) -> None:
    """Old client programs are spared a line that they would not expect."""
    if session.client and not session.extend:
        return
    for opponent, sheet in session.hall.shelf.of(session.name).items():
        absent = sheet.absent == sheet.players.index(session.name)
        if absent and (grace := _grace(session.hall, sheet)):
            session.send(Remark.FORFEIT_WARNING(opponent, _duration(grace - sheet.waited)))


def _is_waiting(hall: Hall, sheet: Sheet) -> bool:
    assert sheet.absent is not None
    absent, stayer = (
        hall.lobby.get(sheet.players[seat]) for seat in (sheet.absent, 1 - sheet.absent)
    )
    if not stayer or hall.shelf.is_held(sheet) or (absent and absent.opponent is stayer):
        return False
    if not absent:
        return True
    # An invitation cannot be accepted once its maker has turned `ready` off.
    offer = absent.offer if absent.has("ready") else None
    offered = offer and offer.saved and offer.to == stayer.name
    invitable = stayer.has("ready") and not stayer.table and absent.name not in stayer.gagged
    return invitable and not offered


def _grace(hall: Hall, sheet: Sheet) -> float:
    assert sheet.absent is not None
    play = hall.config.play
    if sheet.terms.clock:
        return play.reconnect_seconds
    stayer = hall.accounts[sheet.players[1 - sheet.absent].lower()]
    return play.abandon_bot_seconds if stayer.settings.bot else play.abandon_seconds


def _duration(seconds: float) -> str:
    unit, size = (
        ("hours", 3600) if seconds > 7200 else ("minutes", 60) if seconds > 120 else ("seconds", 1)
    )
    return f"{math.floor(max(0, seconds) / size)} {unit}"
