"""The small LP over the sizes, and the cuts that greedy operation gives it.

Its columns are the sizes, a cost for each size that has price classes, and sums over the horizon: the
shortfall that the store leaves, the deficit before the store, the spill, and what each backup gives.
Powers count in peak demands and energies in peak demands × hours. A row is
stored as its coefficients followed by its lower bound.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from islandmix.core.flows import SPILL, UNSERVED, Quantity
from islandmix.core.ledger import running_prices
from islandmix.core.limits import annual_limits
from islandmix.core.sizing import Design, Floats
from islandmix.core.system import System
from islandmix.core.totals import weigh
from islandmix.dispatch.greedy import main_store, ratings_of, run_store, shortfalls, surplus_of
from islandmix.optimum.cuts.envelope import envelope
from islandmix.optimum.cuts.kernels import fuel_values, secants, weighted_sums
from islandmix.optimum.cuts.validity import backups_of
from islandmix.optimum.highs import Program

NO_LIMIT_MW = 1e200  # stands for infinity where it is multiplied by an availability of zero


@dataclass(frozen=True, eq=False)
class Operation:
    """Greedy operation at one design, in the master's units."""

    sizes: Floats
    surplus_mw: Floats
    fuel_value: Floats
    fuel: float
    deficit: float
    fuel_cut: Floats


class Supply(NamedTuple):
    """How the backups cover an operation's shortfall, and what the design then costs."""

    annual_cost: float
    backup: Floats
    wastes_fuel: bool = False


