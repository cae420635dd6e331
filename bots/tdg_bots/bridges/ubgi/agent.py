"""The `ubgi:COMMAND` agent, which asks a program that speaks UBGI."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from tdg_bots.bridges.ubgi.program import EngineProcess, command_words
from tdg_engine import Agent, InputError, MatchView, Play, Position, Roll
from tdg_engine.formats import position_id
from tdg_engine.runtime.errors import quoted
from tdg_protocol import ubgi

GREETING_SECONDS = 60
READY_SECONDS = 300  # an engine loads its weights, and ours may have to compile
PROBE_SECONDS = 30
ANSWER_SECONDS = 600  # a bot or a tournament has a shorter limit of its own
_SEEDS = 2**31  # so that a seed fits a signed 32-bit number

Kind = TypeVar("Kind", bound=ubgi.Reply)


def make_agent(options: dict[str, str]) -> Agent:
    """Return the agent that `ubgi:COMMAND` names. The program starts when it is first needed."""
    folder = Path(options["folder"])
    return UbgiAgent(command_words(options["command"], folder), folder)


class UbgiAgent(Agent):
    """A UBGI engine as a player. An engine that fails is started again for the next decision.

    `has_cube` is known once it has started. UBGI has no way to ask for a take, so it always takes.
    """

    has_cube = answers_doubles = False

    def __init__(self, words: list[str], folder: Path) -> None:
        self._words, self._folder = words, folder
        self._process: EngineProcess | None = None
        self._keys: set[str] = set()
        self._is_probed = self._reads_xgid = False

    def warm_up(self) -> None:
        self._ready_process()

    def reseed(self, seed: int) -> None:
        process = self._ready_process()
        if ubgi.SEED in self._keys:  # An engine that refuses the seed still plays.
            _replies_to(process, [ubgi.Set(ubgi.SEED, str(seed % _SEEDS))], READY_SECONDS)

    def choose_play(self, view: MatchView, roll: Roll) -> Play:
        process = self._ready_process()
        question = [self._position(view), ubgi.Dice(roll), ubgi.Go()]
        if view.position.mine == Position.start().mine:  # our first turn of a game
            question.insert(0, ubgi.NewGame())
        text = _answer(process, question, ubgi.BestMove, ANSWER_SECONDS).play
        try:
            return view.position.parse_play("" if text.lower() == ubgi.PASS else text, roll)
        except InputError as error:
            asked = f"{roll} in {position_id(view.position)}"
            raise InputError(f"the engine played {quoted(text)} with {asked}: {error}") from None

    def choose_double(self, view: MatchView) -> bool:
        process = self._ready_process()
        if not self.has_cube:
            return False
        question = [self._position(view), ubgi.Go(ubgi.CUBE)]
        return _answer(process, question, ubgi.BestCube, ANSWER_SECONDS).double

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            process.close()

    def _position(self, view: MatchView) -> ubgi.Command:
        """Return the command for a position, with the score and the cube if they can be told."""
        if not self._reads_xgid or (view.cubeless and not view.length):
            return ubgi.SetPosition(ubgi.GNUBGID, position_id(view.position))
        # An XGID says that there is no cube by a limit of 1.
        return ubgi.SetPosition(
            ubgi.XGID, replace(view, max_cube=1).xgid() if view.cubeless else view.xgid()
        )

    def _ready_process(self) -> EngineProcess:
        """Return an engine that waits for a command, starting one if need be."""
        if self._process and self._process.is_in_step:
            return self._process
        self.close()
        process = self._process = EngineProcess(self._words, self._folder)
        try:
            greeting = process.ask([ubgi.Ubgi()], ubgi.UbgiOk, GREETING_SECONDS)
            self._keys = {reply.name for reply in greeting if isinstance(reply, ubgi.Key)}
            _answer(process, [ubgi.IsReady()], ubgi.ReadyOk, READY_SECONDS)
        except InputError:
            self.close()
            raise
        if not self._is_probed:
            self._is_probed = True
            with suppress(InputError):  # An engine may crash on a command that it does not know.
                self._probe(process)
        return self._ready_process()

    def _probe(self, process: EngineProcess) -> None:
        """Find out whether the engine knows two optional commands: `go cube`, and then XGIDs."""
        start = MatchView()
        replies = _replies_to(process, [self._position(start), ubgi.Go(ubgi.CUBE)], PROBE_SECONDS)
        self.has_cube = ubgi.BestCube in replies
        if self.has_cube:
            replies = _replies_to(
                process, [ubgi.SetPosition(ubgi.XGID, start.xgid())], PROBE_SECONDS
            )
            self._reads_xgid = ubgi.Error not in replies


def _replies_to(
    process: EngineProcess, commands: list[ubgi.Command], seconds: float
) -> set[type[ubgi.Reply]]:
    """Return the kinds of reply to commands that may get an answer, an error or silence."""
    return set(map(type, process.ask([*commands, ubgi.IsReady()], ubgi.ReadyOk, seconds)))


def _answer(
    process: EngineProcess, commands: list[ubgi.Command], kind: type[Kind], seconds: float
) -> Kind:
    """Return the reply of this kind, or raise `InputError` at an error or a wrong answer."""
    for reply in process.ask(commands, kind, seconds):
        if isinstance(reply, kind):
            return reply
        if isinstance(reply, ubgi.Error | ubgi.BestMove | ubgi.BestCube | ubgi.BestTurn):
            break
    raise InputError(f"the engine answered {quoted(ubgi.write_line(reply).decode().strip(), 150)}")
