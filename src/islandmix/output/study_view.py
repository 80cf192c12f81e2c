"""What a study found, in words and small tables, for the terminal and the report."""

from typing import Any

import pandas as pd
from rich.console import Console

from islandmix.output.overview import number
from islandmix.output.terminal.console import show_notes
from islandmix.output.terminal.frames import cell, show_frame

SOLVED = ("optimum", "sweep")
_TERMINAL_ROWS = 30
_UNCHANGED = "unchanged"
_HEADERS_WITH_UNITS = {
    "thermal_mwh": "thermal MWh",
    "unserved_mwh": "unserved MWh",
    "cost_per_mwh": "cost per MWh",
    "peak_planned_mw": "peak planned MW",
    "final_installed_mw": "final installed MW",
}


def point_in_words(table: pd.DataFrame, row: Any, *, with_keys: bool = True) -> str:
    """A key is shown only where its value says too little alone."""
    words = []
    for key in table.attrs["varied"]:
        if key != "changed" and pd.notna(value := row[key]):
            text = cell(value) if isinstance(value, str | bool) else f"{value:.6g}"
            is_plain = isinstance(value, str) and value[:1].isalpha() and value != "null"
            name = key if with_keys else ".".join(key.split(".")[1:]) or key
            words.append(text if is_plain else f"{name} = {text}")
    return ", ".join(words) or "no change"


def leading(table: pd.DataFrame) -> pd.DataFrame:
    """The runs with a plan: the optima, or without them the sweeps."""
    return table[(table["method"] == _leading_method(table)) & table["annual_cost"].notna()]


def _leading_method(table: pd.DataFrame) -> str:
    """An optimum that only starts an analysis does not lead a study of sweeps."""
    is_of_sweeps = table.attrs["inputs"]["study"].get("method") == "sweep"
    return "sweep" if is_of_sweeps or not (table["method"] == "optimum").any() else "optimum"


def findings(table: pd.DataFrame) -> list[str]:
    found, currency, solved = [], table.attrs["currency"], leading(table).sort_values("annual_cost", kind="stable")
    if len(solved):
        low, high = solved.iloc[0], solved.iloc[-1]
        ends = dict.fromkeys(f"{row['annual_cost']:,.0f}" for row in (low, high))
        found.append(f"The {low['method']} costs {' to '.join(ends)} {currency} a year.")
        if len(ends) > 1:
            found.append(f"Cheapest: {point_in_words(table, low)}. Dearest: {point_in_words(table, high)}.")
    if "gap_to_optimum" in table and (gaps := table["gap_to_optimum"].dropna()).size:
        found.append(f"The sweep costs {gaps.min():.1%} to {gaps.max():.1%} more than the optimum.")
    if (swings := tornado(table)) is not None:
        widest = swings.iloc[0]
        found.append(f"The cost depends most on {widest['key']}, which moves it by {widest['swing']:,.0f} {currency}.")
        if "no_plan_at" in swings:
            failed = [f"{key} = {values}" for key, values in swings[["key", "no_plan_at"]].dropna().to_numpy()]
            found.append(f"That leaves out the runs without a plan: {'; '.join(failed)}.")
    elif "changed" in table:
        found.append("There is no tornado, which needs exactly one unchanged run that has a plan.")
    if len(replays := table[(table["method"] == "simulation") & table["annual_cost"].notna()]):
        most_h = replays["loss_of_load_hours"].max()
        lost = f"loses load in up to {most_h:,.0f} h" if most_h else "loses no load"
        made = " to ".join(dict.fromkeys(map(number, replays["thermal_mwh"].agg(["min", "max"]))))
        found.append(f"Replayed, the design makes {made} MWh a year from fuel, and {lost}.")
    counts = ", ".join(f"{count:,} {status}" for status, count in table["status"].value_counts().items())
    return [*found, f"{len(table):,} runs: {counts}."]


