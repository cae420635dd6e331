"""Agreeing on a match, and giving one up."""

from dataclasses import replace
from functools import partial

from tdg_engine.rules import Phase
from tdg_protocol import commands, events
from tdg_protocol.fibs.events import Channel
from tdg_protocol.fibs.extensions import Declined, Invitation, Terms
from tdg_protocol.fibs.fair_dice import NONCE, FairDice
from tdg_protocol.fibs.replies import Problem, Remark
from tdg_server.connection import Work
from tdg_server.handlers.game import table_of
from tdg_server.handlers.registry import handles, online, refuse, spend_chat
from tdg_server.play.invitations import Arrangement, Offer, seat_players
from tdg_server.play.outcome import CONCEDED, forfeit_saved
from tdg_server.session import Session
from tdg_server.store import accounts, matches
from tdg_server.store.matches import Sheet

_NOVICE_EXPERIENCE = 50
_MAX_SEED_LENGTH = 200


@handles(commands.Invite)
def invite(session: Session, command: commands.Invite) -> None:
    invited = _available(session, command.name)
    if command.length is not None:
        offer = _new_offer(session, invited, Terms(command.length))
    elif saved := session.hall.shelf.between(session.name, invited.name):
        offer = Offer(invited.name, saved.terms, saved)
    else:
        raise refuse(Problem.NO_SAVED_MATCH, invited.name)
    _make_offer(session, invited, offer)


@handles(commands.Challenge)
def challenge(session: Session, command: commands.Challenge) -> None:
    invited = _available(session, command.name)
    _make_offer(session, invited, _new_offer(session, invited, command.terms))


def _available(session: Session, name: str) -> Session:
    invited = online(session, name)
    if invited is session:
        raise refuse(Problem.INVITE_SELF)
    if session.table:
        raise refuse(Problem.ALREADY_PLAYING)
    _require_free(invited)
    if session.name in invited.gagged:
        raise refuse(Problem.GAGGED, invited.name)
    return invited


def _require_free(player: Session) -> None:
    if player.table:
        raise refuse(Problem.INVITED_BUSY, player.name)
    if not player.has("ready"):
        raise refuse(Problem.REFUSING_GAMES, player.name)


def _new_offer(inviter: Session, invited: Session, terms: Terms) -> Offer:
    config = inviter.hall.config
    if fault := _fault_of_terms(inviter, invited, terms):
        raise refuse(Problem.BAD_TERMS, fault)
    if terms.length > config.play.longest_match:
        raise refuse(Problem.LIMIT, f"{config.play.longest_match} points in a match")
    rated = terms.rated and terms.length > 0 and not (terms.cubeless or terms.seed)
    novice = inviter.account.experience <= _NOVICE_EXPERIENCE
    if rated and novice and terms.length > config.play.longest_novice_match:
        raise refuse(Problem.INEXPERIENCED)
    if len(inviter.hall.shelf.of(inviter.name)) >= config.limits.saved_matches:
        raise refuse(Problem.LIMIT, f"{config.limits.saved_matches} saved matches")
    offer = Offer(invited.name, replace(terms, rated=rated))
    return replace(offer, dice=FairDice.repeatable(terms.seed)) if terms.seed else offer


def _fault_of_terms(inviter: Session, invited: Session, terms: Terms) -> str | None:
    play = inviter.hall.config.play
    if terms.seed and not play.seeded_dice:
        return "this server rolls only secret dice"
    if len(terms.seed) > _MAX_SEED_LENGTH:
        return f"a seed has at most {_MAX_SEED_LENGTH} characters"
    if terms.length and (terms.games or terms.jacoby):
        return "games and jacoby are for unlimited matches"
    if terms.games > play.longest_session:
        return f"a session has at most {play.longest_session} games"
    if terms.clock and not terms.clock.reserve + terms.clock.delay:
        return "the clock has no time on it"
    for player in (inviter, invited):
        if (terms.clock or terms.jacoby) and not player.extend:
            return f"the client of {player.name} cannot show clocks or the Jacoby rule"
    return None


def _make_offer(inviter: Session, invited: Session, offer: Offer) -> None:
    hall = inviter.hall
    inviter.offer = offer
    if not inviter.has("ready"):
        settings = inviter.account.settings
        settings = inviter.account.settings = replace(
            settings, toggles=settings.toggles | {"ready"}
        )
        hall.store.write_later(
            partial(accounts.update, name=inviter.name, settings=settings.to_json())
        )
        hall.lobby.announce(inviter)
    _deliver(inviter, invited, offer)
    inviter.send(
        events.InvitationSent(invited.name, None if offer.saved else offer.terms.length),
        _invitation(inviter, offer),
    )
    if invited.away:
        inviter.send(Remark.IS_AWAY(invited.name, invited.away))


def _deliver(inviter: Session, invited: Session, offer: Offer) -> None:
    invited.send(
        events.Invited(inviter.name, None if offer.saved else offer.terms.length),
        Remark.TYPE_JOIN(inviter.name),
    )
    if not offer.saved and (saved := inviter.hall.shelf.between(inviter.name, invited.name)):
        invited.send(events.SavedMatchWarning(saved.terms.length))
    invited.send(_invitation(inviter, offer))


def _invitation(inviter: Session, offer: Offer) -> Invitation:
    return Invitation(inviter.name, offer.to, offer.terms, bool(offer.saved), offer.commitment)


@handles(commands.Join)
def join(session: Session, command: commands.Join) -> Work:
    if table := session.table:
        opponent = table.seats[1 - session.seat]
        between_games = table.match.phase is Phase.OPENING and bool(table.played)
        named = session.hall.find(command.name) if command.name else opponent
        if not between_games or named is not opponent:
            raise refuse(Problem.TWO_GAMES if command.name else Problem.JOIN_WHO)
        if not table.ready(session.seat):
            session.send(Remark.WAIT_FOR_JOIN(opponent.name))
        return None
    if not command.name:
        raise refuse(Problem.JOIN_WHO)
    return _accept(session, online(session, command.name))


