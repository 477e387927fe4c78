"""Draws a forecast as one SVG: the site from above, then each crossing's error from kerb to kerb."""

import math
import textwrap
from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import pairwise

from edge.commissioning.flaws import flaws
from edge.commissioning.forecast import Forecast
from edge.profiles.site import Mount, Point, Site

_WIDTH, _MARGIN, _MAP_TOP, _MAP_HEIGHT = 900, 24, 76, 520
_LIMITS = (0.25, 0.5, 1.0, 1.5)  # metres
_COLOURS = ("#fde725", "#5ec962", "#21918c", "#3b528b", "#440154")  # viridis: in order for any eye, and in grey
_STYLE = """text { font: 13px system-ui, sans-serif; fill: #1a1f26; unicode-bidi: plaintext }
.title { font-size: 22px; font-weight: 650 } .name { font-weight: 650 } .quiet { fill: #56606c; font-size: 12px }
.flaw { fill: #a63a05 } .middle { text-anchor: middle } .end { text-anchor: end }
.halo { paint-order: stroke; stroke: #f4f5f7; stroke-width: 4; stroke-linejoin: round }"""


def picture(site: Site, forecasts: Sequence[Forecast]) -> str:
    assert site.array
    x, y, z = site.array.position
    mount = f"Array at {x:.1f} m east, {y:.1f} m north, {z:g} m up, heading {site.array.heading:g}°."
    parts = [
        _text("title", _MARGIN, 38, f"{_short(site.name, 40)}: accuracy to expect"),
        _text("quiet", _MARGIN, 60, f"{mount} A forecast from geometry, fitted to simulation; not a measurement."),
        *_map(site.array, forecasts),
        *_key(_MAP_TOP + _MAP_HEIGHT + 24),
    ]
    top, most = _MAP_TOP + _MAP_HEIGHT + 48, math.ceil(max(forecast.errors.max() for forecast in forecasts))
    for forecast in forecasts:
        warnings = [line for flaw in flaws(forecast) for line in textwrap.wrap(f"Warning: it {flaw.words}.", 64)]
        parts += _row(forecast, warnings, top, most)
        top += max(92, 58 + 17 * len(warnings))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {top}" width="{_WIDTH}" role="img">\n'
        f"<title>{escape(site.name)}: accuracy to expect</title><style>{_STYLE}</style>\n"
        f'<rect width="100%" height="100%" fill="#fff"/>\n' + "\n".join(parts) + "\n</svg>\n"
    )


def _map(mount: Mount, forecasts: Sequence[Forecast]) -> Iterator[str]:
    xs, ys = zip(mount.position[:2], *(kerb for one in forecasts for kerb in one.crossing.kerbs), strict=True)
    border = 2 + max(one.crossing.width for one in forecasts)
    scale = min((_WIDTH - 240) / (max(xs) - min(xs) + border), (_MAP_HEIGHT - 90) / (max(ys) - min(ys) + border))

    def pixel(point: Point) -> Point:
        east, north = point[0] - (min(xs) + max(xs)) / 2, point[1] - (min(ys) + max(ys)) / 2
        return _WIDTH / 2 + east * scale, _MAP_TOP + _MAP_HEIGHT / 2 - north * scale

    x, y = array = pixel(mount.position[:2])
    yield f'<rect x="{_MARGIN}" y="{_MAP_TOP}" width="{_WIDTH - 2 * _MARGIN}" height="{_MAP_HEIGHT}" fill="#f4f5f7"/>'
    for forecast in forecasts:
        yield _path([array, *map(pixel, forecast.crossing.kerbs)], 'fill="#56606c" opacity="0.09"')
    for forecast in forecasts:
        crossing, half = forecast.crossing, forecast.crossing.width / 2
        for low, high, error in _stretches(forecast):
            corners = (crossing.point(*corner) for corner in ((low, -half), (high, -half), (high, half), (low, half)))
            yield _path(map(pixel, corners), f'fill="{_colour(error)}" stroke="{_colour(error)}" stroke-width="0.6"')
    for forecast in forecasts:
        crossing = forecast.crossing
        if crossing.length * scale < 40:  # no room for words
            continue
        for number, along in enumerate((-9 / scale, crossing.length + 9 / scale), 1):
            left, top = pixel(crossing.point(along))
            yield _text("quiet middle halo", left, top + 4, str(number))
        left, top = pixel(crossing.point(crossing.length / 2))
        name = _short(crossing.name, 16) + " (!)" * bool(flaws(forecast))
        yield _text("name middle halo", left, top + 4, name)
    turn = f"translate({x:.1f},{y:.1f}) rotate({mount.heading})"
    yield f'<path d="M-14,-2h10l4,-12l4,12h10v5h-28z" fill="#1a1f26" transform="{turn}"/>'
    yield _text("middle halo", x, y + 28, "array")
    metres = next(step for step in (1, 2, 5, 10, 20, 50, 100, 200, 500) if step * scale > 40)
    foot = _MAP_TOP + _MAP_HEIGHT - 14
    yield f'<path d="M{_MARGIN + 14},{foot - 5}v5h{metres * scale:.1f}v-5" fill="none" stroke="#56606c"/>'
    yield _text("quiet", _MARGIN + 20, foot - 6, f"{metres} m")
    yield _text("quiet end", _WIDTH - _MARGIN - 12, foot, "North is up. 1 and 2 are each crossing's kerbs.")


