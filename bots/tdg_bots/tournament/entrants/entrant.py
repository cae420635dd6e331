"""An agent as it was entered in a tournament."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

from tdg_engine import Agent, InputError
from tdg_engine.agents.specs import AgentSpec, parse_agent
from tdg_engine.runtime.errors import quoted

AgentChoice = str | Path | Agent | type[Agent]

_REMOTE = "login"  # as in `login:NAME`, a bot that is on the server already


@dataclass(frozen=True)
class Entrant:
    """What loads an agent, and what was learned of the agent when it was first loaded."""

    spec: AgentSpec
    files: dict[str, str] = field(default_factory=dict)  # the SHA-256 of each, by its path
    has_cube: bool = True
    answers_doubles: bool = True

    @property
    def remote_name(self) -> str:
        """The login name of a bot that is on the server already, or nothing for any other."""
        is_remote = self.spec.name == _REMOTE and not self.spec.path
        return self.spec.options["name"] if is_remote else ""

    def changed_files(self, suffix: str = "") -> list[str]:
        """Return those of the agent's files that end in `suffix` and were edited or removed."""
        return [
            file
            for file, known in self.files.items()
            if file.endswith(suffix) and file_hash(Path(file)) != known
        ]


def label_of(agent: AgentChoice) -> str:
    """Return the name under which an agent appears in the results."""
    if isinstance(agent, str | Path):
        return str(agent)
    kind = agent if isinstance(agent, type) else type(agent)
    if not issubclass(kind, Agent):
        raise InputError(
            f"{quoted(repr(agent))} is not an agent: give a name, or a subclass of "
            "tdg_engine.Agent or an object of one"
        )
    return kind.__name__


def enter(agent: AgentChoice, folder: Path, pickle_file: Path) -> Entrant:
    """Read an agent's name, whose paths count from `folder`, or write it to `pickle_file`."""
    if not isinstance(agent, str | Path):
        from tdg_engine.agents.pickled import pickle_agent

        return Entrant(pickle_agent(agent, pickle_file))
    if isinstance(agent, str) and agent.startswith(f"{_REMOTE}:"):
        from tdg_protocol.fibs.text import check_name

        return Entrant(AgentSpec(_REMOTE, {"name": check_name(agent.partition(":")[2])}))
    return Entrant(parse_agent(agent, folder))


def file_hash(path: Path) -> str:
    """Return a file's SHA-256, or nothing if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""
