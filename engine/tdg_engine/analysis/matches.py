"""Analysing one match, or every match in some files and folders."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from tdg_engine.agents.agent import Agent
from tdg_engine.agents.loading import AgentName
from tdg_engine.agents.ranking import Analyst
from tdg_engine.analysis.decisions import DEFAULT_ANALYST, ERROR
from tdg_engine.analysis.match_report import MatchAnalysis
from tdg_engine.analysis.parallel import ParallelAnalyser
from tdg_engine.analysis.progress import OnProgress, counting
from tdg_engine.formats import MatchFile, match_files, read_match
from tdg_engine.rules import Record
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.workers import open_executor


def analyse(
    match: Record | MatchFile | Path | str,
    *,
    agent: Analyst | AgentName = DEFAULT_ANALYST,
    least: float = ERROR,
    recheck: bool = True,
    workers: int | None = None,
    on_progress: OnProgress | None = None,
) -> MatchAnalysis:
    """Judge every decision of a match, which may be a record or a file.

    The result's `errors` are those that lost `least` or more. Unless `recheck` is false, they and
    any others that lost 0.08 are judged again, one level deeper. An agent that is named works on
    `workers` cores, or else all, and one given as an object on one. `on_progress` counts games.
    """
    file = None
    if isinstance(match, Path | str):
        file, match = Path(match), read_match(match)
    elif isinstance(match, Record):
        match = MatchFile(match)
    with _analyser(agent, least, recheck, workers) as analyser:
        (decisions,) = analyser.analyse([match.record], on_progress)
    return MatchAnalysis(match.record, decisions, _name(agent), least, match.warnings, file)


def analyse_files(
    paths: Iterable[Path | str] | Path | str,
    *,
    agent: Analyst | AgentName = DEFAULT_ANALYST,
    least: float = ERROR,
    recheck: bool = True,
    length: int | None = None,
    workers: int | None = None,
    on_error: Callable[[Path, InputError], None] | None = None,
    on_progress: OnProgress | None = None,
) -> Iterator[MatchAnalysis]:
    """Yield the analysis of each match in some files and folders, as `analyse` would give it.

    A file that cannot be read is passed to `on_error`, and the rest go on; without `on_error` it
    raises `InputError`. `length` is for files that state none. `on_progress` counts files, or the
    games if there is only one file.
    """
    files = match_files(paths)
    advance = counting(on_progress if len(files) > 1 else None, len(files))
    started: deque[tuple[Path, MatchFile]] = deque()

    def records() -> Iterator[Record]:
        for file in files:
            try:
                match = read_match(file, length)
            except InputError as error:
                if not on_error:
                    raise
                on_error(file, error)
                advance(1)
            else:
                started.append((file, match))
                yield match.record

    with _analyser(agent, least, recheck, workers) as analyser:
        for decisions in analyser.analyse(records(), on_progress if len(files) == 1 else None):
            file, match = started.popleft()
            advance(1)
            yield MatchAnalysis(match.record, decisions, _name(agent), least, match.warnings, file)


@contextmanager
def _analyser(
    agent: Analyst | AgentName, least: float, recheck: bool, workers: int | None
) -> Iterator[ParallelAnalyser]:
    if not least > 0:
        raise InputError(f"the least loss to list must be above 0, not {least}")
    if isinstance(agent, Agent) and not isinstance(agent, Analyst):
        raise InputError(f"{_name(agent)} gives no equities; choose a net to judge the match")
    with open_executor(1 if isinstance(agent, Analyst) else workers) as pool:
        yield ParallelAnalyser(agent, pool, min(least, ERROR) if recheck else None)


def _name(agent: Agent | AgentName) -> str:
    return type(agent).__name__ if isinstance(agent, Agent) else str(agent)