def _key(y: float) -> Iterator[str]:
    yield _text("", _MARGIN, y, "Median error along the crossing")
    words = [f"under {_LIMITS[0]:g}", *(f"{low:g} to {high:g}" for low, high in pairwise(_LIMITS))]
    for number, (colour, span) in enumerate(zip(_COLOURS, [*words, f"over {_LIMITS[-1]:g}"], strict=True)):
        x = 270 + 124 * number
        yield f'<rect x="{x}" y="{y - 11}" width="16" height="13" fill="{colour}"/>'
        yield _text("quiet", x + 21, y, f"{span} m")


def _row(forecast: Forecast, warnings: list[str], top: float, most: int) -> Iterator[str]:
    """`most` is the error at the top of every row's chart."""
    crossing, left, right, foot = forecast.crossing, 570, _WIDTH - _MARGIN, top + 66
    yield _path([(_MARGIN, top), (right, top)], 'stroke="#d8dce1"')
    yield _text("name", _MARGIN, top + 22, _short(crossing.name, 48))
    figures = f"{forecast.error:.2f} m typical, {forecast.errors.max():.2f} m at its worst place"
    yield _text("", _MARGIN, top + 41, f"{figures}; {forecast.distance:.0f} m from the array")
    for number, line in enumerate(warnings):
        yield _text("flaw", _MARGIN, top + 60 + 17 * number, line)
    yield _path([(left, foot - 52), (right, foot - 52)], 'stroke="#d8dce1" stroke-dasharray="2 3"')
    for low, high, error in _stretches(forecast):
        start, stop = (left + (right - left) * along / crossing.length for along in (low, high))
        peak = foot - 52 * error / most
        yield _path([(start, foot), (start, peak), (stop - 1, peak), (stop - 1, foot)], f'fill="{_colour(error)}"')
    yield _text("quiet end", left - 6, foot - 48, f"{most} m")
    yield _text("quiet end", left - 6, foot + 2, "0")
    yield _text("quiet", left, foot + 15, "kerb 1")
    yield _text("quiet end", right, foot + 15, f"kerb 2, at {crossing.length:.1f} m")


def _stretches(forecast: Forecast) -> Iterator[tuple[float, float, float]]:
    for (low, high), errors in zip(pairwise(forecast.along), pairwise(forecast.errors), strict=True):
        yield low, high, sum(errors) / 2


def _colour(error: float) -> str:
    return _COLOURS[bisect(_LIMITS, error)]


def _short(name: str, most: int) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"


def _text(kind: str, x: float, y: float, words: str) -> str:
    return f'<text class="{kind}" x="{x:.1f}" y="{y:.1f}">{escape(words)}</text>'


def _path(points: Iterable[Point], paint: str) -> str:
    return f'<path d="M{"L".join(f"{x:.1f},{y:.1f}" for x, y in points)}" {paint}/>'
