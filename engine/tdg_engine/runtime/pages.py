"""Self-contained HTML pages, in which other people's text stays text."""

from collections.abc import Iterable, Sequence
from html import escape

from tdg_engine.runtime.console import printable

_STYLE = """
:root { color-scheme: light dark; --ink: #1f2430; --paper: #fbfaf7; --rule: #d9d4c7;
  --soft: #6b6f7b; --accent: #1f6fb2; --warn: #b4470f }
@media (prefers-color-scheme: dark) { :root { --ink: #e4e2dc; --paper: #191c22; --rule: #383d48;
  --soft: #9aa0ad; --accent: #6cb4ee; --warn: #f0a35e } }
body { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper);
  max-width: 64rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h2 { margin-top: 2.2rem; border-bottom: 1px solid var(--rule) } h3 { margin: 0 0 .4rem }
.scroll { overflow-x: auto; overflow-wrap: normal } table { border-collapse: collapse }
th, td { padding: .25rem .7rem; text-align: right; border-bottom: 1px solid var(--rule);
  font-variant-numeric: tabular-nums; white-space: nowrap }
th { color: var(--soft); font-weight: 600 } th:first-child, td:first-child { text-align: left }
.marked td { color: var(--warn); font-weight: 600 } .note { color: var(--soft) }
article { display: flex; flex-wrap: wrap; gap: 1.2rem; margin: 1.4rem 0 }
article > div { flex: 1 1 20rem; min-width: 0 } svg { max-width: 100%; height: auto }
svg text { fill: currentColor }
"""


def text(value: object) -> str:
    return escape(printable(str(value)))


def page(title: str, body: Iterable[str]) -> str:
    """`body` is HTML. The page can load nothing, and runs no script."""
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">"
        f"<title>{text(title)}</title><style>{_STYLE}</style>\n<h1>{text(title)}</h1>\n"
        + "\n".join(body)
        + "\n</html>\n"
    )


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], marked: int = -1) -> str:
    def line(tag: str, cells: Sequence[object], attributes: str = "") -> str:
        return f"<tr{attributes}>{''.join(f'<{tag}>{text(cell)}</{tag}>' for cell in cells)}</tr>"

    lines = [line("td", row, ' class="marked"' * (at == marked)) for at, row in enumerate(rows)]
    return f'<div class="scroll"><table>{line("th", headings)}{"".join(lines)}</table></div>'
