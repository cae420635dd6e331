"""Any of our agents as a UBGI engine."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from typing import IO

from tdg_engine import Agent, InputError, MatchView, Roll, load_agent
from tdg_engine.agents.specs import AgentSpec, with_ply
from tdg_engine.agents.turns import AgentFaultError, checked_play, crash_report, yes_or_no
from tdg_engine.formats import parse_id
from tdg_engine.rules.plays import is_blocked
from tdg_engine.runtime.errors import quoted
from tdg_engine.runtime.version import __version__
from tdg_protocol import ubgi
from tdg_protocol.ubgi import UbgiError

_ONLY_VARIANT = "backgammon"


class Engine:
    """An agent that answers UBGI's commands. It is loaded at the first `isready` or `go`.

    A refused position or roll is forgotten, so that `go` never answers for an earlier one.
    """

    def __init__(self, spec: AgentSpec) -> None:
        self._spec = spec
        self._agent: Agent | None = None
        self._view: MatchView | None = MatchView()
        self._is_bare_position = True  # it came with no score and no cube
        self._roll: Roll | None = None
        self._values = {ubgi.VARIANT: _ONLY_VARIANT, ubgi.SEED: "0"}
        self._keys = [
            ubgi.Key(ubgi.VARIANT, f"enum {_ONLY_VARIANT} {_ONLY_VARIANT}"),
            ubgi.Key(ubgi.SEED, "int 0 ! seed of whatever the agent leaves to chance"),
        ]
        if spec.is_net and "rollout" not in spec.options:
            ply = self._values[ubgi.PLY] = spec.net_file()[1].get("ply", "1")
            self._keys.append(ubgi.Key(ubgi.PLY, f"int 1..4 {ply} search depth"))

    def serve(self, commands: IO[bytes], replies: IO[bytes]) -> None:
        """Answer each line of `commands` until `quit` or their end."""
        for line in _lines(commands):
            command = None
            try:
                command = ubgi.read_command(line)
                if isinstance(command, ubgi.Quit):
                    return
                answers = self._obey(command) if command else []
            except UbgiError as error:
                answers = [ubgi.Error(error.code, str(error))]
                if line.split()[:1] == [b"position"]:
                    self._view = None
                elif line.split()[:1] == [b"dice"]:
                    self._roll = None
            if isinstance(command, ubgi.IsReady):  # even after an error, or the controller waits
                answers.append(ubgi.ReadyOk())
            replies.write(b"".join(map(ubgi.write_line, answers)))
            replies.flush()

    def close(self) -> None:
        agent, self._agent = self._agent, None
        if agent:
            agent.close()

    def _obey(self, command: ubgi.Command) -> list[ubgi.Reply]:
        match command:
            case ubgi.Ubgi():
                return [
                    ubgi.Id("name", f"tdgammon {self._spec}"),
                    ubgi.Id("author", "the tdgammon project"),
                    ubgi.Id("version", __version__),
                    ubgi.Proto(),
                    *self._keys,
                    ubgi.UbgiOk(),
                ]
            case ubgi.Keys():
                return [*self._keys]
            case ubgi.Get(key) | ubgi.Set(key) if key not in self._values:
                raise UbgiError(ubgi.UNSUPPORTED, f"there is no key {quoted(key)}")
            case ubgi.Get(key):
                return [ubgi.Value(key, self._values[key])]
            case ubgi.Set(key, value):
                self._set(key, value)
            case ubgi.NewGame():
                self._view, self._is_bare_position, self._roll = MatchView(), True, None
            case ubgi.SetPosition(notation, identifier):
                self._set_position(notation, identifier)
            case ubgi.Dice(roll):
                self._roll = roll
            case ubgi.IsReady():
                self._loaded_agent()
            case ubgi.Go(role):
                return [self._go(role)]
        return []

    def _set(self, key: str, value: str) -> None:
        if key == ubgi.VARIANT and value.lower() != _ONLY_VARIANT:
            raise UbgiError(ubgi.BAD_VALUE, f"{key} can only be {_ONLY_VARIANT}")
        if key == ubgi.SEED and not re.fullmatch("-?[0-9]{1,20}", value):
            raise UbgiError(ubgi.BAD_VALUE, f"{key} must be a whole number, not {quoted(value)}")
        if key == ubgi.PLY and value != self._values[key]:
            try:
                self._spec = with_ply(self._spec, value)
            except InputError as error:
                raise UbgiError(ubgi.BAD_VALUE, f"{key}: {error}") from None
            self.close()
        self._values[key] = value
        if key == ubgi.SEED and self._agent:
            with _reporting_faults():
                self._reseed(self._agent)

    def _set_position(self, notation: str, identifier: str) -> None:
        try:
            found = parse_id(identifier)
            found.view.validate()
        except InputError as error:
            raise UbgiError(ubgi.BAD_VALUE, str(error)) from None
        self._view, self._roll = found.view, found.roll or self._roll
        self._is_bare_position = notation == ubgi.GNUBGID and ":" not in identifier

    def _go(self, role: str) -> ubgi.Reply:
        view, roll = self._view, self._roll
        if view is None:
            raise UbgiError(ubgi.BAD_STATE, "there is no position, since the last was refused")
        if role == ubgi.CUBE:
            return ubgi.BestCube(self._doubles(view))
        if roll is None:
            raise UbgiError(ubgi.BAD_STATE, "there are no dice; send them before go")
        if role == ubgi.TURN:
            return ubgi.BestTurn(self._doubles(view), self._play(view, roll))
        # A controller that sends only the board plays for money, with gammons and no cube.
        return ubgi.BestMove(self._play(replace(view, cubeless=self._is_bare_position), roll))

    def _doubles(self, view: MatchView) -> bool:
        agent = self._loaded_agent()
        with _reporting_faults():
            return view.may_double and yes_or_no(agent.choose_double(view))

    def _play(self, view: MatchView, roll: Roll) -> str:
        if is_blocked(view.position, roll):
            return ubgi.PASS
        agent = self._loaded_agent()
        with _reporting_faults():
            play = checked_play(agent, view, roll)
            if play.result.is_over:
                # Our rules let the last checker come off by one die, where UBGI wants each used.
                play = view.position.parse_play(str(play), roll)
        return ubgi.write_play(play.steps)

    def _loaded_agent(self) -> Agent:
        if self._agent is None:
            with _reporting_faults(), ExitStack() as cleanup:
                agent: Agent = cleanup.enter_context(closing(load_agent(self._spec)))
                agent.warm_up()
                self._reseed(agent)
                cleanup.pop_all()
            self._agent = agent
        return self._agent

    def _reseed(self, agent: Agent) -> None:
        agent.reseed(int(self._values[ubgi.SEED]) % 2**32)


@contextmanager
def _reporting_faults() -> Iterator[None]:
    """Turn whatever goes wrong in the agent into an error that the controller is told."""
    try:
        yield
    except AgentFaultError as fault:
        raise UbgiError(ubgi.BAD_STATE, f"the agent {fault}") from None
    except Exception as error:
        raise UbgiError(ubgi.BAD_STATE, f"the agent {crash_report(error)}") from None


def _lines(stream: IO[bytes]) -> Iterator[bytes]:
    """Yield each line. Of one that is too long, only enough is kept to show that it is."""
    while line := stream.readline(ubgi.MAX_LINE + 1):
        rest = line
        while rest and not rest.endswith(b"\n"):
            rest = stream.readline(ubgi.MAX_LINE)
        yield line
