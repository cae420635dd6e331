"""A position as an SVG picture, seen and numbered from the side of `mine`, which is light."""

from tdg_engine.rules import BAR, OFF, MatchView, Owner, Roll

_STEP, _TOP, _BOTTOM = 26, 18, 298
_MIDDLE = (_TOP + _BOTTOM) // 2
_LIGHT, _DARK = ("#f6f1e4", "#222"), ("#24384f", "#fff")


def diagram(view: MatchView, roll: Roll | None = None) -> str:
    mine, theirs = view.position.mine, view.position.theirs
    parts = [
        f'<rect x="30" y="{_TOP - 3}" width="344" height="286" rx="4" fill="#6b4a2f"/>',
        *(f'<rect x="{x}" y="{_TOP}" width="156" height="280" fill="#dcc9a1"/>' for x in (33, 215)),
    ]
    for point in range(1, BAR):
        is_top = point > 12
        column = point - 13 if is_top else 12 - point
        x = 46 + _STEP * (column + (column > 5))
        base, way = (_TOP, 1) if is_top else (_BOTTOM, -1)
        colour = "#a8643c" if point % 2 else "#b9a070"
        parts.append(f'<path d="M{x - 12} {base}h24l-12 {way * 118}z" fill="{colour}"/>')
        parts.append(f'<text x="{x}" y="{base - way * 11 + 4}" font-size="11">{point}</text>')
        parts += _stack(x, base, way, mine[point], _LIGHT)
        parts += _stack(x, base, way, theirs[BAR - point], _DARK)
    for side, way, colours in ((mine, 1, _LIGHT), (theirs, -1, _DARK)):
        parts += _stack(202, _MIDDLE - way * 10, -way, side[BAR], colours, most=3)
        parts += _stack(390, _MIDDLE + way * 140, -way, side[OFF], colours, most=1)
    if not (view.crawford or view.cubeless or view.length == 1):
        y = _MIDDLE + {Owner.CENTRE: 0, Owner.ME: 128, Owner.OPPONENT: -128}[view.owner]
        parts.append(_tile(14, y, view.cube))
    if roll:
        parts += [_tile(278, _MIDDLE, roll.high), _tile(308, _MIDDLE, roll.low)]
    return (
        '<svg role="img" aria-label="The position" viewBox="0 0 404 316" width="404" height="316" '
        f'text-anchor="middle">{"".join(parts)}</svg>'
    )


def _stack(
    x: int, base: int, way: int, count: int, colours: tuple[str, str], most: int = 5
) -> list[str]:
    heights = [base + way * (12 + 23 * index) for index in range(min(count, most))]
    parts = [
        f'<circle cx="{x}" cy="{y}" r="11" fill="{colours[0]}" stroke="#555"/>' for y in heights
    ]
    return parts + [_label(x, y, count, colours[1]) for y in heights[-1:] if count > most]


def _tile(x: int, y: int, value: int) -> str:
    box = (
        f'<rect x="{x - 12}" y="{y - 12}" width="24" height="24" rx="4" fill="#fff" stroke="#555"/>'
    )
    return box + _label(x, y, value, "#222")


def _label(x: int, y: int, value: int, colour: str) -> str:
    return f'<text x="{x}" y="{y + 5}" font-size="13" style="fill:{colour}">{value}</text>'
