"""A column's rows turned into consecutive hours on standard time."""

from dataclasses import dataclass, replace

import numpy as np

from islandmix.core.errors import InputError
from islandmix.core.sizing import Floats
from islandmix.series import dates, steps, totals, zones
from islandmix.series.account import Account
from islandmix.series.column import Column
from islandmix.series.dates import Minutes
from islandmix.series.limits import MAX_HOURS, MAX_YEARS
from islandmix.series.options import ReadOptions
from islandmix.series.timeline import Timeline, timeline_of


@dataclass(frozen=True, eq=False)
class Hourly:
    source: Column
    values: Floats  # NaN where missing
    lines: Minutes  # each hour's first line in the file, or 0
    times: Minutes | None  # the start of each hour; None without dates
    utc_offset_min: int | None
    is_typical: bool  # its year means nothing
    step_min: float | None  # between the file's values; None where it varies
    row_step_min: float
    sampled_after_min: float  # the instant within the hour that a value describes best
    looks_like_a_total: bool
    account: Account
    used_lines: Minutes  # a line for each hour that it feeds
    fed_hours: Minutes  # those hours, counted in the file's own
    repairs: tuple[str, ...]  # that leave no doubt
    warnings: tuple[str, ...]
    filled_hours: int = 0

    @property
    def period(self) -> str:
        if self.times is None:
            return "no dates"
        first, last = (dates.in_words(minutes)[5 * self.is_typical :] for minutes in self.times[[0, -1]])
        zone = "" if self.utc_offset_min is None else f" {zones.offset_in_words(self.utc_offset_min)}"
        return f"{first} to {last}{zone}" + " of a typical year" * self.is_typical

    def place(self, hour: int) -> str:
        """Where a user finds that hour."""
        when = f"hour {hour}" if self.times is None else dates.in_words(self.times[hour])[5 * self.is_typical :]
        return f"line {self.lines[hour]} ({when})" if self.lines[hour] else when

    def using_only(self, hours: Minutes) -> "Hourly":
        """With the rows that feed none of these hours set aside."""
        feeds = np.isin(self.fed_hours, hours)
        account = self.account.adding("outside", self.used_lines[~feeds])
        return replace(self, account=account, used_lines=self.used_lines[feeds], fed_hours=self.fed_hours[feeds])


def hourly_of(column: Column, options: ReadOptions) -> Hourly:
    if np.isnan(column.values).all():
        raise InputError(f"{column.where}: holds no values. Check `column`.")
    return _Regulariser(column, timeline_of(column, options), options).hourly()


