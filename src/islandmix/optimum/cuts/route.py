"""The cut search, from a System to a plan, a bound and prices."""

import math
from dataclasses import dataclass

import numpy as np

from islandmix.core.clock import Clock
from islandmix.core.sizing import Design
from islandmix.core.system import System
from islandmix.dispatch.greedy import greedy_plan
from islandmix.optimum.cuts.backup import share_shortfall
from islandmix.optimum.cuts.master import Master
from islandmix.optimum.cuts.search import Search
from islandmix.optimum.cuts.validity import (
    CUT_SEARCH,
    SIMPLIFIED_BOUND,
    STARTING_DESIGN,
    can_gain_by_wasting_fuel,
    simplify_system,
)
from islandmix.optimum.incumbent import Incumbent, Prices


def solve_by_cuts(incumbent: Incumbent) -> None:
    system, clock = incumbent.system, incumbent.clock
    CUT_SEARCH.require(system)
    # A linear case is solved to the end: that takes a few more cuts, and gives exact prices.
    tolerance = 0.0 if system.is_linear else incumbent.tolerance * 0.99
    incumbent.begin("Cut search")
    search = Search(Master(system, waste_fuel=can_gain_by_wasting_fuel(system)), tolerance, clock)
    search.run(lambda: incumbent.show(search.plan_cost, search.bound))
    incumbent.prove(search.bound)
    _offer_plan(incumbent, search)
    if system.is_linear and search.found and not clock.expired:
        incumbent.prices = _prices(search)
    if search.master.waste_fuel and not incumbent.finished:
        frugal = Search(Master(system), tolerance, clock)
        frugal.run(lambda: incumbent.show(frugal.plan_cost))
        _offer_plan(incumbent, frugal)


def _offer_plan(incumbent: Incumbent, search: Search) -> None:
    if search.found:
        master, (operation, supply) = search.master, search.found
        plan = greedy_plan(master.system, master.design(operation.sizes))
        backup_mwh = dict(zip(master.backups, (supply.backup * master.peak_mw).tolist(), strict=True))
        incumbent.offer(share_shortfall(master.system, plan, backup_mwh))


@dataclass(frozen=True)
class Estimate:
    """What the cut search says of a system that it cannot solve exactly."""

    design: Design | None
    bound: float  # proven; −inf where the simplification is no relaxation
    limit_prices: dict[str, float]


def estimate(system: System, tolerance: float, clock: Clock) -> Estimate:
    """Solve the simplified system with each store in turn, and keep the best."""
    if not STARTING_DESIGN.covers(system):
        return Estimate(None, -math.inf, {})
    searches = []
    for store in system.renewable_stores or (None,):
        simple = simplify_system(system, store)
        master = Master(simple, waste_fuel=can_gain_by_wasting_fuel(simple))
        searches.append(Search(master, 0.0 if simple.is_linear else tolerance, clock))
        searches[-1].run()
    search = min(searches, key=lambda search: search.cost)
    master, bound = search.master, -math.inf
    limit_prices = _limit_prices(search) if search.best else {}
    if SIMPLIFIED_BOUND.covers(system):
        left_out = [sizing for key, sizing in system.sizings.items() if key not in master.keys]
        bound = search.bound + sum(sizing.least_cost for sizing in left_out)
    design = system.existing_design | master.design(search.best.sizes) if search.best else None
    return Estimate(design, bound, limit_prices)


def _prices(search: Search) -> Prices:
    """Each cut holds a value for every hour. The master's duals blend them into the hourly LP's duals."""
    master, system = search.master, search.master.system
    duals, size_duals = (part * master.money for part in search.solver.duals())
    demand = np.full(system.hours, duals[0])
    for dual, (sizes, is_fuel) in zip(duals[len(master.fixed_rows) :], search.cut_origins, strict=True):
        if dual:
            operation = master.operate(sizes)
            demand += dual * (operation.fuel_value if is_fuel else operation.surplus_mw < 0)
    return Prices(
        demand=demand / master.peak_mw,
        limits=_limit_prices(search),
        maxima=dict(zip(master.keys, np.maximum(-size_duals, 0.0) / master.peak_mw, strict=False)),
    )


def _limit_prices(search: Search) -> dict[str, float]:
    master, duals = search.master, search.solver.duals()[0][1:]
    rows = zip(master.limits, master.limit_units, duals, strict=False)
    return {limit.key: max(0.0, float(dual)) * master.money / unit for limit, unit, dual in rows}
