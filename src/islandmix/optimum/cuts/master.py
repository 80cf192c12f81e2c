"""The small LP over the sizes, and the cuts that greedy operation gives it.

Its columns are the sizes, a cost for each size that has price classes, and four sums over
the horizon. Powers count in peak demands and energies in peak demands × hours. A row is
stored as its coefficients followed by its lower bound.
"""

import math
from dataclasses import dataclass
from typing import Any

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


class Master:
    def __init__(self, system: System, *, waste_fuel: bool = False) -> None:
        """`waste_fuel` lets fuel be burnt in storage losses, which can only help a spill cap on generation."""
        self.system, self.peak_mw = system, system.peak_demand_mw
        self.keys, self.sizings = list(system.sizings), list(system.sizings.values())
        self.store, self.limits = main_store(system), annual_limits(system)
        count = len(self.keys)
        classed = [index for index, sizing in enumerate(self.sizings) if len(sizing.segments) > 1]
        self.cost_column = {index: count + place for place, index in enumerate(classed)}
        self.width = count + len(classed) + 4
        self.fuel, self.deficit, self.spill, self.waste = range(self.width - 4, self.width)
        self.waste_fuel = waste_fuel

        self.loss_ratio = 1 / self.store.round_trip_efficiency - 1 if self.store else 0.0
        self.demand = float(system.demand_mw.sum()) / self.peak_mw
        self.yields_h = np.zeros(self.width)
        self.yields_h[: len(system.renewables)] = system.availability.sum(axis=1)
        self._totals = self._totals_per_column()
        self._set_objective()
        self._set_fixed_rows()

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
        for plant in system.thermals:
            totals[Quantity("thermal", plant.name)] = self.unit(self.fuel) + self.unit(self.waste)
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
        """Row 0 is the energy balance that gives the spill. A row per yearly limit follows."""
        discharged = self.unit(self.deficit) - self.unit(self.fuel)
        balance = self.yields_h + self.unit(self.fuel) - self.loss_ratio * discharged - self.unit(self.spill)
        rows = [np.append(balance, self.demand)]
        self.limit_units = [limit.scale / self.demand or 1.0 for limit in self.limits]
        for limit, unit in zip(self.limits, self.limit_units, strict=True):
            used = np.zeros(self.width) + weigh(limit.weights, self._totals)
            rows.append(-np.append(used, limit.allowed) / unit)
        if self.store and self.needs_secant:
            rating = self.unit(self.keys.index(self.store.discharge_key))
            rows.append(np.append(self.system.hours * rating - discharged, 0.0))
        self.fixed_rows = np.array(rows)

    def program(self, low: Floats, high: Floats, rows: Floats) -> Program:
        """The LP on a box of sizes. `rows` come last."""
        lower, upper = np.zeros(self.width), np.full(self.width, math.inf)
        lower[: len(low)], upper[: len(low)] = low / self.peak_mw, high / self.peak_mw
        if not self.system.thermals:
            upper[self.fuel] = 0.0
        if not self.waste_fuel:
            upper[self.waste] = 0.0
        cost_rows = []
        for index, column in self.cost_column.items():
            for slope, intercept in envelope(self.sizings[index].segments, low[index], high[index]):
                row = np.zeros(self.width + 1)
                row[column], row[index], row[-1] = (1.0, -slope * self.peak_mw / self.money, intercept / self.money)
                cost_rows.append(row)
        table = np.vstack([self.fixed_rows, *cost_rows, rows])
        row_upper = np.full(len(table), math.inf)
        row_upper[0] = table[0, -1]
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
            surplus_mw, overrun_mwh, ratings.charge_mw, ratings.discharge_mw, ratings.efficiency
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

    def annual_cost(self, operation: Operation, tolerance: float) -> float:
        """What the operated design costs, or infinity if it breaks a limit by more than `tolerance`."""
        if not self.system.thermals and operation.fuel > tolerance:
            return math.inf
        point = np.zeros(self.width)
        point[: len(self.keys)] = operation.sizes / self.peak_mw
        point[self.fuel], point[self.deficit] = operation.fuel, operation.deficit
        point[self.spill] = self.fixed_rows[0, :-1] @ point - self.demand
        limits: Any = self.fixed_rows[1 : 1 + len(self.limits)]
        if self.waste_fuel:
            helped = limits[limits[:, self.waste] > 0]
            point[self.waste] = np.max((helped[:, -1] - helped[:, :-1] @ point) / helped[:, self.waste], initial=0)
        if np.any(limits[:, :-1] @ point < limits[:, -1] - tolerance):
            return math.inf
        plant_cost = sum(sizing.annual_cost(size) for sizing, size in zip(self.sizings, operation.sizes, strict=True))
        return float(plant_cost + self.running_cost @ point)
