"""The header of a new match: its rules, from the terms and both players' settings."""

import secrets
import time
from dataclasses import replace

import msgspec

from tdg_engine.rules import Match, Owner, Phase, Rules
from tdg_engine.runtime.errors import InputError
from tdg_protocol.fibs.board import Colour
from tdg_protocol.fibs.extensions import Terms
from tdg_protocol.fibs.fair_dice import FairDice
from tdg_protocol.fibs.records import MatchJson, write_match
from tdg_server.lobby.session import Session
from tdg_server.store.matches import MatchHeader

# What `set redoubles unlimited` comes to. The cube reaches its limit sooner.
_UNLIMITED_REDOUBLES = 99


def new_header(
    match_id: int, players: tuple[Session, Session], terms: Terms, dice: FairDice, tourney: int = 0
) -> MatchHeader:
    """Return the header of a match that starts now. The first colour is drawn at random."""
    allowed = [player.account.settings.redoubles for player in players]
    redoubles = min(int(limit) if limit.isdigit() else _UNLIMITED_REDOUBLES for limit in allowed)
    if terms.beavers:
        redoubles = max(redoubles, 1)
    rules = Rules(
        terms.length,
        crawford=bool(tourney) or any(player.has("crawford") for player in players),
        cubeless=terms.cubeless,
        jacoby=terms.jacoby,
        redoubles=0 if terms.length else redoubles,
        automatic_doubles=not terms.length and all(player.has("autodouble") for player in players),
    )
    names, colour = (players[0].name, players[1].name), secrets.choice(list(Colour))
    header = MatchHeader(
        match_id, names, terms, rules, dice, colour, int(time.time()), tourney=tourney
    )
    if not terms.start:
        return header
    start = set_up(terms, rules)
    position = msgspec.json.decode(write_match(start), type=MatchJson)
    return msgspec.structs.replace(
        header, rules=start.rules, score=start.score, position=position, altered=True
    )


def set_up(terms: Terms, rules: Rules) -> Match:
    """Return the match at the position that `terms` names, or raise `InputError`."""
    from tdg_engine.formats import parse_id  # Only a private server needs the formats.

    situation = parse_id(terms.start)
    view, seat = situation.view, terms.start_turn
    view.validate()
    if view.length != terms.length:
        kind = f"a {view.length} point match" if view.length else "an unlimited match"
        raise InputError(f"that position is from {kind}")
    if view.position.is_over:
        raise InputError("that game is over")
    phase = Phase.MOVING if situation.roll else Phase.ROLLING
    is_match_point = view.length > 1 and view.length - 1 in view.score
    return Match(
        replace(rules, crawford=rules.crawford or is_match_point),
        (view.score[seat], view.score[1 - seat]),
        Phase.DOUBLED if situation.doubled else phase,
        seat,
        view.position,
        None if situation.doubled else situation.roll,
        view.cube,
        {Owner.CENTRE: None, Owner.ME: seat, Owner.OPPONENT: 1 - seat}[view.owner],
        crawford=view.crawford,
        post_crawford=is_match_point and not view.crawford,
    )