def tornado(table: pd.DataFrame) -> pd.DataFrame | None:
    """For each key that was changed alone, its cheapest and dearest value. Only if nothing else was varied."""
    if "changed" not in table:
        return None
    rows = table[table["method"] == _leading_method(table)].dropna(subset="changed")
    if len(base := rows[rows["changed"] == "nothing"]) != 1 or base["annual_cost"].isna().any():
        return None
    base_cost, swings = base["annual_cost"].iloc[0], []
    for key, group in rows[rows["changed"] != "nothing"].groupby("changed", sort=False):
        # The unchanged run is an end where every value lies on one side of it.
        ends = [*group[[key, "annual_cost"]].dropna().itertuples(index=False, name=None), (_UNCHANGED, base_cost)]
        low, high = (pick(ends, key=lambda end: end[1]) for pick in (min, max))
        failed = ", ".join(map(cell, group.loc[group["annual_cost"].isna(), key])) or None
        swings.append((key, *low, base_cost, *high, high[1] - low[1], failed))
    columns = ["key", "cheapest_value", "lowest_cost", "base_cost", "dearest_value", "highest_cost", "swing"]
    found = pd.DataFrame(swings, columns=[*columns, "no_plan_at"]).dropna(axis=1, how="all")
    return found.sort_values("swing", ascending=False, ignore_index=True) if swings else None


def ranges(table: pd.DataFrame) -> pd.DataFrame | None:
    """Each size at the optimum, and its smallest and largest within the margin."""
    optima = table[(table["method"] == "optimum") & table[table.attrs["varied"]].isna().all(axis=1)]
    if "size" not in table or optima.empty:
        return None
    optimum = optima.iloc[0]
    ends = {(row["size"], row["method"]): row[row["size"]] for _, row in table[table["size"].notna()].iterrows()}
    rows = [
        (size, ends.get((size, "smallest")), optimum[size], ends.get((size, "largest")))
        for size in table["size"].dropna().unique()
    ]
    return pd.DataFrame(rows, columns=["size", "smallest", "optimum", "largest"]) if rows else None


def analyses(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The tables that follow from the runs, by the names of their files."""
    found = {"tornado": tornado(table), "ranges": ranges(table)}
    if len(replays := table[table["method"] == "simulation"]):
        wanted = [*table.attrs["varied"], "status", "annual_cost", "thermal_mwh", "unserved_mwh", "loss_of_load_hours"]
        found["replay"] = replays.reindex(columns=wanted).dropna(axis=1, how="all")
    return {name: part for name, part in found.items() if part is not None}


def main_columns(table: pd.DataFrame) -> pd.DataFrame:
    """More than two varied keys share one column."""
    rows, keys = table[table["method"].isin(SOLVED)], table.attrs["varied"]
    if len(keys) > 2:
        rows, keys = (
            rows.assign(point=[point_in_words(table, row, with_keys=False) for _, row in rows.iterrows()]),
            ["point"],
        )
    wanted = [
        *keys,
        *["method"] * (rows["method"].nunique() > 1),
        "status",
        "annual_cost",
        "renewable_share",
        "gap_to_optimum",
    ]
    return rows[[column for column in wanted if column in rows]].dropna(axis=1, how="all")


def show_study(console: Console, table: pd.DataFrame) -> None:
    console.print(table.attrs["name"], style="bold")
    shown = main_columns(table)
    title = f"Runs, in {table.attrs['currency']}" + f"; the first {_TERMINAL_ROWS}" * (len(shown) > _TERMINAL_ROWS)
    for name, part in {title: shown.head(_TERMINAL_ROWS), **analyses(table)}.items():
        show_frame(console, name[0].upper() + name[1:], part, {column: in_words(str(column)) for column in part})
    console.print()
    for finding in findings(table):
        console.print(finding, soft_wrap=True)
    if table.attrs["resumed"]:
        console.print(f"{table.attrs['resumed']:,} runs were taken from the earlier study in this folder.")
    reasons = table.loc[table["annual_cost"].isna(), "reason"].dropna().unique()
    show_notes(console, [*reasons[:5], *table.attrs["notes"]])


def in_words(column: str) -> str:
    """A column's header. A case key can break at its dots."""
    if "." in column:
        return column.replace(".", ". ")
    return _HEADERS_WITH_UNITS.get(column, column.replace("_", " "))