class _Regulariser:
    """Rows are named by their index in the column."""

    def __init__(self, column: Column, timeline: Timeline, options: ReadOptions) -> None:
        self.column, self.timeline, self.options, self.where = column, timeline, options, column.where
        self.repairs, self.warnings = [*column.repairs, *timeline.repairs], [*column.warnings, *timeline.warnings]
        self.at_s, self.step_s = timeline.at_s, timeline.step_s
        self.lines = np.arange(1, len(column.values) + 1) if column.lines is None else column.lines
        self.account = column.account or Account(len(column.values))

    def hourly(self) -> Hourly:
        timeline, is_total = self.timeline, self.options.running_total
        first, end = self._span_h()
        hour_of_row = self.at_s // 3600 - first
        is_inside = (hour_of_row >= 0) & (hour_of_row < end - first)
        shown_lines = np.zeros(end - first, dtype=np.int64)
        if self.column.lines is not None:
            shown_lines[hour_of_row[is_inside][::-1]] = self.lines[is_inside][::-1]
        if is_total:  # it takes a reading on either side to tell an hour's amount
            is_inside = (self.at_s > 3600 * first - self.step_s) & (self.at_s < 3600 * end + self.step_s)
        is_missing = np.isnan(self.column.values)
        self.account = self.account.adding("outside", self.lines[~is_inside])
        self.account = self.account.adding("missing", self.lines[is_inside & is_missing])
        at_s, values, rows = self._once_each(np.flatnonzero(is_inside & ~is_missing))
        if not rows.size:
            raise InputError(f"{self.where}: holds no values in its period. Check `column` and `year`.")

        step_s: float | None = 3600.0
        if is_total:
            means, rows, fed_hours = self._from_total(at_s, values, rows, first, end)
        else:
            step_s = self._step_of_values_s(at_s)
            means, rows, fed_hours = self._averaged(at_s, values, rows, first, end, step_s)
        times = np.arange(first, end) * 60
        if timeline.has_dates and np.isnan(means).any():
            leap_day = dates.is_leap_day(times)
            if np.array_equal(leap_day, np.isnan(means)) and not np.isin(hour_of_row, np.flatnonzero(leap_day)).any():
                self.warnings.append("it lacks only 29 February, so its years are taken to have 365 days")
                times, means, shown_lines = times[~leap_day], means[~leap_day], shown_lines[~leap_day]
                fed_hours = fed_hours - np.cumsum(leap_day)[fed_hours]
        means.flags.writeable = False
        sampled_after_min = self.column.facts.sampled_after_min
        return Hourly(
            source=self.column,
            values=means,
            lines=shown_lines,
            times=times if timeline.has_dates else None,
            utc_offset_min=timeline.utc_offset_min,
            is_typical=timeline.is_typical,
            step_min=step_s and step_s / 60,
            row_step_min=60 if is_total else self.step_s / 60,
            sampled_after_min=float(np.mean(at_s % 3600)) / 60 if sampled_after_min is None else sampled_after_min,
            looks_like_a_total=totals.looks_like_a_total(values),
            account=self.account,
            used_lines=self.lines[rows],
            fed_hours=fed_hours,
            repairs=tuple(dict.fromkeys(self.repairs)),
            warnings=tuple(self.warnings),
        )

    def _span_h(self) -> tuple[int, int]:
        """The first hour since 1970, and the one after the last."""
        year, step_s = self.options.year, self.step_s
        earliest_s, latest_s = int(self.at_s.min()), int(self.at_s.max())
        first, end = earliest_s // 3600, (latest_s + max(step_s - 3600, 0)) // 3600 + 1
        if self.options.running_total:
            # A year of readings lacks the one that closes its last hour, or opens its first.
            end = max(-(-latest_s // 3600), first + 1)
            lacks_one = (end - first) % 24 == 23
            first, end = first - (lacks_one and first % 24 == 1), end + (lacks_one and end % 24 == 23)
        elif self.timeline.keeps_span and (earliest_s + step_s) % 86400 == 0 and latest_s > earliest_s:
            first, end = first + 1, end + ((latest_s + step_s) % 86400 == 82800 and step_s == 3600)
        span = " to ".join(dates.in_words(60 * hour)[:10] for hour in (first, end - 1))
        if year is not None:
            if self.timeline.is_typical or not self.timeline.has_dates:
                raise InputError(f"{self.where}: has no years to choose from. Remove `year`; `start` dates a series.")
            if not np.any(dates.years_of(self.at_s // 60) == year):
                raise InputError(f"{self.where}: has no rows in {year}; it runs from {span}. Correct `year`.")
            first, end = (dates.year_start(np.array([year, year + 1])) // 60).tolist()
        if end - first > MAX_HOURS and self.column.stamps is None:
            raise InputError(
                f"{self.where}: runs {end - first:,} hours, over the limit of {MAX_YEARS} years. "
                "If its rows are minutes, set `step_minutes: 1`."
            )
        if end - first > MAX_HOURS:
            raise InputError(
                f"{self.where}: runs from {span}, over the limit of {MAX_YEARS} years. Shorten it, or set `year`."
            )
        if step_s > 3600 and not (self.options.hold and step_s <= 86400):
            remedy = "Set `hold: true` to repeat each value." if step_s <= 86400 else "Give finer data."
            raise InputError(f"{self.where}: has a row every {step_s / 3600:g} hours, not every hour. {remedy}")
        return first, end

    def _once_each(self, rows: Minutes) -> tuple[steps.Seconds, Floats, Minutes]:
        """The distinct times in order, a value for each, and the rows that give them."""
        if np.any(np.diff(self.at_s[rows]) < 0):
            rows = rows[np.argsort(self.at_s[rows], kind="stable")]
            self.repairs.append("the rows are put in order")
        at_s, values, lines = self.at_s[rows], self.column.values[rows], self.lines[rows]
        if np.all(np.diff(at_s)):
            return at_s, values, rows
        distinct, firsts, counts = np.unique(at_s, return_index=True, return_counts=True)
        differing, choice = np.flatnonzero((np.diff(at_s) == 0) & (np.diff(values) != 0)), self.options.repeats
        pick = self.column.to_pick_one
        if differing.size > max(24, len(at_s) // 10) or (pick and choice is None and differing.size > len(at_s) // 4):
            remedy = f"To take one series, {pick}."
            coarse = "Keep one series; or, if the stamps are too coarse, set `time_columns: []` and `step_minutes`."
            raise InputError(f"{self.where}: most times have several values. {remedy if pick else coarse}")
        if differing.size and choice is None:
            at = differing[0]
            both = f", lines {lines[at]} and {lines[at + 1]}" * (self.column.lines is not None)
            raise InputError(
                f"{self.where}{both}: the same time has two values, {values[at]:g} and {values[at + 1]:g}. "
                "If the clock changes there, set `time_zone` to a name such as Atlantic/Azores. "
                "Otherwise set `repeats` to first, last or mean."
            )
        self.warnings.append(f"repeated rows ({len(at_s) - len(distinct):,}) are counted once")
        if choice == "mean":
            return distinct, np.add.reduceat(values, firsts) / counts, rows
        taken = firsts + (counts - 1) * (choice == "last")
        self.account = self.account.adding("repeat", np.delete(lines, taken))
        return distinct, values[taken], rows[taken]

    def _step_of_values_s(self, at_s: steps.Seconds) -> float | None:
        """It is longer than the step of the rows where, say, only each fourth holds a value."""
        step_s = steps.measured_step_s(at_s) if len(at_s) > 1 else self.step_s
        if step_s > 1.04 * max(self.step_s, 3600):
            step_s = self.step_s
        return step_s if steps.are_even(at_s, step_s) else None

    def _averaged(
        self, at_s: steps.Seconds, values: Floats, rows: Minutes, first: int, end: int, step_s: float | None
    ) -> tuple[Floats, Minutes, Minutes]:
        """The mean of each hour, and each row with an hour that it feeds."""
        held_h = np.arange(-(-self.step_s // 3600))
        if self.step_s > 3600:
            self.repairs.append(f"each value is held for {self.step_s / 3600:g} hours")
        elif self.step_s < 3600:
            length = f"{self.step_s} seconds" if self.step_s % 60 else f"{self.step_s // 60} minutes"
            self.repairs.append(f"steps of {length} are averaged to hours")
        hours = (at_s[:, None] // 3600 - first + held_h).ravel()
        weights = (None, np.repeat(values, len(held_h)))
        counts, sums = (np.bincount(hours, weight, end - first)[: end - first] for weight in weights)
        if step_s is None and counts.max() > 1:
            self.warnings.append("its steps vary, and each hour is the plain mean of its rows")
        elif step_s and (partial := np.flatnonzero((counts > 0) & (counts < 3600 // step_s))).size:
            line = self.lines[rows][self.at_s[rows] // 3600 - first == partial[0]][0]
            self.warnings.append(
                f"{len(partial):,} h lack some of their values, the first at line {line}; "
                "the others stand for the whole hour"
            )
        means = np.divide(sums, counts, out=np.full(end - first, np.nan), where=counts > 0)
        fed_hours = (self.at_s[rows, None] // 3600 - first + held_h).ravel()
        return means, np.repeat(rows, len(held_h)), np.minimum(fed_hours, end - first - 1)

    def _from_total(
        self, at_s: steps.Seconds, readings: Floats, rows: Minutes, first: int, end: int
    ) -> tuple[Floats, Minutes, Minutes]:
        """The amount of each hour, and each row with an hour that it feeds."""
        if len(readings) < 2 or np.mean(np.diff(readings) < 0) > 0.34:
            raise InputError(f"{self.where}: does not rise as a meter's total does. Remove `running_total`.")
        amounts = totals.amounts_per_hour(at_s, readings, 3600 * np.arange(first, end), self.step_s)
        reading_of_row = np.searchsorted(at_s, self.at_s[rows])
        is_dropout = amounts.is_dropout[reading_of_row]
        dropouts, breaks = self.lines[rows[is_dropout]], self.lines[rows[np.isin(reading_of_row, amounts.breaks)]]
        self.account = self.account.adding("dropout", dropouts)
        self.repairs.append("each hour is the rise of the running total")
        if dropouts.size:
            self.warnings.append(f"readings out of line ({len(dropouts):,}) are passed over, from line {dropouts[0]}")
        if breaks.size:
            self.warnings.append(f"the total starts anew ({len(breaks):,} times), first at line {breaks[0]}")
        if amounts.spread_gaps:
            self.warnings.append(f"its rise over short gaps ({amounts.spread_gaps:,}) is spread evenly")
        # A reading opens one step and closes another.
        rows = rows[~is_dropout]
        fed_hours = (self.at_s[rows, None] - np.array([0, 1])).ravel() // 3600 - first
        return amounts.per_hour, np.repeat(rows, 2), np.clip(fed_hours, 0, end - first - 1)
