"""An audited, priced plan, as users see it."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from islandmix.core.choices import Method, ResultStatus, Route, RuleSet
from islandmix.core.cost_lines import CostLine
from islandmix.core.errors import InputError
from islandmix.core.flows import Column, FlowKind
from islandmix.core.independence import PERIODS, Period, independence_by, own_supply_mw
from islandmix.core.inferred import infer_columns, infer_cost_lines
from islandmix.core.notes import note_fields
from islandmix.core.shapes import (
    CarrierFigures,
    ConverterFigures,
    Independence,
    ResultInputs,
    ShadowPrice,
    StorageFigures,
    ThermalFigures,
)
from islandmix.core.sizing import Floats
from islandmix.core.version import RESULT_FORMAT

TABLES = ("hourly", "steps", "alternatives")
RECORDS = ("cost_lines", "columns")

Record = TypeVar("Record", CostLine, Column)


def _record(kind: type[Record], stored: Any) -> Record:
    return kind(**stored) if isinstance(stored, dict) else kind(*stored)


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """Sizes, costs and hourly operation. Costs and energies are per year; docs/results.md has each field."""

    name: str = ""
    currency: str = ""
    method: Method
    engine: Route | RuleSet | None = None  # of a simulation, its rules
    status: ResultStatus = "feasible"
    annual_cost: float
    lower_bound: float | None = None
    gap: float | None = None
    cost_per_mwh: float
    renewable_share: float
    co2_t: float
    costs: dict[str, float]
    capacity_mw: dict[str, float]
    storage: dict[str, StorageFigures]
    energy_mwh: dict[str, float]
    thermal: dict[str, ThermalFigures]
    converters: dict[str, ConverterFigures] = field(default_factory=dict)
    carriers: dict[str, CarrierFigures] = field(default_factory=dict)
    shadow_prices: dict[str, ShadowPrice] | None = None
    impacts: dict[str, float | None] | None = None
    start: str | None = None
    seconds: float = 0.0
    notes: list[str] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict, repr=False)
    inputs: ResultInputs = field(default_factory=ResultInputs, repr=False)
    cost_lines: dict[str, CostLine] = field(default_factory=dict, repr=False)  # what each key of `costs` is
    columns: dict[str, Column] = field(default_factory=dict, repr=False)  # what each column of `hourly` is
    hourly: pd.DataFrame = field(repr=False)
    steps: pd.DataFrame | None = field(default=None, repr=False)
    alternatives: pd.DataFrame | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        """A stored result has its records as mappings, or has none."""
        lacking = self.costs.keys() - self.cost_lines.keys()
        lines = infer_cost_lines(lacking, self._names) if lacking else {}
        lines |= {key: _record(CostLine, line) for key, line in self.cost_lines.items()}
        columns = {name: _record(Column, column) for name, column in self.columns.items()}
        object.__setattr__(self, "cost_lines", {key: lines[key] for key in self.costs})
        object.__setattr__(self, "columns", columns or infer_columns(self))

    @property
    def _names(self) -> list[str]:
        return [*self.capacity_mw, *self.storage, *self.thermal, *self.carriers, "cable"]

    @property
    def summary(self) -> dict[str, object]:
        """The content of summary.json."""
        values = {item.name: getattr(self, item.name) for item in fields(self) if item.name not in TABLES}
        for name in RECORDS:
            values[name] = {key: record._asdict() for key, record in values[name].items()}
        return {"format": RESULT_FORMAT, **values, **note_fields(self.notes), "independence": self.independence}

    @property
    def renewables(self) -> list[str]:
        others = {*self.thermal, *self.converters, *["cable"] * ("imported" in self.energy_mwh)}
        return [name for name in self.capacity_mw if name not in others]

    def hourly_sum(self, kind: FlowKind, owner: str | None = None) -> Floats:
        """The hourly total of one kind of flow, of all technologies or of one."""
        total = np.zeros(len(self.hourly))
        for name, column in self.columns.items():
            if column.kind == kind and owner in (None, column.owner):
                total += self.hourly[name].to_numpy(float)
        return total

    def independence_by(self, period: Period) -> pd.DataFrame:
        """The energy independence index of each `hour`, `day`, `month` or `year`."""
        if period not in PERIODS:
            raise InputError(f"period: '{period}' is not one of {', '.join(PERIODS)}.")

        demand_mw = self.hourly_sum("demand") + self.hourly_sum("shifted")
        renewable_mw = self.hourly_sum("renewable")
        foreign_mw = self.hourly_sum("thermal") + self.hourly_sum("imported")
        stores = [(self.hourly_sum("charged", name), self.hourly_sum("discharged", name)) for name in self.storage]
        unserved_mw = self.hourly_sum("unserved")
        converted_mw = {name: self.hourly_sum("converted", name) for name in self.converters}
        consumers = [name for name, item in self.converters.items() if item["electricity"] < 0]
        taken_mw = sum((converted_mw[name] for name in consumers), np.zeros(len(self.hourly)))
        demand_mw += taken_mw
        # What comes back from a carrier is as foreign as the electricity that converters took.
        taken_share = np.minimum(foreign_mw, taken_mw).sum() / (taken_mw.sum() or 1.0)
        for name, item in self.converters.items():
            output_mw = converted_mw[name] * (item["electricity"] > 0)
            renewable_mw += output_mw * item["inflow_share"] * (not item["burns_fuel"])
            foreign_mw += output_mw * (1.0 if item["burns_fuel"] else (1 - item["inflow_share"]) * taken_share)
        own_mw = own_supply_mw(demand_mw, foreign_mw, stores, unserved_mw)
        start = np.datetime64(self.start) if self.start else None
        return independence_by(period, demand_mw, renewable_mw, own_mw, start)

    @cached_property
    def independence(self) -> Independence:
        hours, days = self.independence_by("hour"), self.independence_by("day")
        figures = {
            "production_index": float(days["renewable_mwh"].sum() / days["demand_mwh"].sum()),
            "supply_index": float(days["own_supply_mwh"].sum() / days["demand_mwh"].sum()),
            "independent_hours_share": float((hours["supply_index"].dropna() > 1 - 1e-6).mean()),
            "independent_days_share": float((days["supply_index"].dropna() > 1 - 1e-6).mean()),
        }
        rounded = {name: round(figure, 9) for name, figure in figures.items()}  # the same again from a saved table
        return cast(Independence, rounded)
