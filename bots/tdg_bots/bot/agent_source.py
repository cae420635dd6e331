"""Where a bot's agents come from: a name, a class or an object."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import cloudpickle

from tdg_engine import Agent, InputError
from tdg_engine.agents.loading import agent_factory
from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.agents.specs import AgentSpec, parse_agent, with_ply
from tdg_engine.agents.turns import crash_report
from tdg_engine.runtime.errors import quoted

AgentChoice = str | Path | type[Agent] | Agent


class AgentSource:
    """A source makes an agent for each of a bot's seats. With no `agent`, that is the best net.

    An object plays the first seat itself and is never closed; other seats get copies of it.
    """

    def __init__(self, agent: AgentChoice | None = None, ply: int | None = None) -> None:
        self.is_default = agent is None
        self._given: Agent | None = None
        self._make: Callable[[], Agent]
        if isinstance(agent, Agent):
            self.spec, self._given = AgentSpec(type(agent).__name__), agent
            self._make = _copier(agent)
        elif isinstance(agent, type) and issubclass(agent, Agent):
            self.spec, self._make = AgentSpec(agent.__name__), agent
        elif agent is None or isinstance(agent, str | Path):
            self.spec = parse_agent(agent or BEST_NET)
            if ply is not None:
                self.spec = with_ply(self.spec, str(ply))
            self._make = agent_factory(self.spec)
        else:
            raise InputError(
                f"{quoted(repr(agent))} is not an agent: give a name, or a subclass of "
                "tdg_engine.Agent or an object of one"
            )

    def first_agent(self) -> Agent:
        """Return a warmed-up agent for the first seat."""
        return self._warmed_up(self._given) if self._given is not None else self.new_agent()

    def new_agent(self) -> Agent:
        """Return another warmed-up agent, or raise `InputError` with the reason why not."""
        try:
            agent = self._make()
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"{self.spec} {crash_report(error)}") from error
        return self._warmed_up(agent)

    def release(self, agent: Agent) -> None:
        """Close an agent, unless it is the caller's own object."""
        if agent is not self._given:
            agent.close()

    def _warmed_up(self, agent: Agent) -> Agent:
        try:
            agent.warm_up()
        except Exception as error:
            self.release(agent)
            raise InputError(f"{self.spec} {crash_report(error)}") from error
        return agent


def _copier(agent: Agent) -> Callable[[], Agent]:
    """Return a function that copies `agent` as it is now. Only calling it can fail."""
    try:
        return partial(cloudpickle.loads, cloudpickle.dumps(agent))
    except Exception as error:
        reason = f"{type(agent).__name__} cannot be copied ({error}); give its class instead"

    def refuse() -> Agent:
        raise InputError(reason)

    return refuse
