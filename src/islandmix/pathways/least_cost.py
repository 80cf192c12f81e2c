"""The optimum at each milestone, given what earlier milestones built. No milestone sees a later one."""

import copy
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from islandmix.case.linked import check_names
from islandmix.case.loading import Case, load_case
from islandmix.case.size_keys import CaseSize, sizes_of
from islandmix.core.clock import Clock, ProgressCallback
from islandmix.core.cost_lines import CostLine
from islandmix.core.errors import InputError, NoPlanError
from islandmix.core.result import Result
from islandmix.core.sizing import annuity
from islandmix.pathways.schema import LeastCostPath
from islandmix.pathways.scope import check_carried
from islandmix.runs.single import optimize_case

_NOTHING = 1e-9  # MW or MWh
_BUILD_COLUMNS = ["year", "technology", "size", "added", "investment", "annual_capital", "retires"]


class Vintage(NamedTuple):
    size: CaseSize
    amount: float
    retires: float
    annual_capital: float = 0.0  # at the price of its own year; the case's existing plant is usually sunk


def least_cost_tables(
    spec: LeastCostPath, case: Case, notes: list[str], progress: ProgressCallback | None = None
) -> dict[str, pd.DataFrame]:
    check_carried(case)
    sizes, economics = sizes_of(case), case.spec.economics
    priced = [size.key.name for size in sizes if size.entry(case.inputs["case"]).get(size.capex_key) is not None]
    check_names("least_cost.capex_change_per_year", spec.capex_change_per_year, [*dict.fromkeys(priced)], "priced")
    thermal = [plant.name for plant in case.system.thermals]
    check_names("least_cost.fuel_change_per_year", spec.fuel_change_per_year, thermal, "a thermal plant")
    notes.append("The least-cost path looks one milestone ahead: each is the optimum given what was built before.")
    if economics.inflation_rate and economics.years_ahead:
        notes.append("The case's inflation over `years_ahead` is the same at every milestone.")

    standing = list(_existing(spec, case, sizes, notes))
    rows: dict[str, list[dict[str, Any]]] = {"milestones": [], "sizes": [], "costs": []}
    builds = []
    for year in spec.years:
        retired = [vintage for vintage in standing if vintage.retires <= year]
        standing = [vintage for vintage in standing if vintage.retires > year]
        carried = {size: _total(standing, size) for size in sizes}
        earlier_capital = sum(vintage.annual_capital for vintage in standing)
        try:
            now = load_case(_content_in(year, spec, case, carried))
            result = optimize_case(now, "auto", spec.gap, Clock(spec.time_limit_s, progress))[0]
        except (InputError, NoPlanError) as error:
            raise type(error)(f"At the {year} milestone: {error}") from None
        notes += [f"{year}: {note}" for note in result.notes if note not in now.notes]

        invested = 0.0
        for size in sizes:
            total = size.total_in(result)
            added = total - carried[size] if total - carried[size] > _NOTHING else 0.0
            if added and size.lifetime_years:
                capital, retires = now.system.sizings[size.key].capital_cost(total), year + size.lifetime_years
                investment = capital / annuity(economics.discount_rate, size.lifetime_years)
                standing.append(Vintage(size, added, retires, capital))
                builds.append((year, *size.key, added, investment, capital, retires))
                invested += investment
            amounts = {"retired": _total(retired, size), "carried": carried[size], "added": added, "total": total}
            rows["sizes"].append({"year": year, "technology": size.key.name, "size": size.key.kind, **amounts})
        rows["costs"] += _cost_rows(year, result, earlier_capital)
        rows["milestones"].append(_milestone(year, now, result, earlier_capital, invested))
    return {name: pd.DataFrame(table) for name, table in rows.items() if table} | {
        "builds": pd.DataFrame(builds, columns=_BUILD_COLUMNS)
    }


