"""The `gnubg:ply=N` agent. Plies are in our counting, one more than GNU Backgammon's."""

from dataclasses import replace

from tdg_bots.bridges.gnubg.program import GnubgProcess, find_gnubg
from tdg_engine import Agent, Answer, InputError, MatchView, Play, Roll
from tdg_engine.agents.specs import check_options
from tdg_engine.rules.notation import parse_hops
from tdg_engine.rules.plays import check_steps
from tdg_protocol import YOU, Board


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
        return check_steps(view.position, roll, parse_hops(self._ask(view, roll)))

    def choose_double(self, view: MatchView) -> bool:
        return self._ask(view) == "double"

    def choose_take(self, view: MatchView) -> Answer:
        if view.on_roll:  # beavered, which gnubg's socket cannot judge
            return Answer.TAKE
        answer = Answer(self._ask(view, doubled=True))
        return Answer.TAKE if answer is Answer.BEAVER and not view.beavers else answer

    def close(self) -> None:
        while self._processes:
            self._processes.popitem()[1].close()

    def _ask(self, view: MatchView, roll: Roll | None = None, doubled: bool = False) -> str:
        """Show gnubg a board, and return its answer."""
        kind = view.cubeless, view.jacoby
        if kind not in self._processes:
            self._processes[kind] = GnubgProcess(self._settings(*kind))
        view = view if view.length else replace(view, score=(0, 0))
        post_crawford = view.length > 1 and 1 in view.away and not view.crawford
        board = Board(YOU, "other", view, roll=roll, doubled=doubled, post_crawford=post_crawford)
        try:
            return self._processes[kind].ask(str(board))
        except InputError:
            self.close()  # the next question starts it again
            raise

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
