"""The figures and sentences that the terminal and the report both show, as plain text."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from islandmix.core.choices import StorageSize
from islandmix.core.result import Result
from islandmix.runs.comparison import Comparison

_SOURCES = {"renewable_sizes": "renewable sizes", "storage_sizes": "storage sizes", "operation": "operation"}

_SAME_COST = 1e-6  # the cross-check's own tolerance


class Row(NamedTuple):
    label: str
    unit: str
    cells: list[str]
    strong: bool = False


class Overview(NamedTuple):
    title: str
    headers: list[str]
    sections: list[list[Row]]
    findings: list[str]
    notes: list[str]


def overview(outcome: Result | Comparison) -> Overview:
    if isinstance(outcome, Result):
        return Overview(outcome.name, [outcome.method], _sections([outcome]), _findings(outcome), outcome.notes)
    results = [result for result in (outcome.rival, outcome.optimum) if result]
    headers = [result.method for result in results] + ["difference"] * (len(results) - 1)
    findings = [*_gap_findings(outcome), *_findings(outcome.optimum), *_check_findings(outcome)]
    return Overview(outcome.optimum.name, headers, _sections(results), findings, outcome.notes)


def number(amount: float, digits: int = 4) -> str:
    """At least `digits` significant digits, never with an exponent."""
    if abs(amount) < 5e-7:
        return "0"
    return f"{amount:,.{min(max(0, digits - 1 - math.floor(math.log10(abs(amount)))), 6)}f}"


def _money(amount: float) -> str:
    return f"{round(amount):,}"


def _percent(share: float) -> str:
    return f"{round(share * 100, 1) + 0.0:.1f}"


def _sections(results: Sequence[Result]) -> list[list[Row]]:
    first = results[0]

    def row(
        label: str, unit: str, amounts: list[float], show: Callable[[float], str] = number, strong: bool = False
    ) -> Row:
        if len(amounts) == 2:
            amounts.append(amounts[0] - amounts[1])
        return Row(label, unit, [show(amount) for amount in amounts], strong)

    sizes = [row(name, "MW", [r.capacity_mw[name] for r in results]) for name in first.capacity_mw]
    for name in first.storage:
        shared = all(r.storage[name]["charge_mw"] == r.storage[name]["discharge_mw"] for r in results)
        ratings: dict[StorageSize, str] = (
            {"discharge_mw": "power"} if shared else {"charge_mw": "charge", "discharge_mw": "discharge"}
        )
        sizes += [row(f"{name} {word}", "MW", [r.storage[name][key] for r in results]) for key, word in ratings.items()]
        sizes.append(row(f"{name} energy", "MWh", [r.storage[name]["energy_mwh"] for r in results]))
    for name, figures in first.carriers.items():
        if "tank" in figures:
            sizes.append(row(f"{name} tank", figures["unit"], [r.carriers[name]["tank"] for r in results]))

    yearly = f"{first.currency}/year"
    lines = [line for line in first.costs if any(round(r.costs[line]) for r in results)]
    costs = [row(first.cost_lines[line].words, yearly, [r.costs[line] for r in results], _money) for line in lines]
    costs.append(row("annual cost", yearly, [r.annual_cost for r in results], _money, strong=True))

    rates = [
        row("cost of energy", f"{first.currency}/MWh", [r.cost_per_mwh for r in results]),
        row("renewable share", "% of demand", [r.renewable_share for r in results], _percent),
    ]
    for key in ("spill", "unserved", "imported", "exported"):
        shares = [r.energy_mwh.get(key, 0.0) / r.energy_mwh["demand"] for r in results]
        if key == "spill" or max(shares) > 1e-7:
            rates.append(row(key, "% of demand", shares, _percent))
    if any(r.co2_t for r in results):
        rates.append(row("CO2", "t/year", [r.co2_t for r in results]))
    # A simulator's users look for the energies.
    kinds = [kind for kind in results[-1].energy_mwh if first.method == "simulation"]
    energies = {kind.replace("_", " "): [r.energy_mwh[kind] for r in results] for kind in kinds}
    flows = [row(kind, "MWh/year", amounts) for kind, amounts in energies.items() if any(amounts)]
    return [section for section in (sizes, flows, costs, rates) if section]


def _findings(result: Result) -> list[str]:
    findings = []
    if result.method == "simulation":
        verdict = {"feasible": "meet all demand", "shortfall": "leave demand unmet"}.get(result.status, "break a limit")
        origin = {"given": "the given sizes", "searched": "the sizes found"}.get(_origin(result), "the existing sizes")
        findings.append(f"With {origin}, the {result.engine} rules {verdict}.")
    if result.alternatives is not None:
        chosen = result.alternatives.loc[result.alternatives["chosen"], "technologies"].iloc[0]
        findings.append(
            f"The cheapest of {len(result.alternatives)} alternatives is {chosen}. The sweep proves no bound."
        )
    if result.lower_bound is not None and result.gap is not None:
        verdict = "proven" if result.status == "optimal" else "not proven to the gap asked for"
        gap = "under 0.0001%" if result.gap < 1e-6 else f"{number(result.gap * 100, 2)}%"
        findings.append(
            f"The optimum is {verdict}: no plan costs less than {math.floor(result.lower_bound):,} "
            f"{result.currency} a year (gap {gap})."
        )
    for key, price in (result.shadow_prices or {}).items():
        if price["value"] > 1e-6:
            findings.append(f"Easing {key} saves {number(price['value'])} {result.currency} per {price['per']}.")
    return findings


def _origin(simulation: Result) -> str:
    return simulation.inputs.get("options", {}).get("sizes", "existing")


def _sizing_findings(comparison: Comparison, simulation: Result) -> list[str]:
    evaluations, bound = simulation.inputs["options"]["evaluations"], comparison.optimum.lower_bound
    found = f"The simulation is the cheapest of {evaluations:,} designs tried under the {simulation.engine} rules."
    if comparison.gap is not None:
        word = "less" if comparison.gap < -5e-4 else "more"
        found += f" It costs {_percent(abs(comparison.gap))}% {word} than the optimum's plan, which has foresight."
    caveat = "These sizes are not proven the best for the rules."
    if bound is not None:
        most = math.ceil(max(simulation.annual_cost - bound, 0.0))
        caveat += f" By the optimum's bound, no others save more than {most:,} {simulation.currency} a year."
    return [found, caveat]


def _gap_findings(comparison: Comparison) -> list[str]:
    if comparison.simulation and _origin(comparison.simulation) == "searched":
        return _sizing_findings(comparison, comparison.simulation)
    if comparison.gap is None:
        return []
    if comparison.simulation:
        rules = comparison.simulation.engine
        return [f"The {rules} rules cost {_percent(comparison.gap)}% more than the best operation of the same design."]
    parts = ", ".join(f"{words} {_money(comparison.gap_sources[key])}" for key, words in _SOURCES.items())
    return [
        f"The sweep costs {_percent(comparison.gap)}% more than the optimum.",
        f"The difference, in {comparison.optimum.currency} a year: {parts}.",
    ]


def _check_findings(comparison: Comparison) -> list[str]:
    check = comparison.cross_check
    if check is None:
        return []
    cost, found = comparison.optimum.annual_cost, check["annual_cost"]
    priced = f"The cross-check by Pyomo and HiGHS accepts the optimum's plan and also prices it at {_money(cost)}."
    task = {
        "whole model": "Choosing every size and flow itself",
        "fixed design": "Keeping that plan's sizes and on/off schedule and choosing only the flows",
    }[check["scope"]]
    outcome = "the same cost"
    if abs(check["relative_difference"]) > _SAME_COST:
        outcome = f"{_money(found)}, which is {-check['relative_difference']:.4%} less and within the gap"
    untested = " It does not test the lower bound." * (check["scope"] == "fixed design")
    return [f"{priced} {task}, it reaches {outcome}.{untested}"]