class Master:
    def __init__(self, system: System, *, waste_fuel: bool = False) -> None:
        """`waste_fuel` lets fuel be burnt in storage losses, which can only help a spill cap on generation."""
        self.system, self.peak_mw = system, system.peak_demand_mw
        self.keys, self.sizings = list(system.sizings), list(system.sizings.values())
        self.store, self.limits = main_store(system), annual_limits(system)
        count = len(self.keys)
        classed = [index for index, sizing in enumerate(self.sizings) if len(sizing.segments) > 1]
        self.cost_column = {index: count + place for place, index in enumerate(classed)}
        self.backups = backups_of(system)
        first_sum = count + len(classed)
        self.fuel, self.deficit, self.spill = range(first_sum, first_sum + 3)
        self.width = self.spill + 1 + len(self.backups)
        self.backup_columns = slice(self.spill + 1, self.width)
        self.waste_fuel = waste_fuel

        self.loss_ratio = 1 / self.store.round_trip_efficiency - 1 if self.store else 0.0
        self.demand = float(system.demand_mw.sum()) / self.peak_mw
        self.yields_h = np.zeros(self.width)
        self.yields_h[: len(system.renewables)] = system.availability.sum(axis=1)
        self._totals = self._totals_per_column()
        self._set_objective()
        self._set_fixed_rows()

    @property
    def work_per_pass(self) -> float:
        """Of one solve of the LP and one operation."""
        return 3e-4 + 2e-8 * self.system.hours

    @property
    def needs_secant(self) -> bool:
        """Whether the LP gains by overstating the deficit, and with it the store's losses."""
        return self.system.spill_matters and self.loss_ratio > 0

    @property
    def needs_tangents(self) -> bool:
        return self.store is not None and self.store.variable_om_per_mwh > 0

    def unit(self, column: int) -> Floats:
        row = np.zeros(self.width)
        row[column] = 1.0
        return row

    def _totals_per_column(self) -> dict[Quantity, Floats]:
        system, to_annual = self.system, self.peak_mw / self.system.years
        totals = {SPILL: self.unit(self.spill), UNSERVED: np.zeros(self.width)}
        for index, renewable in enumerate(system.renewables):
            totals[Quantity("renewable", renewable.name)] = self.unit(index) * self.yields_h
        for column, quantity in enumerate(self.backups, start=self.backup_columns.start):
            totals[quantity] = self.unit(column)
        if self.store:
            totals[Quantity("discharged", self.store.name)] = self.unit(self.deficit) - self.unit(self.fuel)
        return {quantity: row * to_annual for quantity, row in totals.items()}

    def _set_objective(self) -> None:
        self.running_cost = np.zeros(self.width) + weigh(running_prices(self.system), self._totals)
        slopes = [sizing.segments[0].slope * self.peak_mw for sizing in self.sizings]
        # HiGHS's tolerances are absolute, so costs are brought to the same size in any currency.
        self.money = max([*slopes, *abs(self.running_cost[self.fuel :]) * self.demand]) / 1e4 or 1.0
        cost, self.offset = self.running_cost.copy(), 0.0
        for index, sizing in enumerate(self.sizings):
            if index in self.cost_column:
                cost[self.cost_column[index]] = self.money
            else:
                cost[index] += slopes[index]
                self.offset += sizing.segments[0].intercept / self.money
        self.cost = cost / self.money

    def _set_fixed_rows(self) -> None:
        """Row 0 is the energy balance that gives the spill. A row per yearly limit follows, then the backups' sum."""
        discharged = self.unit(self.deficit) - self.unit(self.fuel)
        balance = self.yields_h + self.unit(self.fuel) - self.loss_ratio * discharged - self.unit(self.spill)
        rows = [np.append(balance, self.demand)]
        self.limit_units = [limit.scale / self.demand or 1.0 for limit in self.limits]
        for limit, unit in zip(self.limits, self.limit_units, strict=True):
            used = np.zeros(self.width) + weigh(limit.weights, self._totals)
            rows.append(-np.append(used, limit.allowed) / unit)
        covered = -self.unit(self.fuel)
        covered[self.backup_columns] = 1.0
        rows.append(np.append(covered, 0.0))
        if self.store and self.needs_secant:
            rating = self.unit(self.keys.index(self.store.discharge_key))
            rows.append(np.append(self.system.hours * rating - discharged, 0.0))
        self.fixed_rows = np.array(rows)

    def program(self, low: Floats, high: Floats, rows: Floats) -> Program:
        """The LP on a box of sizes. `rows` come last."""
        lower, upper = np.zeros(self.width), np.full(self.width, math.inf)
        lower[: len(low)], upper[: len(low)] = low / self.peak_mw, high / self.peak_mw
        cost_rows = []
        for index, column in self.cost_column.items():
            for slope, intercept in envelope(self.sizings[index].segments, low[index], high[index]):
                row = np.zeros(self.width + 1)
                row[column], row[index], row[-1] = (1.0, -slope * self.peak_mw / self.money, intercept / self.money)
                cost_rows.append(row)
        table = np.vstack([self.fixed_rows, *cost_rows, rows])
        row_upper = np.full(len(table), math.inf)
        row_upper[0] = table[0, -1]
        if not self.waste_fuel:
            row_upper[1 + len(self.limits)] = 0.0
        return Program(self.cost, lower, upper, table[:, :-1], table[:, -1].copy(), row_upper, self.offset)

    def design(self, sizes: Floats) -> Design:
        return dict(zip(self.keys, sizes.tolist(), strict=True))

    def surplus_mw(self, sizes: Floats) -> Floats:
        return surplus_of(self.system.demand_mw, self.system.availability, sizes[: len(self.system.renewables)])

    def operate(self, sizes: Floats) -> Operation:
        store, ratings, surplus_mw = (self.store, ratings_of(self.store, self.design(sizes)), self.surplus_mw(sizes))
        _, overrun_mwh = run_store(surplus_mw, *ratings)
        deficit_mwh, fuel_mwh, _ = shortfalls(surplus_mw, overrun_mwh, ratings.discharge_mw)
        value, per_charge, per_discharge, per_energy = fuel_values(
            surplus_mw, overrun_mwh, ratings.charge_mw, ratings.discharge_mw, ratings.efficiency, ratings.retained
        )
        cut = self._above(self.fuel, value)
        if store:
            cut[self.keys.index(store.charge_key)] += per_charge
            cut[self.keys.index(store.discharge_key)] += per_discharge
            cut[self.keys.index(store.energy_key)] += per_energy * store.deliverable_share
        return Operation(sizes, surplus_mw, value, fuel_mwh / self.peak_mw, deficit_mwh / self.peak_mw, cut)

    def _above(self, column: int, weight: Floats) -> Floats:
        """The row: column ≥ Σ weight × (demand − renewable output)."""
        demand_mwh, yields_h = weighted_sums(self.system.demand_mw, self.system.availability, weight)
        row = np.zeros(self.width + 1)
        row[: len(yields_h)], row[column], row[-1] = yields_h, 1.0, demand_mwh / self.peak_mw
        return row

    def tangent(self, operation: Operation) -> Floats:
        """A row that bounds the deficit from below everywhere, and is exact at this design."""
        return self._above(self.deficit, (operation.surplus_mw < 0).astype(float))

    def secant(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """A row that bounds the deficit from above on the box, and each capacity's part in its error."""
        high = np.minimum(high, NO_LIMIT_MW)
        slope, constant_mwh = secants(self.surplus_mw(low), self.surplus_mw(high))
        row = -self._above(self.deficit, slope)
        row[-1] -= constant_mwh / self.peak_mw
        _, exposure = weighted_sums(self.system.demand_mw, self.system.availability, slope * (1 - slope))
        return row, exposure * (high - low)[: len(exposure)]

    def supply(self, operation: Operation, values: Floats, tolerance: float) -> Supply:
        """The LP's `values` share out the shortfall, and what they lack goes to the backup that suits best.

        The cost is infinite if every such choice breaks a limit by more than `tolerance`.
        """
        point = np.zeros(self.width)
        point[: len(self.keys)] = operation.sizes / self.peak_mw
        point[self.fuel], point[self.deficit] = operation.fuel, operation.deficit
        point[self.spill] = self.fixed_rows[0, :-1] @ point - self.demand
        shared = np.maximum(values[self.backup_columns], 0.0)
        shared *= min(operation.fuel / shared.sum(), 1.0) if shared.any() else 1.0
        lacking = max(operation.fuel - shared.sum(), 0.0)
        point[self.backup_columns] = shared

        limits = self.fixed_rows[1 : 1 + len(self.limits)]
        room = limits[:, :-1] @ point - limits[:, -1]
        plant_cost = sum(sizing.annual_cost(size) for sizing, size in zip(self.sizings, operation.sizes, strict=True))
        cost = float(plant_cost + self.running_cost @ point)
        if not self.backups:
            holds = operation.fuel <= tolerance and np.all(room >= -tolerance)
            return Supply(cost if holds else math.inf, shared)
        best = Supply(math.inf, shared)
        for index, column in enumerate(range(self.backup_columns.start, self.width)):
            gain = limits[:, column]
            waste = self._waste_needed(room + lacking * gain, gain, tolerance)
            total = cost + (lacking + waste) * self.running_cost[column]
            if total < best.annual_cost and np.all(room + (lacking + waste) * gain >= -tolerance):
                backup = shared.copy()
                backup[index] += lacking
                best = Supply(float(total), backup, waste > 0)
        return best

    def _waste_needed(self, room: Floats, gain: Floats, tolerance: float) -> float:
        """The fuel to burn for nothing, so that the limits which it eases hold."""
        if not self.waste_fuel:
            return 0.0
        is_helped = (gain > 0) & (room < -tolerance)
        return float(np.max(-room[is_helped] / gain[is_helped], initial=0.0))
