"""Writing a club's ratings and results as CSV, and its finished matches as .mat files."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from pathlib import Path

from tdg_engine.formats import write_mat
from tdg_engine.runtime.atomic import write_atomically
from tdg_protocol.fibs.extensions import Result
from tdg_server.host.access import reading
from tdg_server.store import accounts, matches

_RATING_COLUMNS = ("name", "rating", "experience", "bot")
_RESULT_COLUMNS = (
    *("match", "finished", "first", "second", "length", "first_score", "second_score", "winner"),
    *("ending", "rated", "first_change", "second_change", "tournament"),
)


def export(data: Path, folder: Path) -> tuple[int, int]:
    """Write `ratings.csv`, `results.csv` and `matches/`, and return the numbers of their rows.

    Names hold only letters and underscores, so none can be a formula or leave the folder.
    """
    results = []
    with reading(data) as db:
        (folder / "matches").mkdir(parents=True, exist_ok=True)
        members = [account for account in accounts.load_all(db) if not account.temporary]
        for header, actions, result, *_ in matches.load_all(db):
            if result:
                results.append(_result_row(result, header.tourney))
                path = folder / "matches" / f"{header.id:06}-{'-'.join(header.players)}.mat"
                if actions:
                    path.write_text(write_mat(header.record(actions)), encoding="utf-8")
    members.sort(key=lambda account: (-account.rating, account.name))
    ratings = [
        (each.name, f"{each.rating:.2f}", each.experience, int(each.settings.bot))
        for each in members
    ]
    _write_csv(folder / "ratings.csv", _RATING_COLUMNS, ratings)
    _write_csv(folder / "results.csv", _RESULT_COLUMNS, results)
    return len(ratings), len(results)


def _result_row(result: Result, tourney: int) -> Sequence[object]:
    return (
        result.id,
        f"{datetime.fromtimestamp(result.finished, UTC):%Y-%m-%dT%H:%M:%SZ}",
        *result.players,
        result.terms.length,
        *result.score,
        "" if result.winner is None else result.players[result.winner],
        result.ending,
        int(result.terms.rated),
        *(f"{change:.2f}" for change in result.rating_changes),
        tourney or "",
    )


def _write_csv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    text = io.StringIO()
    csv.writer(text).writerows([columns, *rows])
    write_atomically(path, text.getvalue())
