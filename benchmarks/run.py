"""Rerun the benchmarks and print the table that docs/benchmarks.md holds."""

import argparse
import math
import os
import platform
import sys
import tempfile
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
from measure import allocated_mb, command, median_s, peer
from peers import microgrids_run

import islandmix
from islandmix.dispatch.rules import Rules, ruled_plan

BENCHMARKS = {}


def benchmark(function):
    """A benchmark yields rows of (what, ours, the peer's, ratio)."""
    BENCHMARKS[function.__name__] = function
    return function


def seconds(amount):
    return f"{amount:.3g} s" if amount > 0.1 else f"{amount * 1e3:.3g} ms"


def against(what, ours, theirs, name="PyPSA", show=seconds):
    return what, show(ours), f"{name} {show(theirs)}", f"{theirs / ours:,.{1 + (theirs < ours)}f}×"


def growth(what, large, small, name, show):
    return what, show(large), f"{name} {show(small)}", f"{large / small:.1f}× as much"


def megabytes(amount):
    return f"{amount:.0f} MB" if amount > 20 else f"{amount:.1f} MB"


def check_equal(ours, theirs, tolerance=1e-6):
    if not math.isclose(ours, theirs, rel_tol=tolerance):
        sys.exit(f"The costs differ: {ours:,.2f} and {theirs:,.2f}.")


@benchmark
def linear(cases):
    path = cases / "ouessant.yaml"
    case = islandmix.load_case(path)
    solve_s, pypsa = median_s(lambda: islandmix.optimize(case)), peer("pypsa", case)
    run = sorted((command("optimize", path) for _ in range(3)), key=lambda run: run.wall_s)[1]
    check = command("compare", path).files["comparison"]["cross_check"]
    check_equal(run.files["summary"]["annual_cost"], pypsa.cost)
    check_equal(check["annual_cost"], pypsa.cost)
    yield against("Ouessant, System to Result", solve_s, pypsa.seconds)
    yield against("Ouessant, whole process", run.wall_s, pypsa.wall_s)
    yield against("Ouessant, peak memory", run.peak_mb, pypsa.peak_mb, show=megabytes)
    yield against("Ouessant, Pyomo cross-check", check["seconds"], pypsa.seconds)


@benchmark
def two_stores(cases):
    path = cases / "ouessant-two-stores.yaml"
    ours, pypsa = command("optimize", path).files["summary"], peer("pypsa", islandmix.load_case(path))
    check_equal(ours["annual_cost"], pypsa.cost)
    yield against("Ouessant with two stores, System to Result", ours["seconds"], pypsa.seconds)


@benchmark
def commitment(cases):
    path = cases / "ouessant-units.yaml"
    case, ours = islandmix.load_case(path), command("optimize", path, "--time-limit", 60)

    def found(cost, bound, wall_s):
        if not math.isfinite(cost):
            return f"no plan after {wall_s:.0f} s"
        return f"{cost:,.0f}, gap {min(1 - bound / cost, 1):.2%} after {wall_s:.0f} s"

    summary = ours.files["summary"]
    for name, label in (("milp", "plain MILP"), ("pypsa", "PyPSA")):
        theirs = peer(name, case, 60)
        yield (
            "Ouessant with three gensets, 60 s limit",
            found(summary["annual_cost"], summary["lower_bound"], ours.wall_s),
            f"{label} {found(theirs.cost, theirs.bound, theirs.wall_s)}",
            "",
        )


@benchmark
def sao_miguel(_):
    case, six = islandmix.load_case("sao-miguel"), islandmix.load_case("sao-miguel", {"renewables.biomass": None})
    sweep_s = median_s(lambda: islandmix.sweep(case), 3)
    yield "São Miguel, sweep", seconds(sweep_s), "", ""
    yield against(
        "São Miguel with six technologies, optimum to 0.1%",
        *(median_s(lambda: islandmix.optimize(six), 3), median_s(lambda: islandmix.sweep(six), 3), "the sweep"),
    )
    yield "`compare sao-miguel`, whole process", seconds(command("compare", "sao-miguel").wall_s), "", ""
    run = command("compare", "sao-miguel-diesel")
    summary = run.files["comparison"]
    gap = 1 - summary["lower_bound"] / summary["optimum_annual_cost"]
    yield "`compare sao-miguel-diesel`, whole process", f"{seconds(run.wall_s)}, gap {gap:.2%}", "", ""


