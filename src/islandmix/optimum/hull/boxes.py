"""Boxes of sizes: how they are split, and how the cut search proves a smaller one."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from islandmix.core.clock import Clock
from islandmix.core.sizing import Design, SizeKey, Sizing
from islandmix.core.system import System
from islandmix.optimum.cuts.ranges import size_ranges
from islandmix.optimum.cuts.validity import SIMPLIFIED_BOUND, simplify_system

_FEW_UNITS = 5  # a range of this many whole units or fewer is listed
_MIDDLE = 0.6  # a cut lies this share of the way from the LP's size to the middle of the range
_RATING_WEIGHT = 0.3  # beside a renewable's mean output per MW


def boxed(system: System, key: SizeKey, low: float, high: float) -> System:
    """A box is a system whose sizes have narrower ranges, at the same costs."""
    return system.resized(lambda other, sizing: replace(sizing, existing=low, maximum=high) if other == key else sizing)


def narrow(box: System, most_cost: float, clock: Clock) -> System | None:
    """Without the sizes at which every plan is proven to cost more than `most_cost`. None if that leaves nothing."""
    ranges = {
        key: (sizing.existing, sizing.largest_within(most_cost + box.most_revenue))
        for key, sizing in box.sizings.items()
    }
    if SIMPLIFIED_BOUND.covers(box):
        simple = simplify_system(box, next(iter(box.renewable_stores), None))
        left_out = sum(sizing.least_cost for key, sizing in box.sizings.items() if key not in simple.sizings)
        if (found := size_ranges(simple, most_cost - left_out, clock)) is None:
            return None
        ranges |= {key: (low, min(high, ranges[key][1])) for key, (low, high) in found.items()}
    ends = {
        key: (box.sizings[key].round_up(low), box.sizings[key].round_down(high)) for key, (low, high) in ranges.items()
    }
    if any(low > high for low, high in ends.values()):
        return None
    return box.resized(lambda key, sizing: replace(sizing, existing=ends[key][0], maximum=ends[key][1]))


def split_discrete(box: System) -> list[System]:
    """By a size with a few whole units or several price classes. Empty if there is none."""
    for key, sizing in box.sizings.items():
        if len(ranges := list(_discrete_ranges(sizing))) > 1:
            return [boxed(box, key, low, high) for low, high in ranges]
    return []


def _discrete_ranges(sizing: Sizing) -> Iterator[tuple[float, float]]:
    if sizing.step and sizing.maximum - sizing.existing < (_FEW_UNITS - 0.5) * sizing.step:
        sizes = (sizing.existing + count * sizing.step for count in itertools.count())
        yield from (
            (size, size) for size in itertools.takewhile(lambda size: size <= sizing.maximum * (1 + 1e-9), sizes)
        )
    else:
        yield from ((segment.low, segment.high) for segment in sizing.segments)


def split_widest(box: System, design: Design) -> list[System]:
    """By the size whose range lets the choices of an hour differ most. Empty if no range does."""
    weights = {item.key: float(item.availability.mean()) for item in box.renewables}
    weights |= {store.discharge_key: _RATING_WEIGHT for store in box.stores if box.has_commitment}
    widths = {
        key: weight * (box.sizings[key].maximum - box.sizings[key].existing)
        for key, weight in weights.items()
        if weight
    }
    key = max(widths, key=widths.__getitem__, default=None)
    if key is None or widths[key] <= 1e-4 * box.peak_demand_mw:
        return []
    sizing, size = box.sizings[key], design[key]
    middle = min((sizing.existing + sizing.maximum) / 2, 2 * size + box.peak_demand_mw)
    below = sizing.round_down(size + _MIDDLE * (middle - size))
    above = below + (sizing.step or 0.0)
    return [boxed(box, key, sizing.existing, below), boxed(box, key, min(above, sizing.maximum), sizing.maximum)]
