"""Looking at boards, one's own or other people's."""

from tdg_protocol import commands, events
from tdg_protocol.fibs.replies import Problem, Remark
from tdg_server.commands.chat import toggle_listed
from tdg_server.commands.handling import announce, handles, online
from tdg_server.commands.services import Services
from tdg_server.lobby.session import Session
from tdg_server.net.connection import refuse


def _show_board(server: Services, viewer: Session, player: Session) -> None:
    table = server.tables.of(player)
    if not (table and table.is_open):
        raise refuse(Problem.IS_NOT_PLAYING, player.name)
    viewer.send(*table.narrator(viewer, player.seat).board(table.match))


@handles(commands.Board)
def board(server: Services, session: Session, command: commands.Board) -> None:
    if not (session.opponent or session.watching):
        raise refuse(Problem.NOT_PLAYING)
    _show_board(server, session, session.watching or session)


@handles(commands.Look)
def look(server: Services, session: Session, command: commands.Look) -> None:
    if not command.name:
        raise refuse(Problem.LOOK_AT_WHO)
    player = online(server, command.name)
    if session.name in player.blinded:
        raise refuse(Problem.NO_LOOKING, player.name)
    _show_board(server, session, player)


@handles(commands.Pip)
def pip(server: Services, session: Session, command: commands.Pip) -> None:
    player = session.watching or session
    if not (table := server.tables.of(player)):
        if session.watching:
            raise refuse(Problem.IS_NOT_PLAYING, player.name)
        raise refuse(Problem.NOT_PLAYING_OR_WATCHING)
    seat, opponent = player.seat, table.seats[1 - player.seat]
    if player is session and not session.has("allowpip"):
        raise refuse(Problem.PIP_OFF)
    if player is session and not opponent.has("allowpip"):
        raise refuse(Problem.PIP_REFUSED, opponent.name)
    mine, theirs = table.match.position_for(seat).pip_counts()
    session.send(
        Remark.PIPS(table.narrator(session, seat).names[seat], mine, opponent.name, theirs)
    )


@handles(commands.Watch)
def watch(server: Services, session: Session, command: commands.Watch) -> None:
    if not command.name:
        raise refuse(Problem.WATCH_WHO)
    player = online(server, command.name, Problem.NO_ONE_TO_WATCH)
    if player is session:
        raise refuse(Problem.WATCH_SELF)
    if session.opponent:
        raise refuse(Problem.WATCH_WHILE_PLAYING)
    if session.name in player.blinded:
        raise refuse(Problem.BLINDED, player.name)
    if session.watching:
        session.send(Remark.WATCH_SWITCHED(session.watching.name))
        server.lobby.stop_watching(session)
    session.watching = player
    player.watchers[session] = None
    session.send(events.Watching(player.name))
    announce(server, session)
    player.send(Remark.NOW_WATCHED(session.name))
    if not (table := server.tables.of(player)):
        session.send(Remark.NOTHING_TO_WATCH(player.name))
    elif table.is_open:
        table.seats[1 - player.seat].send(Remark.OPPONENT_WATCHED(session.name, player.name))
        session.send(table.info(resumed=True))
        table.send_game_so_far(session)
        session.send(table.state(player.seat, False, running=True))


@handles(commands.Unwatch)
def unwatch(server: Services, session: Session, command: commands.Unwatch) -> None:
    if not session.watching:
        raise refuse(Problem.NOT_WATCHING)
    session.send(events.Watching(session.watching.name, started=False))
    server.lobby.stop_watching(session)
    announce(server, session)


@handles(commands.Blind)
def blind(server: Services, session: Session, command: commands.Blind) -> None:
    if not command.name:
        session.send(Remark.BLINDED_USERS(",".join(sorted(session.blinded)) or "none"))
        return
    name, blinded = toggle_listed(server, session, session.blinded, command.name)
    session.send((Remark.BLIND if blinded else Remark.UNBLIND)(name))
    watcher = server.lobby.get(name)
    if blinded and watcher and watcher.watching is session:
        watcher.send(Remark.BANNED_FROM_WATCHING(session.name))
        unwatch(server, watcher, commands.Unwatch())