@benchmark
def ten_years(cases):
    """Each year's weather is shifted by some days, so that no two years are alike."""
    for name in ("ouessant", "ouessant-spill"):
        one = islandmix.load_case(cases / f"{name}.yaml")
        overrides = {"demand": {"values": np.tile(one.system.demand_mw, 10), "unit": "MW"}}
        for item in one.system.renewables:
            years = [np.roll(item.availability, 72 * year) for year in range(10)]
            overrides[f"renewables.{item.name}.availability"] = {"values": np.concatenate(years), "scale": 1}
        ten = islandmix.load_case(cases / f"{name}.yaml", overrides)
        for what, measured, show in (("time", median_s, seconds), ("memory", allocated_mb, megabytes)):
            short, long = (measured(lambda case=case: islandmix.optimize(case)) for case in (one, ten))
            yield growth(f"Ten years of `{name}`, {what}", long, short, "one year", show)


@benchmark
def reading(_):
    """Each run reads a file that it has not seen, so that no cache answers."""
    for years, suffix in ((1, "csv"), (10, "csv"), (1, "xlsx")):
        times = pd.date_range("2021-01-01", periods=8760 * years, freq="h")
        table = pd.DataFrame(np.random.default_rng(0).uniform(1, 2, (len(times), 3)).round(4), times, list("abc"))
        write, read = (table.to_csv, pd.read_csv) if suffix == "csv" else (table.to_excel, pd.read_excel)
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, f"{number}.{suffix}") for number in range(4)]
            for path in paths:
                write(path, index_label="time")
            specs = (
                {"economics": {"discount_rate": 0}, "demand": {"file": p, "column": "a", "unit": "MW"}} for p in paths
            )
            ours = median_s(lambda specs=specs: islandmix.load_case(next(specs)), 3)
            theirs = median_s(partial(read, paths[0], parse_dates=["time"]), 3)
        yield against(f"Loading a case from {len(times):,} rows of {suffix}", ours, theirs, "pandas")


@benchmark
def studies(cases):
    def run(count, workers):
        prices = ",".join(f"{price:.3f}" for price in np.linspace(200, 1200, count))
        vary = f"renewables.solar.capex_per_kw={prices}"
        return command("study", cases / "ouessant.yaml", "--vary", vary, "--workers", workers)

    few, two, one = run(100, 2), run(1000, 2), run(1000, 1)
    yield against("1,000 optima of Ouessant on two workers", two.wall_s, one.wall_s, "one worker")
    for what, field, show in (("time", "wall_s", seconds), ("peak memory", "peak_mb", megabytes)):
        yield growth(f"1,000 optima, {what}", getattr(two, field), getattr(few, field), "100 optima", show)


@benchmark
def scenarios(_):
    yield (
        "`study sao-miguel-scenarios`, whole process",
        seconds(command("study", "sao-miguel-scenarios").wall_s),
        "",
        "",
    )


@benchmark
def simulation(cases):
    """`microgrids` counts losses otherwise and needs a first level, so the store is lossless and starts as ours."""
    sizes = {"renewables.solar.existing_mw": 3, "renewables.wind.existing_mw": 1, "limits": None}
    sizes |= {"storage.battery": {"existing_power_mw": 2, "existing_energy_mwh": 6, "round_trip_efficiency": 1}}
    case = islandmix.load_case(cases / "ouessant.yaml", sizes)
    result, system = islandmix.simulate(case), case.system
    simulate = microgrids_run(system, result.hourly["battery_level_mwh"].iloc[-1])
    check_equal(result.energy_mwh["thermal"], simulate().gen_energy / 1e3)
    theirs = median_s(simulate, 10)
    operating_s = median_s(lambda: ruled_plan(system, system.existing_design, Rules()), 100)
    yield against("One simulated year, the hourly operation", operating_s, theirs, "microgrids")
    yield against(
        "One simulated year, System to Result", median_s(lambda: islandmix.simulate(case), 100), theirs, "microgrids"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(BENCHMARKS)}; by default all")
    parser.add_argument("--cases", type=Path, default=Path("../shared/cases"), help="the folder of the Ouessant cases")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(BENCHMARKS):
        parser.error(f"no such benchmark: {', '.join(unknown)}")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("highspy", "pyomo", "numba", "pypsa", "microgrids"))
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {libraries}\n")
    print("| Benchmark | islandmix | Beside | Ratio |\n|---|---|---|---|")
    for name in arguments.names or BENCHMARKS:
        for row in BENCHMARKS[name](arguments.cases.resolve()):
            print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main()