def _cost_rows(year: int, result: Result, earlier_capital: float) -> list[dict[str, Any]]:
    earlier = CostLine("", "earlier_capital")
    entries = [(earlier.key, earlier, earlier_capital)]
    entries += [(key, line, result.costs[key]) for key, line in result.cost_lines.items()]
    return [
        {"year": year, "line": key, "annual_cost": float(cost), "technology": line.owner or None, "item": line.item}
        for key, line, cost in entries
    ]


def _total(vintages: list[Vintage], size: CaseSize) -> float:
    return math.fsum(vintage.amount for vintage in vintages if vintage.size == size)


def _existing(spec: LeastCostPath, case: Case, sizes: list[CaseSize], notes: list[str]) -> Iterator[Vintage]:
    existing = {size: amount for size in sizes if (amount := case.system.sizings[size.key].existing)}
    names = [*dict.fromkeys(size.key.name for size in existing)]
    check_names("least_cost.commissioned", spec.commissioned, names, "a technology with an existing size")
    if ageless := [name for name in names if name not in spec.commissioned]:
        notes.append(f"Existing plant without a year in `commissioned` never retires: {', '.join(ageless)}.")
    for size, amount in existing.items():
        capital = case.system.sizings[size.key].capital_cost(amount)  # none without `charge_existing_capital`
        if (name := size.key.name) in ageless:
            yield Vintage(size, amount, math.inf, capital)
        elif size.lifetime_years is None:
            raise InputError(
                f"least_cost.commissioned.{name}: needs `{size.section}.{name}.lifetime_years` in the case."
            )
        else:
            yield Vintage(size, amount, spec.commissioned[name] + size.lifetime_years, capital)


def _content_in(year: int, spec: LeastCostPath, case: Case, carried: Mapping[CaseSize, float]) -> dict[str, Any]:
    """The case as it stands in that year."""
    content: dict[str, Any] = copy.deepcopy(case.inputs["case"])
    content["economics"].pop("charge_existing_capital", None)  # each vintage pays for itself
    years_on = year - spec.years[0]
    for size, amount in carried.items():
        size.set_existing(content, amount)
        entry, factor = size.entry(content), (1 + spec.capex_change_per_year.get(size.key.name, 0.0)) ** years_on
        if isinstance(price := entry.get(size.capex_key), dict):
            entry[size.capex_key] = {edge: value * factor for edge, value in price.items()}
        elif price is not None:
            entry[size.capex_key] = price * factor
    for name, change in spec.fuel_change_per_year.items():
        content["thermal"][name]["cost_per_mwh"] *= (1 + change) ** years_on
    if spec.demand_growth_per_year:
        content["demand"].pop("scale", None)
        content["demand"]["annual_mwh"] = case.system.annual_demand_mwh * (1 + spec.demand_growth_per_year) ** years_on
    if caps := spec.max_fossil_share:
        cap = float(np.interp(year, [*caps], [*caps.values()]))
        content["limits"] = (content.get("limits") or {}) | {"max_fossil_share": cap}
    return content


def _milestone(year: int, case: Case, result: Result, earlier_capital: float, invested: float) -> dict[str, Any]:
    annual_cost, energy = result.annual_cost + earlier_capital, result.energy_mwh
    has_factors = all(plant.co2_t_per_mwh is not None for plant in case.spec.thermal.values())
    return {
        "year": year,
        "status": result.status,
        "annual_cost": annual_cost,
        "lower_bound": None if result.lower_bound is None else result.lower_bound + earlier_capital,
        "earlier_capital": float(earlier_capital),
        "investment": invested,
        "cost_per_mwh": annual_cost / energy["demand"],
        "max_fossil_share": case.system.limits.max_fossil_share,
        "renewable_share": result.renewable_share,
        "co2_t": result.co2_t if has_factors else None,
        **{f"{kind}_mwh": energy[kind] for kind in ("demand", "thermal", "spill", "unserved")},
        **{figure: value for figure, value in (result.impacts or {}).items() if value is not None},
    }
