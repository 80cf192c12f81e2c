"""Load moved between hours by fixed daily rules. No energy is gained or lost."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from islandmix.core.errors import InputError
from islandmix.core.sizing import Floats


class Shift(NamedTuple):
    """`hours` from `first_hour` on are pressed into `into_hours`, which begin `shift_hours` later."""

    share: float  # of the whole demand in each of those hours
    first_hour: int
    hours: int
    shift_hours: int
    into_hours: int


def shift_demand(demand_mw: Floats, first_hour_of_day: int, shifts: Sequence[Shift]) -> Floats:
    """The horizon is a cycle of whole days. Every rule acts on the unshifted demand."""
    rows, kept, arrived_mw = np.arange(len(demand_mw)), np.ones(len(demand_mw)), np.zeros(len(demand_mw))
    for shift in shifts:
        place = (rows + first_hour_of_day - shift.first_hour) % 24
        inside = place < shift.hours
        # Each hour is spread over the hours that its stretch of the new window overlaps.
        start, width = place * shift.into_hours / shift.hours, shift.into_hours / shift.hours
        for target in range(shift.into_hours):
            overlap = np.clip(np.minimum(start + width, target + 1) - np.maximum(start, target), 0.0, None) / width
            moved_mw = shift.share * demand_mw * overlap * inside
            np.add.at(arrived_mw, (rows - place + shift.shift_hours + target) % len(rows), moved_mw)
        kept -= shift.share * inside
    if kept.min() < -1e-9:
        hour = (kept.argmin() + first_hour_of_day) % 24
        raise InputError(f"scenario.load_shifting: its rules move more than all the demand of hour {hour}.")
    return demand_mw * np.maximum(kept, 0.0) + arrived_mw
