"""The `gnubg:ply=N` agent. Plies are in our counting, one more than GNU Backgammon's."""

from dataclasses import replace
from functools import cached_property

from tdg_bots.bridges.gnubg.program import GnubgProcess, find_gnubg
from tdg_engine import Agent, Answer, MatchView, Play, Roll
from tdg_engine.agents.specs import check_options
from tdg_engine.rules.notation import parse_hops
from tdg_protocol import YOU, Board

_LONGEST_MATCH = 64  # that gnubg can play
# After the Crawford game the trailer doubles this at once, and the leader has no use for the cube.
_TRAILERS_DOUBLE = MatchView(length=7, score=(1, 6))


def make_agent(options: dict[str, str]) -> Agent:
    """Return the agent that `gnubg:OPTIONS` names. The program starts when it is first asked."""
    check_options("gnubg", options, {"ply": ("[1-4]", "1, 2, 3 or 4")})
    find_gnubg()
    return GnubgAgent(int(options.get("ply", 1)))


class GnubgAgent(Agent):
    """GNU Backgammon as a player. It moves and handles the cube, but never resigns."""

    def __init__(self, ply: int) -> None:
        self._ply = ply
        # A board line cannot say that a game is cubeless or Jacoby, so each kind has a process.
        self._processes: dict[tuple[bool, bool], GnubgProcess] = {}

    def choose_play(self, view: MatchView, roll: Roll) -> Play:
        return view.position.play_from_steps(roll, parse_hops(self._ask_on_roll(view, roll)))

    def choose_double(self, view: MatchView) -> bool:
        return self._ask_on_roll(view) == "double"

    def choose_take(self, view: MatchView) -> Answer:
        if view.on_roll:  # This is a beaver of gnubg's own double, which its socket cannot judge.
            return Answer.TAKE
        answer = Answer(self._ask(view, doubled=True))
        return Answer.TAKE if answer is Answer.BEAVER and not view.beavers else answer

    def close(self) -> None:
        while self._processes:
            self._processes.popitem()[1].close()

    @cached_property
    def _reverses_score(self) -> bool:
        """Whether this gnubg gives the player on roll the other's score, as 1.07 and 1.08 do.

        They read the score rightly when they are doubled. Asking, and not assuming, keeps the
        agent right with a release that mends this.
        """
        return self._ask(_TRAILERS_DOUBLE) != "double"

    def _ask_on_roll(self, view: MatchView, roll: Roll | None = None) -> str:
        if view.length and self._reverses_score:
            view = replace(view, score=(view.score[1], view.score[0]))
        return self._ask(view, roll)

    def _ask(self, view: MatchView, roll: Roll | None = None, doubled: bool = False) -> str:
        """Show gnubg a board, and return its answer."""
        view = _with_score_in_range(view)
        post_crawford = view.length > 1 and 1 in view.away and not view.crawford
        board = Board(YOU, "other", view, roll=roll, doubled=doubled, post_crawford=post_crawford)
        return self._process_for(view).ask(str(board))

    def _process_for(self, view: MatchView) -> GnubgProcess:
        rules = view.cubeless, view.jacoby
        if rules in self._processes and self._processes[rules].is_thinking:
            self._processes.pop(rules).close()  # Its next line would answer the wrong question.
        if rules not in self._processes:
            self._processes[rules] = GnubgProcess(self._settings(*rules))
        return self._processes[rules]

    def _settings(self, cubeless: bool, jacoby: bool) -> list[str]:
        """Return the commands that make a new gnubg play at our level and by these rules."""
        settings = ["set threads 1", f"set jacoby {'on' if jacoby else 'off'}"]
        for decision in ("chequerplay", "cubedecision"):
            prefix = f"set evaluation {decision}"
            settings += [
                f"{prefix} type evaluation",
                f"{prefix} evaluation plies {self._ply - 1}",
                f"{prefix} evaluation prune {'on' if self._ply > 1 else 'off'}",
                f"{prefix} evaluation cubeful {'off' if cubeless else 'on'}",
            ]
        return ["set evaluation sameasanalysis off", *settings]


def _with_score_in_range(view: MatchView) -> MatchView:
    """Return a view that gnubg can take: money at 0-0, or no longer a match than it can play."""
    if not view.length:
        return replace(view, score=(0, 0))
    length = min(view.length, _LONGEST_MATCH)
    mine, theirs = (max(length - away, 0) for away in view.away)
    return replace(view, length=length, score=(mine, theirs))
