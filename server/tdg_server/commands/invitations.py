"""Agreeing on a match."""

from dataclasses import replace

from msgspec import structs

from tdg_engine.rules import Phase, Rules
from tdg_engine.runtime.errors import InputError
from tdg_protocol import commands, events
from tdg_protocol.fibs.events import Channel
from tdg_protocol.fibs.extensions import Declined, Invitation, Terms
from tdg_protocol.fibs.fair_dice import NONCE, FairDice
from tdg_protocol.fibs.replies import Problem, Remark
from tdg_server.commands.handling import handles, online, spend_chat
from tdg_server.commands.services import Services
from tdg_server.config.settings import Play
from tdg_server.lobby.invitations import Arrangement, Offer
from tdg_server.lobby.session import Session
from tdg_server.net.connection import Work, refuse
from tdg_server.play.headers import new_header, set_up
from tdg_server.store import matches
from tdg_server.store.directory import NOVICE_EXPERIENCE

_MAX_SEED_LENGTH = 200


@handles(commands.Invite)
def invite(server: Services, session: Session, command: commands.Invite) -> Work:
    if command.length is not None:
        return _invite_anew(server, session, command.name, Terms(command.length))
    # A client that has reconnected offers to resume, but a tournament resumes its own matches.
    named = server.accounts.get(command.name)
    is_other = named is not None and named is not session.account
    if (
        named
        and is_other
        and not session.opponent
        and server.tourney_runner.call(session, named.name)
    ):
        return None
    invited = _available(server, session, command.name)
    if not (saved := server.saved.between(session.name, invited.name)):
        raise refuse(Problem.NO_SAVED_MATCH, invited.name)
    _make_offer(server, session, invited, Offer(invited.name, saved.terms, saved))
    return None


@handles(commands.Challenge)
def challenge(server: Services, session: Session, command: commands.Challenge) -> Work:
    return _invite_anew(server, session, command.name, command.terms)


def _invite_anew(server: Services, session: Session, name: str, terms: Terms) -> Work:
    def make_offer(name: str) -> None:
        invited = _available(server, session, name)
        _make_offer(server, session, invited, _new_offer(server, session, invited, terms))

    async def ask_house_bot(named: Session) -> None:
        make_offer((await server.house_seats.free_seat(named, session)).name)

    named = online(server, name)
    if server.house_seats.bot_of(named.account) and not session.opponent:
        return ask_house_bot(named)
    make_offer(named.name)
    return None


def _available(server: Services, session: Session, name: str) -> Session:
    invited = online(server, name)
    if invited is session:
        raise refuse(Problem.INVITE_SELF)
    if session.opponent:
        raise refuse(Problem.ALREADY_PLAYING)
    _require_free(invited)
    if session.name in invited.gagged:
        raise refuse(Problem.GAGGED, invited.name)
    return invited


def _require_free(player: Session) -> None:
    if player.opponent:
        raise refuse(Problem.INVITED_BUSY, player.name)
    if not player.has("ready"):
        raise refuse(Problem.REFUSING_GAMES, player.name)


def _new_offer(server: Services, inviter: Session, invited: Session, terms: Terms) -> Offer:
    config = server.config
    if fault := _fault_of_terms(config.play, (inviter, invited), terms):
        raise refuse(Problem.BAD_TERMS, fault)
    if terms.length > config.play.longest_match:
        raise refuse(Problem.LIMIT, f"{config.play.longest_match} points in a match")
    has_guest = inviter.account.temporary or invited.account.temporary
    is_unusual = terms.cubeless or terms.seed or terms.start
    rated = terms.rated and terms.length > 0 and not (has_guest or is_unusual)
    novice = inviter.account.experience <= NOVICE_EXPERIENCE
    if rated and novice and terms.length > config.play.longest_novice_match:
        raise refuse(Problem.INEXPERIENCED)
    if len(server.saved.of(inviter.name)) >= config.limits.saved_matches:
        raise refuse(Problem.LIMIT, f"{config.limits.saved_matches} saved matches")
    offer = Offer(invited.name, replace(terms, rated=rated))
    return replace(offer, dice=FairDice.repeatable(terms.seed)) if terms.seed else offer


def _fault_of_terms(play: Play, players: tuple[Session, Session], terms: Terms) -> str | None:
    if terms.seed and not play.seeded_dice:
        return "this server rolls only secret dice"
    if len(terms.seed) > _MAX_SEED_LENGTH:
        return f"a seed has at most {_MAX_SEED_LENGTH} characters"
    if terms.length and (terms.games or terms.jacoby or terms.beavers):
        return "games, jacoby and beavers are for unlimited matches"
    if terms.games > play.longest_session:
        return f"a session has at most {play.longest_session} games"
    if terms.clock and not terms.clock.reserve + terms.clock.delay:
        return "the clock has no time on it"
    for player in players:
        if (terms.clock or terms.jacoby) and not player.extend:
            return f"the client of {player.name} cannot show clocks or the Jacoby rule"
        if terms.beavers and not player.extend:
            return f"the client of {player.name} allows beavers only by 'set redoubles'"
    return _fault_of_start(play, terms) if terms.start else None


def _fault_of_start(play: Play, terms: Terms) -> str | None:
    if not play.practice:
        return "only a private server starts a match at a position"
    try:
        set_up(terms, Rules(terms.length))
    except InputError as error:
        return str(error)
    return None