def _accept(session: Session, inviter: Session) -> Work:
    if inviter.table:
        raise refuse(Problem.INVITER_BUSY, inviter.name)
    if not ((offer := inviter.offer) and offer.to == session.name):
        raise refuse(Problem.NOT_INVITED, inviter.name)
    if not inviter.has("ready"):
        raise refuse(Problem.REFUSING_GAMES, inviter.name)
    saved = session.hall.shelf.between(session.name, inviter.name)
    if offer.saved and not (saved and saved.id == offer.saved.id):
        raise refuse(Problem.NO_SAVED_MATCH, inviter.name)
    if arrangement := offer.arrangement:
        arrangement.agreed.add(session.name)
        if inviter.name not in arrangement.agreed:
            session.send(Remark.WAIT_FOR_JOIN(inviter.name))
            return None
        if arrangement.first == session.name:
            return seat_players(session, inviter, offer, joiner=session)
    return seat_players(inviter, session, offer, joiner=session)


@handles(commands.Arrange)
def arrange(session: Session, command: commands.Arrange) -> None:
    hall = session.hall
    if not {"*", session.name.lower()} & {name.lower() for name in hall.config.directors}:
        raise refuse(Problem.NOT_A_DIRECTOR)
    first, second = online(session, command.first), online(session, command.second)
    if first is second:
        raise refuse(Problem.INVITE_SELF)
    for player in (first, second):
        _require_free(player)
    offer = replace(_new_offer(first, second, command.terms), arrangement=Arrangement(first.name))
    for inviter, invited in ((first, second), (second, first)):
        inviter.offer = replace(offer, to=invited.name)
        hall.followers.add(session, inviter.name)
        _deliver(inviter, invited, inviter.offer)
    session.send(_invitation(first, offer))


@handles(commands.Decline)
def decline(session: Session, command: commands.Decline) -> None:
    inviter = online(session, command.name)
    if not ((offer := inviter.offer) and offer.to == session.name):
        raise refuse(Problem.NOT_INVITED, inviter.name)
    # An offer to resume stands, or its maker could be made to forfeit by being turned down.
    # So it can be declined again and again, which is chat.
    if offer.saved:
        spend_chat(session)
    else:
        inviter.offer = None
    heard = session.name not in inviter.gagged
    reason = command.text if command.text and heard else "No, thank you."
    declined = Declined(session.name, reason)
    if inviter.extend:
        inviter.send(declined)
    elif heard:
        inviter.send(events.Said(Channel.TELL, session.name, reason))
    if offer.arrangement:
        for director in session.hall.followers.about(session.name) - {inviter}:
            director.send(declined)
    session.send(Remark.DECLINED(inviter.name))


@handles(commands.Rematch)
async def rematch(session: Session, command: commands.Rematch) -> None:
    results = await session.hall.store.read(lambda db: matches.history(db, session.name))
    if not results:
        raise refuse(Problem.NO_SUCH_MATCH)
    last = max(results, key=lambda result: result.finished)
    opponent = _available(session, last.players[last.players[0] == session.name])
    terms, theirs = replace(last.terms, seed=""), opponent.offer
    if theirs and theirs.to == session.name and theirs.terms == terms and not theirs.saved:
        if starting := _accept(session, opponent):
            await starting
    else:
        _make_offer(session, opponent, _new_offer(session, opponent, terms))


@handles(commands.Nonce)
def nonce(session: Session, command: commands.Nonce) -> None:
    if not NONCE.fullmatch(command.text):
        raise refuse(Problem.USAGE, "nonce WORD, of 1 to 64 letters, digits, - and _.")
    table = session.table
    if table and (table.played or table.sheet.terms.seed):
        raise refuse(Problem.TOO_LATE_FOR_NONCE)
    if table:
        table.nonces[session.seat] = command.text
        table.ready(session.seat)
    else:
        session.nonce = command.text
    # A client that sends its nonces by itself has no use for a receipt.
    if not (table and session.extend and session.extend.nonce):
        session.send(Remark.NONCE_SET())


@handles(commands.Forfeit)
def forfeit(session: Session, command: commands.Forfeit) -> Work:
    opponent = session.opponent
    if not command.name or (opponent and opponent.name.lower() == command.name.lower()):
        table_of(session).forfeit(session.seat, CONCEDED)
        return None
    sheet = _saved_with(session, command.name)
    return forfeit_saved(session.hall, sheet, sheet.players.index(session.name), CONCEDED)


@handles(commands.Adjourn)
async def adjourn(session: Session, command: commands.Adjourn) -> None:
    hall, sheet = session.hall, _saved_with(session, command.name)
    seat = sheet.players.index(session.name)
    if sheet.absent == seat:
        raise refuse(Problem.USAGE, "only the player who stayed can adjourn a match.")
    if sheet.absent is not None:
        with hall.shelf.hold(sheet):
            sheet = replace(sheet, absent=None)
            await hall.store.write(partial(matches.update, sheet=sheet))
            hall.shelf.put(sheet)
    session.send(Remark.ADJOURNED(sheet.players[1 - seat]))


def _saved_with(session: Session, name: str) -> Sheet:
    account, opponent = session.hall.account(name), session.opponent
    sheet = account and session.hall.shelf.between(session.name, account.name)
    if not sheet or (opponent and opponent.account is account):
        raise refuse(Problem.NO_SAVED_GAME, name)
    return sheet
