"""A series' values checked, and brought to the System's units."""

import math
import re
from dataclasses import replace

import numpy as np

from islandmix.case.schema.series import Demand, Series
from islandmix.core.errors import InputError
from islandmix.core.horizon import years_in
from islandmix.core.sizing import Floats
from islandmix.series import units
from islandmix.series.hourly import Hourly

# Each quantity's unit in a System, the units it may come in, and a value that only a wrong unit or a mark explains.
QUANTITIES: dict[str, tuple[str, dict[str, float], float]] = {
    "demand": ("MW", units.POWER | units.ENERGY, math.inf),
    "availability": ("share", units.SHARE | units.POWER | units.ENERGY, math.inf),
    "wind_speed": ("m/s", units.SPEED, 90.0),
    "tidal_speed": ("m/s", units.SPEED, 15.0),
    **dict.fromkeys(("ghi", "dni", "dhi", "plane_irradiance"), ("W/m2", units.IRRADIANCE, 1700.0)),
    "temperature": ("C", {"C": 1.0}, 65.0),
    "wave_height": ("m", units.LENGTH, 25.0),
    "wave_period": ("s", {"s": 1.0}, 40.0),
    "wave_flux": ("kW/m", {"kW/m": 1.0}, 5000.0),
    "flow": ("m3/s", units.FLOW, math.inf),
    "price": ("per MWh", {"per MWh": 1.0}, math.inf),
    # A carrier's amounts per hour.
    "MWh": ("MW", units.POWER | units.ENERGY, math.inf),
    "m3": ("m3/h", {"m3": 1.0} | {unit: 3600 * factor for unit, factor in units.FLOW.items()}, math.inf),
    "t": ("t/h", {"t/h": 1.0, "t": 1.0, "kg": 1e-3}, math.inf),
    "mm": ("mm/h", {"mm/h": 1.0, "mm": 1.0, "mm/day": 1 / 24}, 400.0),
}
_SIGNED = ("temperature", "tidal_speed", "price")


def not_negative(series: Hourly, spec: Series, quantity: str) -> Hourly:
    negative = np.flatnonzero(series.values < 0)
    if spec.clip_negative and negative.size:
        note = f"{negative.size:,} negative hours, down to {np.nanmin(series.values):g}, are taken as zero"
        return replace(series, values=np.maximum(series.values, 0.0), warnings=(*series.warnings, note))
    source = series.source
    if negative.size and quantity not in _SIGNED:
        place, value = series.place(negative[0]), series.values[negative[0]]
    elif (
        source.lines is not None
        and np.any(marks := (source.values <= -99))
        and series.step_min != 60
        and quantity != "price"
    ):
        place, value = f"line {source.lines[marks.argmax()]}", source.values[marks.argmax()]  # a mean may hide it
    else:
        return series
    raise InputError(
        f"{source.where}: {place} is negative ({value:g}). If that marks missing data, list it under `missing`; "
        "otherwise correct it, or set `clip_negative: true`."
    )


def convert_units(series: Hourly, spec: Series, quantity: str) -> tuple[Hourly, str]:
    """The series in the System's unit, and the unit that it was read in."""
    ours, allowed, most = QUANTITIES[quantity]
    where, stated = series.source.where, series.source.facts.unit
    is_scaled = bool(spec.given("scale", "annual_mwh"))

    def factor(unit: str) -> float:
        if unit not in units.PER_STEP:
            return allowed[unit]
        if series.step_min is None:
            raise InputError(f"{where}: its steps vary, so {unit} per row cannot be turned into a rate. Give a rate.")
        return allowed[unit] * 60 / series.step_min

    if spec.unit and spec.unit not in allowed:
        raise InputError(f"{where}: its `unit` is one of {', '.join(allowed)}, not {spec.unit}.")
    if spec.unit and stated in allowed and not math.isclose(factor(spec.unit), factor(stated or "")):
        raise InputError(
            f"{where}: the file says {stated}, but `unit` says {spec.unit}. Correct the one that is wrong."
        )
    if stated and stated not in allowed and not (spec.unit or is_scaled):
        raise InputError(
            f"{where}: the file says {stated}, which is no unit for this series. Check `column`, or set `unit`."
        )
    rated_kw = getattr(spec, "rated_kw", None) or series.source.facts.rated_kw
    unit = spec.unit or (stated if stated in allowed else None)
    if unit and not spec.unit and spec.given("scale"):
        # Beside a unit from the file, a scale may be meant to convert the bare numbers, or to resize them.
        needs_rating = quantity == "availability" and unit not in units.SHARE
        conversion = factor(unit) * (1e3 / (rated_kw or math.nan) if needs_rating else 1)
        if not spec.given("rated_kw") and (
            math.isnan(conversion) or math.isclose(spec.scale, conversion, rel_tol=0.02)
        ):
            unit = None
        elif conversion != 1 and not 0.4 <= spec.scale <= 2.5:
            raise InputError(f"{where}: the file says {stated}. Set `unit: {stated}` beside `scale`.")
    if quantity == "demand" and spec.file and not (unit or is_scaled):
        raise InputError(f"{where}: say which `unit` the file is in: W, kW, MW or GW, or kWh or MWh per row.")
    if (
        unit in units.ENERGY
        and len(raw := series.source.values) > 168
        and np.mean(np.diff(raw) > 0) > 0.95
        and raw[-1] > raw[0]
    ):
        raise InputError(f"{where}: only ever rises, like a meter's running total. Give each row's own energy.")
    if (
        not (unit or is_scaled)
        and quantity != "price"
        and (label := re.search(r"[(\[](.{2,})[)\]]", series.source.name))
    ):
        note = f"'{label[1]}' is no unit that is known, so {ours} is assumed; set `unit` or `scale`"
        series = replace(series, warnings=(*series.warnings, note))
    values = series.values * spec.scale * factor(unit or ours)
    if quantity == "availability":
        values = _per_capacity(values, series, unit, getattr(spec, "rated_kw", None))
    if isinstance(spec, Demand) and spec.annual_mwh and values.any():
        values *= spec.annual_mwh * years_in(len(values)) / values.sum()
    if abs(values).max() > most:
        worst = int(abs(values).argmax())
        raise InputError(
            f"{where}: {series.place(worst)} has {values[worst]:g} {ours}. "
            "Check the `unit`; if it marks missing data, list it under `missing`."
        )
    values.flags.writeable = False
    return replace(series, values=values), unit or (
        "as scaled" if is_scaled else f"{ours}, assumed" if spec.file else ours
    )


def _per_capacity(values: Floats, series: Hourly, unit: str | None, rated_kw: float | None) -> Floats:
    where, is_power = series.source.where, unit is not None and unit not in units.SHARE
    if rated_kw and not is_power:
        raise InputError(f"{where}: `rated_kw` needs a `unit` of power, such as kW.")
    rated_kw = rated_kw or series.source.facts.rated_kw
    if is_power and not rated_kw:
        raise InputError(f"{where}: holds {unit}, not a share. Give the capacity of that plant as `rated_kw`.")
    return values * 1e3 / rated_kw if is_power and rated_kw else values
