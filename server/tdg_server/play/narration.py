"""What a player, or someone who watches that player, is told of a match."""

from collections.abc import Callable, Iterable, Iterator

from tdg_engine.rules import Match, Phase, Record
from tdg_engine.rules import events as happened
from tdg_protocol import events
from tdg_protocol.fibs import listings
from tdg_protocol.fibs.board import Board, checkers_to_move, write_board
from tdg_protocol.fibs.replies import Remark
from tdg_protocol.fibs.text import YOU
from tdg_protocol.fibs.text_board import draw_board
from tdg_server.net.style import Line, Style
from tdg_server.play.steps import ChosenBy, Transition
from tdg_server.store.matches import MatchHeader


class Narrator:
    """A narrator words a match for one reader, who sees it from `seat`."""

    __slots__ = ("header", "me", "names", "seat", "style")

    def __init__(self, header: MatchHeader, seat: int, playing: bool, style: Style) -> None:
        self.header = header
        self.seat = seat
        self.style = style
        self.me = seat if playing else None
        first, second = header.players
        self.names = (YOU if self.me == 0 else first, YOU if self.me == 1 else second)

    def board(self, match: Match) -> list[Line]:
        seat, names, colour = self.seat, self.names, self.header.colour(match, self.seat)
        if self.style.boardstyle == 3:
            return [write_board(match, seat, names[seat], names[1 - seat], colour)]
        board = Board.from_match(match, seat, names[seat], names[1 - seat], colour)
        return ["", *draw_board(board, self.style.boardstyle, self.header.players[seat]), ""]

    def tell(self, transitions: Iterable[Transition], game: Callable[[], Record]) -> list[Line]:
        """Return the lines for a step. `game` gives the game's record, for a list of its moves."""
        lines: list[Line] = []
        tied = False
        for transition in transitions:
            for event in transition.events:
                if isinstance(event, happened.Moved):
                    lines += self._moved(transition, event)
                elif isinstance(event, happened.Rolled):
                    lines.append(events.Rolled(self.names[event.seat], event.roll))
                    if self.style.boards and self.style.moreboards:
                        lines += self.board(transition.after)
                elif isinstance(event, happened.Opened | happened.OpeningTied):
                    lines += self._opening(transition.after, event, first=not tied)
                    tied = True
                elif isinstance(event, happened.GameWon):
                    lines.append(self._game_won(event))
                    if self.style.moves:
                        lines += list_moves(self.header, game())
                else:
                    lines += self._offer(transition.after, event)
        return lines

    def prompt(self, match: Match) -> list[Line]:
        """Return what a player is asked at the start of a turn, or after rolling."""
        if match.turn != self.me or match.resignation:
            return []
        if match.roll:
            return [events.PleaseMove(checkers_to_move(match.position, match.roll))]
        return [events.RollOrDouble()] if match.phase is Phase.ROLLING else []

    def open_question(self, match: Match) -> list[Line]:
        """Return the lines that take up a match in the middle of a game."""
        lines: list[Line] = []
        if self.style.roll_on_resume and match.roll and match.turn == self.me:
            lines.append(events.Rolled(YOU, match.roll))
        if self.style.boards:
            lines += self.board(match)
        return [*lines, *self._repeat_offer(match), *self.prompt(match)]

    def _repeat_offer(self, match: Match) -> list[Line]:
        """Return the double or resignation that a resumed match still needs an answer to."""
        if offer := match.resignation:
            points = match.points_for(offer.level)
            return self._offer(match, happened.ResignationOffered(offer.seat, points))
        if match.phase is not Phase.DOUBLED or match.to_act is None:
            return []
        return self._offer(
            match, happened.Doubled(1 - match.to_act, 2 * match.cube, match.redoubled > 0)
        )

    def score(self, match: Match) -> events.Score:
        seat, other, players = self.seat, 1 - self.seat, self.header.players
        return events.Score(
            match.rules.length, players[seat], match.score[seat], players[other], match.score[other]
        )

    def _opening(
        self, match: Match, event: happened.Opened | happened.OpeningTied, first: bool
    ) -> Iterator[Line]:
        seat, other, names = self.seat, 1 - self.seat, self.names
        dice = (event.roll.first, event.roll.second)
        if first:
            yield events.GameStarted(names[other])
        yield events.OpeningRolled(names[seat], dice[seat], names[other], dice[other])
        if isinstance(event, happened.Opened):
            yield events.FirstMove(names[event.seat])
            if self.style.boards:
                yield from self.board(match)
        elif event.cube_turned:
            yield events.AutomaticDouble(event.cube)

    def _moved(self, transition: Transition, event: happened.Moved) -> list[Line]:
        seat, style = event.seat, self.style
        if not event.play.steps:
            return [events.CannotMove(self.names[seat])]
        lines: list[Line] = []
        if seat != self.me or transition.chosen_by is not ChosenBy.PLAYER:
            hops = self.header.colour(transition.before, seat).renumber(event.play.steps)
            if transition.chosen_by is ChosenBy.FORCED:
                lines.append(events.OnlyMove(hops))
            elif transition.chosen_by is ChosenBy.GREEDY or seat == self.me:
                sources = tuple(source for source, _ in hops)
                lines.append(
                    events.BoreOff(sources, greedy=transition.chosen_by is ChosenBy.GREEDY)
                )
            if seat != self.me:
                lines.append(events.Moved(self.names[seat], hops))
        if transition.after.phase is not Phase.ROLLING or not style.boards:
            return lines
        if style.autoboard:
            return lines + self.board(transition.after)
        return lines or [Remark.DONE()]

    def _offer(self, match: Match, event: happened.Event) -> list[Line]:
        names, watching, again = self.names, self.me is None, match.may_redouble
        match event:
            case happened.Doubled(seat, _, instant) if watching:
                return [events.Redoubled(names[seat]) if instant else events.Doubled(names[seat])]
            case happened.Doubled(seat, _, False):
                return [events.Doubled(names[seat], names[1 - seat], again)]
            case happened.Doubled(seat, value) if seat == self.me:
                waiting = events.AnswerAwaited(names[1 - seat], again)
                return [events.Redoubled(YOU, value // 2), waiting]
            case happened.Doubled(seat, value):
                return [events.Redoubled(names[seat], value, again)]
            case happened.Took(seat, value, instant):
                return [events.Took(names[seat], 0 if watching else value, instant)]
            case happened.ResignationOffered(seat, points):
                return [events.ResignationOffered(names[seat], names[1 - seat], points)]
            case happened.ResignationRejected(seat):
                return [events.ResignationRejected(names[seat])]
        return []

    def _game_won(self, event: happened.GameWon) -> Line:
        winner, loser = self.names[event.seat], self.names[1 - event.seat]
        if event.ending is happened.Ending.DROPPED:
            return events.Dropped(loser, winner, event.points)
        if event.ending is happened.Ending.RESIGNED:
            return events.ResignationAccepted(winner, event.points)
        return events.GameWon(winner, event.points, you_lost=loser == YOU)


def list_moves(header: MatchHeader, game: Record) -> list[str]:
    """Return the moves of one game, as `oldmoves` lists them."""
    colour = header.first_colour.other if game.start.games_played % 2 else header.first_colour
    everything = [event for moment in game.replay() for event in moment.events]
    return list(listings.old_moves(header.players, colour, game.start, everything))
