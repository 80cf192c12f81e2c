"""The LP that operates one design. Its duals bound the running cost of every other design."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse

from islandmix.core.clock import Clock
from islandmix.core.sizing import Floats
from islandmix.optimum.highs import DEVEX, Flags, Indices, Program, Solver

_YEARLY_ROW_ENTRIES = 300
_HOURLY_PENALTY_FACTOR = 30.0


@dataclass(frozen=True, eq=False)
class Cut:
    """running cost ≥ constant + slopes · design; or, without `values`, 0 ≥ the same for any feasible design."""

    constant: float
    slopes: Floats
    values: Floats | None = None  # every column of the whole program
    slack: float = 0.0
    row_duals: Any = None  # one sparse row, since a search keeps many


def slack_columns(program: Program, rows: Indices) -> scipy.sparse.csr_array:
    """A column that eases each finite side of the given rows, scaled to the row's largest entry."""
    largest = abs(program.matrix[rows]).max(axis=1).toarray().ravel() if len(rows) else np.zeros(0)
    below, above = np.isfinite(program.row_lower[rows]), np.isfinite(program.row_upper[rows])
    eased, entries = (np.concatenate([rows[below], rows[above]]), np.concatenate([largest[below], -largest[above]]))
    return scipy.sparse.csr_array((entries, (eased, np.arange(len(eased)))), shape=(len(program.row_lower), len(eased)))


def _with_fixed_terms_moved(program: Program, is_design: Flags) -> Program:
    """A row with one free column, such as `units_max` under a fixed schedule, keeps that column alone."""
    matrix, is_fixed = program.matrix.copy(), (program.lower == program.upper) & ~is_design
    is_single = np.diff(matrix[:, np.flatnonzero(~is_fixed & ~is_design)].indptr) == 1
    shift = is_single * (matrix @ np.where(is_fixed, program.lower, 0.0))
    matrix.data[is_fixed[matrix.indices] & np.repeat(is_single, np.diff(matrix.indptr))] = 0.0
    matrix.eliminate_zeros()
    return replace(program, matrix=matrix, row_lower=program.row_lower - shift, row_upper=program.row_upper - shift)


