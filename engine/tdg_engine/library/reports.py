"""A library's matches and its player's figures, as tables and as JSON."""

from collections.abc import Sequence
from typing import Any

from tdg_engine.analysis.performance import pr_grade
from tdg_engine.library.matches import Entry, Library
from tdg_engine.library.player import MatchTally
from tdg_engine.library.tallies import CHECKER, CUBE, OVERALL, Tally
from tdg_engine.runtime.console import columns, printable

RECENT_MATCHES = 10

_MONTHS_SHOWN = 24
_LONGEST_BAR = 40


def pr_text(pr: float | None) -> str:
    """Return a PR to one decimal, or a dash if there is none."""
    return "-" if pr is None else f"{pr:.1f}"


def import_summary(files: int, new: int, unreadable: int) -> str:
    """Return what became of some files, such as `2 added, 1 already there`."""
    others = {"already there": files - new - unreadable, "unreadable": unreadable}
    return ", ".join([f"{new:,} added", *(f"{n:,} {what}" for what, n in others.items() if n)])


def entry_note(entry: Entry) -> str:
    """Return in a word or two why a match gives no PR to the graph, or else nothing."""
    if entry.failure:
        return "failed"
    if not entry.agent:
        return "waiting"
    return "" if entry.counts_for_pr else "uncounted"


def entry_json(entry: Entry) -> dict[str, Any]:
    """Return one of the objects that `tdg-engine library list --json` prints."""
    return entry._asdict() | {"played": entry.played.isoformat(timespec="seconds")}


def entries_table(entries: Sequence[Entry]) -> list[str]:
    """Return the lines of a table with a row for each match."""
    rows = [
        (
            entry.id,
            entry.played.date(),
            entry.length or "money",
            "{}-{}".format(*entry.score),
            entry.players[0],
            pr_text(entry.pr[0]),
            entry.players[1],
            pr_text(entry.pr[1]),
            f"failed: {entry.failure}" if entry.failure else entry_note(entry),
        )
        for entry in entries
    ]
    headings = ("match", "date", "to", "score", "player", "PR", "player", "PR", "")
    return columns([headings, *rows], left={1, 4, 6, 8})


def stats_json(library: Library) -> dict[str, Any]:
    """Return the object that `tdg-engine library stats --json` prints."""
    player = library.player
    totals = player.totals()
    pr = totals[OVERALL].pr
    checker, cube = (
        {one.match_id: one.tally.pr for one in player.history(part)} for part in (CHECKER, CUBE)
    )
    history = [
        {
            "id": one.match_id,
            "played": one.played.isoformat(timespec="seconds"),
            "pr": one.tally.pr,
            "checker_pr": checker.get(one.match_id),
            "cube_pr": cube.get(one.match_id),
            "decisions": one.tally.decisions,
        }
        for one in player.history()
    ]
    return {
        "names": player.known_as(),
        "matches": len(history),
        "waiting": len(library.waiting()),
        "pr": pr,
        "pr_grade": None if pr is None else pr_grade(pr),
        "categories": {name: {"pr": tally.pr} | tally._asdict() for name, tally in totals.items()},
        "history": history,
    }


def stats_table(library: Library) -> list[str]:
    """Return the player's PR by category, and a bar for each month. It is empty without a PR."""
    player = library.player
    totals, history = player.totals(), player.history()
    if (pr := totals[OVERALL].pr) is None:
        return []
    recent = player.totals(RECENT_MATCHES)
    rows = [
        (name, pr_text(tally.pr), pr_text(recent[name].pr), f"{tally.decisions:,}")
        for name, tally in totals.items()
    ]
    matches = "1 match" if len(history) == 1 else f"{len(history):,} matches"
    return [
        printable(f"{' / '.join(player.known_as()) or 'You'}: PR {pr:.1f} ({pr_grade(pr)})")
        + f" in {matches}. Lower is better.",
        "",
        *columns([("", "PR", f"last {RECENT_MATCHES}", "decisions"), *rows]),
        "",
        *_monthly_bars(history),
    ]


def _monthly_bars(history: Sequence[MatchTally]) -> list[str]:
    months: dict[str, list[Tally]] = {}
    for one in history:
        months.setdefault(f"{one.played:%Y-%m}", []).append(one.tally)
    prs = {month: Tally.total(months[month]).pr or 0.0 for month in list(months)[-_MONTHS_SHOWN:]}
    scale = _LONGEST_BAR / max(*prs.values(), 1)
    rows = [
        (month, len(months[month]), pr_text(pr), "#" * round(pr * scale))
        for month, pr in prs.items()
    ]
    return columns([("month", "matches", "PR", ""), *rows], left={0, 3})
