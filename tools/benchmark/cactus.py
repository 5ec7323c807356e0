"""A cactus plot as SVG: how many tasks each solver answers within a given time a task."""

import math
from html import escape

from results import Result, group

WIDTH, HEIGHT = 760, 400
LEFT, RIGHT, TOP, BOTTOM = 64, 570, 44, 348
# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"]


def draw(results: list[Result], title: str) -> str:
    solvers = group(results, lambda result: result.solver)
    times = {name: sorted(r.seconds for r in own if r.is_solved) for name, own in solvers.items()}
    total = max(len(own) for own in solvers.values())
    limit = max(result.limit for result in results)
    first_decade = math.floor(math.log10(min(limit / 10, *(r.seconds for r in results))))

    def x(seconds: float) -> float:
        share = (math.log10(seconds) - first_decade) / (math.log10(limit) - first_decade)
        return round(LEFT + share * (RIGHT - LEFT), 1)

    def y(count: int) -> float:
        return round(BOTTOM - count / total * (BOTTOM - TOP), 1)

    parts = [
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>',
        _text(LEFT, TOP - 20, title, 'font-weight="bold"'),
        _text((LEFT + RIGHT) / 2, HEIGHT - 12, "seconds a task", 'text-anchor="middle"'),
        _text(-HEIGHT / 2, 20, "tasks solved", 'text-anchor="middle" transform="rotate(-90)"'),
    ]
    for decade in range(first_decade, math.floor(math.log10(limit)) + 1):
        seconds = 10.0**decade
        parts.append(_line(f"M{x(seconds)} {TOP}V{BOTTOM}", "#ddd", 1))
        parts.append(_text(x(seconds), BOTTOM + 18, f"{seconds:g}", 'text-anchor="middle"'))
    for count in _ticks(total):
        parts.append(_line(f"M{LEFT} {y(count)}H{RIGHT}", "#ddd", 1))
        parts.append(_text(LEFT - 8, y(count) + 4, str(count), 'text-anchor="end"'))

    ranked = sorted(times.items(), key=lambda item: -len(item[1]))
    for rank, (name, solved) in enumerate(ranked):
        colour = COLOURS[rank % len(COLOURS)]
        steps = "".join(f"H{x(seconds)}V{y(count)}" for count, seconds in enumerate(solved, 1))
        parts.append(_line(f"M{LEFT} {BOTTOM}{steps}H{RIGHT}", colour, 2))
        row = TOP + 8 + 22 * rank
        parts.append(_line(f"M{RIGHT + 16} {row}h18", colour, 3))
        parts.append(_text(RIGHT + 40, row + 4, f"{name}: {len(solved)}"))

    size = f'viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}" height="{HEIGHT}"'
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13">'
    )
    return "\n".join([head, *parts, "</svg>\n"])


def _ticks(total: int) -> list[int]:
    """Round counts, and the total."""
    steps = (factor * 10**power for power in range(9) for factor in (1, 2, 5))
    step = next(step for step in steps if total <= 8 * step)
    return [*range(0, total - step // 2, step), total]


def _line(path: str, colour: str, width: int) -> str:
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>'


def _text(x: float, y: float, text: str, attributes: str = "") -> str:
    return f'<text x="{x}" y="{y}" {attributes}>{escape(text)}</text>'
