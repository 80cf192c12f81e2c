"""The convex lower envelope of a size's cost, which price classes make jump."""

import math
from functools import lru_cache

from islandmix.core.sizing import Segment


def clip_segments(segments: tuple[Segment, ...], low: float, high: float) -> list[Segment]:
    return [
        Segment(max(start, low), min(end, high), slope, intercept)
        for start, end, slope, intercept in segments
        if max(start, low) <= min(end, high)
    ]


@lru_cache(maxsize=4096)
def envelope(segments: tuple[Segment, ...], low: float, high: float) -> list[tuple[float, float]]:
    """(slope, intercept) of lines that lie under the cost from `low` to `high` and together touch it."""
    pieces = clip_segments(segments, low, high)
    corners = [(size, piece.cost(size)) for piece in pieces for size in piece[:2] if math.isfinite(size)]
    last_slope = pieces[-1].slope if math.isinf(pieces[-1].high) else math.inf
    lines = []
    size, cost = corners[0]
    while ahead := [((c - cost) / (s - size), -s, c) for s, c in corners if s > size * (1 + 1e-7)]:
        slope, negated_size, cost = min(ahead)
        if slope >= last_slope:
            break
        lines.append(slope)
        size = -negated_size
    if math.isfinite(last_slope) or not lines:
        lines.append(last_slope if math.isfinite(last_slope) else 0.0)
    return [(slope, min(c - slope * s for s, c in corners)) for slope in lines]
