"""The charts of one plan, or of two side by side."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from islandmix.core.cost_lines import CostLine
from islandmix.core.flows import Column
from islandmix.core.result import Result
from islandmix.output.report.charts import (
    ACCENT,
    INK,
    Chart,
    Trace,
    axis,
    bar_frame,
    bars,
    colours,
    frame,
    label,
    line,
    lines_in,
    numbers,
)

_FIRST_VIEW_H = 14 * 24
_MAX_ALTERNATIVES = 31
_NEAREST_THE_AXIS = {"renewable": 0, "charged": 0, "converted": 1}
_TRADE_WORDS = {"imported": "import", "exported": "export"}


def plan_charts(results: Sequence[Result]) -> Iterator[Chart]:
    """The last result is the optimum, if there is one."""
    first = results[0]
    names = [*first.renewables, *first.storage, *first.thermal, *first.converters, *first.carriers]
    hues = colours([*names, "cable", "spill", "unserved"])
    yield from _sizes(results, hues)
    yield _costs(results, hues)
    if first.steps is not None:
        yield _path(first.steps, results[1:], first.currency)
    for result in reversed(results):
        yield _dispatch(result, hues)
    yield from _levels(results, hues)
    yield _demand_map(first)
    yield _durations(results[-1], hues)
    if first.alternatives is not None and len(first.alternatives) > 1:
        yield _alternatives(first.alternatives, results[1:], first.currency)


def _sizes(results: Sequence[Result], hues: dict[str, str]) -> Iterator[Chart]:
    def power(result: Result) -> dict[str, float]:
        return result.capacity_mw | {name: sizes["discharge_mw"] for name, sizes in result.storage.items()}

    def energy(result: Result) -> dict[str, float]:
        return {name: sizes["energy_mwh"] for name, sizes in result.storage.items()}

    for title, unit, sizes_of in (("Power", "MW", power), ("Storage energy", "MWh", energy)):
        if names := [name for name in sizes_of(results[0]) if any(sizes_of(result)[name] for result in results)]:
            traces = []
            for result in results:
                pattern = {"shape": "" if result is results[-1] else "/"}
                lengths = [sizes_of(result)[name] for name in names]
                traces.append(
                    bars(result.method, [hues[name] for name in names], names, lengths, marker={"pattern": pattern})
                )
            layout = bar_frame(f"{title} ({unit})", len(names) * len(results), showlegend=False)
            yield Chart(
                title, traces, layout, f"Hatched: the {results[0].method}. Solid: the optimum." * (len(results) > 1)
            )


def _costs(results: Sequence[Result], hues: dict[str, str]) -> Chart:
    groups: dict[tuple[str, str], list[str]] = {}
    for key, cost_line in results[0].cost_lines.items():
        groups.setdefault(_cost_group(cost_line), []).append(key)
    traces = []
    for (name, coloured_as), keys in groups.items():
        amounts = [sum(result.costs[key] for key in keys) for result in results]
        if any(round(amount) for amount in amounts):
            traces.append(bars(name, hues.get(coloured_as, INK), [result.method for result in results], amounts))
    layout = bar_frame(
        f"Annual cost ({results[0].currency}/year)", 2 + 2 * len(results), barmode="relative", showlegend=True
    )
    return Chart("Annual cost", traces, layout)


def _cost_group(line: CostLine) -> tuple[str, str]:
    """The name of the bar that a line is part of, and whose colour it has."""
    if line.owner:
        return line.owner, line.owner
    return ("spill", "spill") if line.item == "spill_penalty" else (line.words, "unserved")


def _optimum_line(optimum: Sequence[Result]) -> list[dict[str, Any]]:
    return [
        {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": {"color": ACCENT, "dash": "dash"}}
        | {"x0": result.annual_cost, "x1": result.annual_cost, "name": "optimum", "showlegend": True}
        for result in optimum
    ]


def _path(steps: pd.DataFrame, optimum: Sequence[Result], currency: str) -> Chart:
    shown = steps.iloc[1:]
    names = [f"{step} {name}" for step, name in zip(shown["step"], shown["name"], strict=True)]
    trace = line("sweep", INK, shown["annual_cost"], x=names, mode="lines+markers")
    last = [shown["annual_cost"].iloc[-1], *(result.annual_cost for result in optimum)]
    gap = line("gap to the optimum", ACCENT, last, "dash", x=[names[-1], "optimum"], mode="lines+markers")
    y = axis(f"Annual cost ({currency}/year)", rangemode="tozero")
    layout = frame(axis("Step", type="category"), y, showlegend=True)
    return Chart(
        "The sweep's path",
        [*[gap] * len(optimum), trace][::-1],
        layout,
        "From step 2, the first that covers the demand.",
    )


def _time(result: Result) -> tuple[Trace, dict[str, Any]]:
    """What puts a trace on the time axis, and that axis."""
    if result.start:
        return {"x0": result.start, "dx": 3_600_000}, axis("Date", type="date")
    return {"x0": 0, "dx": 1 / 24}, axis("Time (days)")


def _stacked(result: Result, sign: int) -> list[tuple[str, Column]]:
    """The columns that give electricity, or those besides demand that take it, from the axis outward."""
    found = [item for item in result.columns.items() if item[1].electricity == sign and item[1].kind != "demand"]
    return sorted(found, key=lambda item: _NEAREST_THE_AXIS.get(item[1].kind, len(_NEAREST_THE_AXIS)))


def _dispatch(result: Result, hues: dict[str, str]) -> Chart:
    hourly, (timing, x) = result.hourly, _time(result)
    traces, named = [], set()
    for sign in (1, -1):
        for heading, column in _stacked(result, sign):
            if hourly[heading].max() > 1e-9:
                owner = column.owner or column.kind
                name = _TRADE_WORDS.get(column.kind, owner)
                area = {"stackgroup": str(sign), "fillcolor": hues[owner], "mode": "none", "legendgroup": label(name)}
                trace = {"name": label(name), "y": numbers(sign * hourly[heading]), "showlegend": name not in named}
                traces.append(trace | area | timing)
                named.add(name)
    traces.append(line("demand", INK, result.hourly_sum("demand") + result.hourly_sum("shifted")) | timing)
    if len(hourly) > _FIRST_VIEW_H:
        start = pd.Timestamp(result.start) if result.start else None
        x["range"] = [str(start), str(start + pd.Timedelta(hours=_FIRST_VIEW_H))] if start else [0, _FIRST_VIEW_H / 24]
        x["rangeslider"] = {"visible": True, "thickness": 0.12}
    caption = (
        "Supply is above zero; charging, other uses and spill are below. "
        "Drag the strip underneath to see the whole year."
    )
    return Chart(
        f"Hourly operation: {result.method}", traces, frame(x, axis("Power (MW)"), 440, hovermode="x"), caption
    )


def _levels(results: Sequence[Result], hues: dict[str, str]) -> Iterator[Chart]:
    first, (timing, x) = results[0], _time(results[0])
    tanks = {name: item["unit"] for name, item in first.carriers.items() if "tank" in item}
    for name, unit in (dict.fromkeys(first.storage, "MWh") | tanks).items():
        levels = [result.hourly_sum("tank_level" if name in tanks else "level", name) for result in results]
        if any(level.max() > 0 for level in levels):
            traces = [
                line(result.method, hues[name] if result is results[-1] else "#9a9a9a", level) | timing
                for result, level in zip(results, levels, strict=True)
            ]
            yield Chart(f"Level of {name}", traces, frame(x, axis(f"Level ({unit})", rangemode="tozero"), 280))


def _demand_map(result: Result) -> Chart:
    demand_mw, first_hour = result.hourly["demand_mw"].to_numpy(), pd.Timestamp(result.start or 0).hour
    by_day = np.pad(demand_mw, (first_hour, -(first_hour + len(demand_mw)) % 24), constant_values=np.nan).reshape(
        -1, 24
    )
    trace = {"type": "heatmap", "z": [numbers(row) for row in by_day.T], "x0": 1, "dx": 1, "colorscale": "Cividis"}
    trace["colorbar"] = {"title": {"text": "MW"}, "thickness": 12}
    return Chart("Demand by day and hour", [trace], frame(axis("Day"), axis("Hour of the day (h)", dtick=6), 280))


def _durations(result: Result, hues: dict[str, str]) -> Chart:
    demand_mw = result.hourly_sum("demand")
    curves = [("demand", INK, "solid", demand_mw)]
    curves.append(("demand less renewables", INK, "dot", demand_mw - result.hourly_sum("renewable")))
    curves += [(name, hues[name], "solid", result.hourly_sum("thermal", name)) for name in result.thermal]
    curves.append(("spill", hues["spill"], "solid", result.hourly_sum("spill")))
    traces = [line(name, hue, np.sort(power_mw)[::-1], dash, x0=1, dx=1) for name, hue, dash, power_mw in curves]
    return Chart(
        f"Duration curves: {result.method}", traces, frame(axis("Hours at or above the power (h)"), axis("Power (MW)"))
    )


def _alternatives(table: pd.DataFrame, optimum: Sequence[Result], currency: str) -> Chart:
    shown = table[table["status"] == "feasible"].nsmallest(_MAX_ALTERNATIVES, "annual_cost")
    hue = [INK if chosen else "#b5b5b5" for chosen in shown["chosen"]]
    trace = bars("sweep", hue, list(shown["technologies"]), shown["annual_cost"], showlegend=False)
    layout = bar_frame(
        f"Annual cost ({currency}/year)",
        lines_in(shown["technologies"]),
        shapes=_optimum_line(optimum),
        showlegend=True,
    )
    caption = f"The cheapest {len(shown)} with a plan, of {len(table)} in all. The dark one is chosen."
    return Chart("The sweep's alternatives", [trace], layout, caption)
