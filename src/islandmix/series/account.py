"""What became of each row of a file. Whatever drops a row enters it here, with the reason."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from islandmix.core.shapes import RowReason, RowsSetAside
from islandmix.series.dates import Minutes, distinct

_LISTED_RANGES = 20


@dataclass(frozen=True, eq=False)
class Account:
    rows_in_file: int
    set_aside: tuple[tuple[RowReason, Minutes], ...] = ()  # with the lines

    def adding(self, reason: RowReason, lines: ArrayLike) -> "Account":
        numbers = np.asarray(lines, dtype=np.int64)
        return Account(self.rows_in_file, (*self.set_aside, (reason, numbers))) if numbers.size else self

    def entries(self, used_lines: Minutes) -> list[RowsSetAside]:
        """A row that holds a whole day is used if any of its cells is, and otherwise has the first reason given."""
        counted, entries = used_lines, []
        for reason in dict.fromkeys(reason for reason, _ in self.set_aside):
            given = np.concatenate([lines for own, lines in self.set_aside if own == reason])
            lines = distinct(given[~np.isin(given, counted)])
            if lines.size:
                entries.append(RowsSetAside(reason=reason, rows=len(lines), lines=_ranges(lines)))
                counted = np.concatenate([counted, lines])
        return entries


def _ranges(lines: Minutes) -> list[list[int]]:
    breaks = np.diff(lines) > 1
    firsts, lasts = lines[np.r_[True, breaks]], lines[np.r_[breaks, True]]
    return [[int(first), int(last)] for first, last in zip(firsts[:_LISTED_RANGES], lasts, strict=False)]