def _make_offer(server: Services, inviter: Session, invited: Session, offer: Offer) -> None:
    inviter.offer = offer
    if not inviter.has("ready"):
        settings = inviter.account.settings
        ready = structs.replace(settings, toggles=settings.toggles | {"ready"})
        server.accounts.apply_settings(inviter.account, ready)
        server.lobby.announce(inviter)
    _deliver(server, inviter, invited, offer)
    inviter.send(
        events.InvitationSent(invited.name, None if offer.saved else offer.terms.length),
        _invitation(inviter, offer),
    )
    if invited.away:
        inviter.send(Remark.IS_AWAY(invited.name, invited.away))


def _deliver(server: Services, inviter: Session, invited: Session, offer: Offer) -> None:
    invited.send(
        events.Invited(inviter.name, None if offer.saved else offer.terms.length),
        Remark.TYPE_JOIN(inviter.name),
    )
    if not offer.saved and (saved := server.saved.between(inviter.name, invited.name)):
        invited.send(events.SavedMatchWarning(saved.terms.length))
    invited.send(_invitation(inviter, offer))


def _invitation(inviter: Session, offer: Offer) -> Invitation:
    return Invitation(inviter.name, offer.to, offer.terms, bool(offer.saved), offer.commitment)


@handles(commands.Join)
def join(server: Services, session: Session, command: commands.Join) -> Work:
    if table := server.tables.of(session):
        opponent = table.seats[1 - session.seat]
        between_games = table.match.phase is Phase.OPENING and bool(table.played)
        named = server.lobby.find(command.name) if command.name else opponent
        if not between_games or named is not opponent:
            raise refuse(Problem.TWO_GAMES if command.name else Problem.JOIN_WHO)
        if not table.ready(session.seat):
            session.send(Remark.WAIT_FOR_JOIN(opponent.name))
        return None
    if not command.name:
        raise refuse(Problem.JOIN_WHO)
    return _accept(server, session, online(server, command.name))


def _accept(server: Services, session: Session, inviter: Session) -> Work:
    if inviter.opponent:
        raise refuse(Problem.INVITER_BUSY, inviter.name)
    if not ((offer := inviter.offer) and offer.to == session.name):
        raise refuse(Problem.NOT_INVITED, inviter.name)
    if not inviter.has("ready"):
        raise refuse(Problem.REFUSING_GAMES, inviter.name)
    saved = server.saved.between(session.name, inviter.name)
    if offer.saved and not (saved and saved.id == offer.saved.id):
        raise refuse(Problem.NO_SAVED_MATCH, inviter.name)
    if arrangement := offer.arrangement:
        arrangement.agreed.add(session.name)
        if inviter.name not in arrangement.agreed:
            session.send(Remark.WAIT_FOR_JOIN(inviter.name))
            return None
    if offer.saved and saved:
        return server.tables.seat(saved, session, inviter)
    is_first = arrangement and arrangement.first == session.name
    players = (session, inviter) if is_first else (inviter, session)
    header = new_header(next(server.saved.ids), players, offer.terms, offer.dice)
    return server.tables.seat(header, session, inviter)


@handles(commands.Arrange)
def arrange(server: Services, session: Session, command: commands.Arrange) -> None:
    if not server.config.is_director(session.name):
        raise refuse(Problem.NOT_A_DIRECTOR)
    first, second = online(server, command.first), online(server, command.second)
    if first is second:
        raise refuse(Problem.INVITE_SELF)
    for player in (first, second):
        _require_free(player)
    offer = replace(
        _new_offer(server, first, second, command.terms), arrangement=Arrangement(first.name)
    )
    for inviter, invited in ((first, second), (second, first)):
        inviter.offer = replace(offer, to=invited.name)
        server.lobby.followers.add(session, inviter.name)
        _deliver(server, inviter, invited, inviter.offer)
    session.send(_invitation(first, offer))


@handles(commands.Decline)
def decline(server: Services, session: Session, command: commands.Decline) -> None:
    inviter = online(server, command.name)
    if not ((offer := inviter.offer) and offer.to == session.name):
        raise refuse(Problem.NOT_INVITED, inviter.name)
    # An offer to resume stands, or its maker could be made to forfeit by being turned down.
    # So it can be declined again and again, which is chat.
    if offer.saved:
        spend_chat(server, session)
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
        for director in server.lobby.followers.about(session.name) - {inviter}:
            director.send(declined)
    session.send(Remark.DECLINED(inviter.name))


@handles(commands.Rematch)
async def rematch(server: Services, session: Session, command: commands.Rematch) -> None:
    results = await server.store.read(lambda db: matches.history(db, session.name))
    if not results:
        raise refuse(Problem.NO_SUCH_MATCH)
    last = max(results, key=lambda result: result.finished)
    opponent = _available(server, session, last.players[last.players[0] == session.name])
    terms, theirs = replace(last.terms, seed=""), opponent.offer
    if theirs and theirs.to == session.name and theirs.terms == terms and not theirs.saved:
        if starting := _accept(server, session, opponent):
            await starting
    else:
        _make_offer(server, session, opponent, _new_offer(server, session, opponent, terms))


@handles(commands.Nonce)
def nonce(server: Services, session: Session, command: commands.Nonce) -> None:
    if not NONCE.fullmatch(command.text):
        raise refuse(Problem.USAGE, "nonce WORD, of 1 to 64 letters, digits, - and _.")
    table = server.tables.of(session)
    if table and not table.takes_nonces:
        raise refuse(Problem.TOO_LATE_FOR_NONCE)
    if table:
        table.nonces[session.seat] = command.text
        table.ready(session.seat)
    else:
        session.nonce = command.text
    # A client that sends its nonces by itself has no use for a receipt.
    if not (table and session.extend and session.extend.nonce):
        session.send(Remark.NONCE_SET())