class OperatingLp:
    """With the design fixed, a row such as `charge ≤ rating` is only a bound, which makes re-solves fast.

    Rows may be broken at a penalty, so that a design that is too small still gives a useful cut.
    """

    def __init__(self, program: Program, is_design: Flags, penalty: float, clock: Clock) -> None:
        program = _with_fixed_terms_moved(program, is_design)
        self.program, self.penalty, self.clock = program, penalty, clock
        self.design_columns, self.columns = np.flatnonzero(is_design), np.flatnonzero(~is_design)
        own, design = program.matrix[:, self.columns], program.matrix[:, self.design_columns]
        entries = np.diff(own.indptr)
        entries[np.isinf(program.row_lower) & np.isinf(program.row_upper)] = -1  # a row that is let go
        self.design_rows, self.rows = np.flatnonzero(entries == 0), np.flatnonzero(entries > 1)

        # Each bound is constant + slopes · design: first the columns' own, then the single-entry rows.
        single, count = np.flatnonzero(entries == 1), len(self.columns)
        factor, bounded = own[single].data, own[single].indices
        self._single, self._factor = single, factor
        ends = program.row_lower[single] / factor, program.row_upper[single] / factor
        self._bounded = np.concatenate([np.arange(count), bounded])
        self._floors = np.concatenate([program.lower[self.columns], np.minimum(*ends)])
        self._ceilings = np.concatenate([program.upper[self.columns], np.maximum(*ends)])
        moved = scipy.sparse.diags_array(-1 / factor) @ design[single]
        self._bound_slopes = scipy.sparse.vstack([scipy.sparse.csr_array((count, design.shape[1])), moved], "csr")

        self._inner = program.part(self.rows, self.columns).relaxed()
        # highspy changes row bounds one at a time, so the design enters each row through a fixed column.
        self._linked = np.flatnonzero(np.diff(design[self.rows].indptr))
        self._links = design[self.rows][self._linked]
        self._is_yearly = entries[self.rows] > _YEARLY_ROW_ENTRIES
        self._load(all_rows_elastic=False)

    def _load(self, *, all_rows_elastic: bool) -> None:
        inner, links = self._inner, len(self._linked)
        self._all_rows_elastic = all_rows_elastic
        slack = slack_columns(inner, np.flatnonzero(self._is_yearly | all_rows_elastic))
        self._slack_weights = np.where(self._is_yearly[slack.tocsc().indices], 1.0, _HOURLY_PENALTY_FACTOR)
        link = scipy.sparse.csr_array((np.ones(links), (self._linked, np.arange(links))), (len(self.rows), links))
        self._first_slack = len(inner.cost) + links
        self._lower = np.concatenate([inner.lower, np.zeros(links + slack.shape[1])])
        self._upper = np.concatenate([inner.upper, np.zeros(links), np.full(slack.shape[1], np.inf)])
        cost = np.concatenate([inner.cost, np.zeros(links), self.penalty * self._slack_weights])
        matrix = scipy.sparse.hstack([inner.matrix, link, slack], "csr")
        whole = replace(inner, cost=cost, lower=self._lower, upper=self._upper, matrix=matrix)
        self._solver = Solver(whole, **DEVEX)

    def raise_penalty(self, factor: float) -> None:
        self.penalty *= factor
        columns = self._first_slack + np.arange(len(self._slack_weights))
        self._solver.set_costs(columns, self.penalty * self._slack_weights)

    def operate(self, design: Floats) -> Cut | None:
        """None if time ran out."""
        count, shift = len(self.columns), self._bound_slopes @ design
        floors, ceilings = self._floors + shift, self._ceilings + shift
        floor_of, ceiling_of = self._tightest(floors), self._tightest(-ceilings)
        lower, upper = self._lower.copy(), self._upper.copy()
        lower[:count], upper[:count] = floors[floor_of], ceilings[ceiling_of]
        worst = int(np.argmax(lower[:count] - upper[:count]))
        if lower[worst] > upper[worst] + 1e-7:
            low, high = floor_of[worst], ceiling_of[worst]
            slopes = (self._bound_slopes[[low]] - self._bound_slopes[[high]]).toarray()[0]
            return Cut(self._floors[low] - self._ceilings[high], slopes)
        upper = np.maximum(lower, upper)
        lower[count : self._first_slack] = upper[count : self._first_slack] = self._links @ design
        changed = np.flatnonzero((lower != self._lower) | (upper != self._upper))
        self._lower, self._upper = lower, upper
        self._solver.set_bounds(changed, lower[changed], upper[changed])

        solution = self._solver.solve(self.clock)
        if solution.status == "infeasible" and not self._all_rows_elastic:
            self._load(all_rows_elastic=True)
            return self.operate(design)
        if solution.status != "optimal" or solution.values is None:
            return None
        row_duals = np.zeros(len(self.program.row_lower))
        row_duals[self.rows], reduced = self._solver.duals()
        weights = np.zeros(len(floors))
        np.add.at(weights, np.where(reduced[:count] > 0, floor_of, ceiling_of), reduced[:count])
        row_duals[self._single] = weights[count:] / self._factor
        slopes = weights @ self._bound_slopes + reduced[count : self._first_slack] @ self._links
        values = np.empty(len(self.program.cost))
        values[self.design_columns], values[self.columns] = design, solution.values[:count]
        slack = float((solution.values[self._first_slack :] * self._slack_weights).sum())
        return Cut(
            solution.objective - float(slopes @ design), slopes, values, slack, scipy.sparse.csr_array(row_duals[None])
        )

    def _tightest(self, bounds: Floats) -> Indices:
        """For each column, the index of its largest bound."""
        largest = np.full(len(self.columns), -np.inf)
        np.maximum.at(largest, self._bounded, bounds)
        reaching = np.flatnonzero(bounds == largest[self._bounded])
        chosen = np.zeros(len(self.columns), dtype=np.int64)
        np.maximum.at(chosen, self._bounded[reaching], reaching)
        return chosen
