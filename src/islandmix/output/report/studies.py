"""The charts of a study."""

from collections.abc import Iterator

import pandas as pd

from islandmix.case.size_keys import SIZE_WORDS
from islandmix.core.sizing import SizeKey
from islandmix.output.report.charts import (
    ACCENT,
    INK,
    Chart,
    axis,
    bar_frame,
    bars,
    colours,
    frame,
    line,
    lines_in,
    numbers,
)
from islandmix.output.study_view import SOLVED, analyses, leading, point_in_words
from islandmix.output.terminal.frames import cell

_METHOD_HUES = {"optimum": ACCENT, "sweep": "#555555"}
_OUTPUT_RATINGS = ("capacity_mw", "power_mw", "discharge_mw")
_MAX_BARS, _MAX_KEYS = 40, 8
_FRONTIER = "limits.min_renewable_share"


def study_charts(table: pd.DataFrame) -> Iterator[Chart]:
    cost, keys = f"Annual cost ({table.attrs['currency']}/year)", table.attrs["varied"]
    solved, parts = table[table["method"].isin(SOLVED) & table["annual_cost"].notna()], analyses(table)
    sizes = {label: SizeKey(*key) for label, key in table.attrs["size_keys"].items()}
    solved = solved.assign(curve=solved["method"])
    hues = colours(size.name for size in sizes.values())
    if len(solved) > 1:
        rows = solved[solved[_FRONTIER].notna()] if _FRONTIER in keys else solved
        rows = rows.assign(share=100 * rows["renewable_share"])
        if _FRONTIER in keys or rows["share"].max() - rows["share"].min() > 0.01:
            rows = _in_curves(table, rows) if _FRONTIER in keys else rows
            is_curve = _FRONTIER in keys and not rows.duplicated([_FRONTIER, "curve"]).any()
            yield _against(rows, "share", "Renewable share (% of demand)", cost, "renewable share", joined=is_curve)
    if len(parts.get("tornado", ())):
        yield _tornado(parts["tornado"], cost)
    else:
        numeric = [key for key in keys if pd.api.types.is_numeric_dtype(solved[key]) and solved[key].nunique() > 1]
        for key in [key for key in numeric if key != _FRONTIER][:_MAX_KEYS]:
            yield _against(solved, key, key, cost, key, joined=len(keys) == 1)
    if "ranges" in parts:
        yield from _ranges(parts["ranges"], sizes, hues)
    if len(replays := table[(table["method"] == "simulation") & table["annual_cost"].notna()]):
        names = _names(table, replays)
        traces = [
            bars("from fuel", "#555555", names, replays["thermal_mwh"]),
            bars("unserved", "#d62728", names, replays["unserved_mwh"]),
        ]
        yield Chart(
            "The design, replayed", traces, bar_frame("Energy (MWh/year)", lines_in(names) + 1, barmode="stack")
        )
    best = leading(table)
    best = best[
        ~best.assign(_name=_words(table, best)).duplicated(["_name", *best.columns.intersection(table.attrs["sizes"])])
    ]
    if 0 < len(best) <= _MAX_BARS:
        names = _names(table, best)
        traces = [
            bars(size.name, hues[size.name], names, best[label])
            for label, size in sizes.items()
            if size.kind in _OUTPUT_RATINGS and best[label].max() > 0
        ]
        layout = bar_frame("Power (MW)", lines_in(names) + 1, barmode="stack", showlegend=True)
        yield Chart(f"Sizes: {best['method'].iloc[0]}", traces, layout)


def _size_in_words(size: SizeKey) -> str:
    words = f"{size.name} {SIZE_WORDS[size.kind]}"
    return words if size.kind == "tank" else f"{words} {size.unit}"


def _words(table: pd.DataFrame, rows: pd.DataFrame) -> list[str]:
    return [point_in_words(table, row, with_keys=False) for _, row in rows.iterrows()]


def _names(table: pd.DataFrame, rows: pd.DataFrame) -> list[str]:
    """Plotly would stack bars that share a name."""
    words = _words(table, rows)
    return [
        f"{name} (row {row + 1})" if words.count(name) > 1 else name
        for name, row in zip(words, rows.index, strict=True)
    ]


def _in_curves(table: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """A frontier for each value of whatever else is varied, if they are few."""
    others = pd.Series(_words(table, rows.assign(**{_FRONTIER: None})), rows.index)
    return rows.assign(curve=rows["method"] + ": " + others) if 1 < others.nunique() <= _MAX_KEYS else rows


def _tornado(swings: pd.DataFrame, cost: str) -> Chart:
    names = [
        f"{key} ({cell(low)} | {cell(high)})"
        for key, low, high in swings[["key", "cheapest_value", "dearest_value"]].to_numpy()
    ]
    traces = [
        bars(word, hue, names, swings[f"{end}_cost"] - swings["base_cost"], base=numbers(swings["base_cost"]))
        for word, end, hue in (("cheaper", "lowest", "#4a9ede"), ("dearer", "highest", ACCENT))
    ]
    caption = "Each key is changed alone. Its cheapest and dearest values are in brackets."
    return Chart("What moves the cost", traces, bar_frame(cost, lines_in(names) + 1, barmode="overlay"), caption)


def _ranges(ranges: pd.DataFrame, sizes: dict[str, SizeKey], hues: dict[str, str]) -> Iterator[Chart]:
    units = {label: "each tank's own unit" if size.kind == "tank" else size.unit for label, size in sizes.items()}
    for unit, rows in ranges.groupby(ranges["size"].map(units), sort=False):
        names = [_size_in_words(sizes[label]) for label in rows["size"]]
        hue = [hues[sizes[label].name] for label in rows["size"]]
        span = bars(
            "range", hue, names, rows["largest"] - rows["smallest"], base=numbers(rows["smallest"]), showlegend=False
        )
        mark = {
            "name": "optimum",
            "x": numbers(rows["optimum"]),
            "y": span["y"],
            "mode": "markers",
            "marker": {"color": INK, "size": 9},
        }
        layout = bar_frame(f"Size ({unit})", lines_in(names) + 1, showlegend=True)
        yield Chart(
            f"Sizes near the optimum, in {unit}", [span, mark], layout, "Each is pushed alone, with the others free."
        )


def _against(rows: pd.DataFrame, column: str, x_title: str, y_title: str, what: str, *, joined: bool) -> Chart:
    hues = colours(rows["curve"]) | _METHOD_HUES
    traces = [
        line(str(curve), hues[str(curve)], group["annual_cost"], x=numbers(group[column]))
        | {
            "mode": "lines+markers" if joined else "markers",
            "marker": {"symbol": "circle" if method == "optimum" else "x"},
        }
        for (method, curve), group in rows.sort_values(column).groupby(["method", "curve"])
    ]
    return Chart(f"Cost against {what}", traces, frame(axis(x_title), axis(y_title), showlegend=True))
