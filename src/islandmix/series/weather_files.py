"""EPW, TMY3 and PVGIS files, through pvlib's readers."""

import io
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from islandmix.core.errors import InputError
from islandmix.series.column import Column, Facts
from islandmix.series.conventions import number_after
from islandmix.series.options import ReadOptions
from islandmix.series.stamps import Stamps
from islandmix.series.table import column_index, list_names, matching
from islandmix.series.text import File
from islandmix.series.zones import offset_in_words

_SIGNS = {
    "EPW": re.compile(r"LOCATION,.*\nDESIGN CONDITIONS", re.IGNORECASE),
    "TMY3": re.compile(r"\d{6},.*\nDate \(MM/DD/YYYY\),Time \(HH:MM\)"),
    "PVGIS typical year": re.compile(r"Latitude \(decimal degrees\):(?s:.*)\nmonth,year"),
    "PVGIS hourly": re.compile(r"Latitude \(decimal degrees\):(?s:.*)\ntime,"),
}
# pvlib's name for each quantity, with its unit and the mark that EPW uses where it is missing.
_QUANTITIES = {
    "ghi": ("ghi", "W/m2", 9999.0),
    "dni": ("dni", "W/m2", 9999.0),
    "dhi": ("dhi", "W/m2", 9999.0),
    "plane_irradiance": ("poa_global", "W/m2", None),
    "temperature": ("temp_air", "C", 99.9),
    "wind_speed": ("wind_speed", "m/s", 999.0),
    "availability": ("P", "W", None),
}
_TMY3_MISSING = -9900


@dataclass(frozen=True, eq=False)
class _Weather:
    table: pd.DataFrame  # under pvlib's names
    own_names: dict[str, str]  # the file's names for the same columns
    stamps: Stamps
    facts: Facts


def weather_format(file: File, encoding: str | None) -> str | None:
    head = replace(file, raw=file.raw[:4000]).text(None if encoding != "utf-16" else encoding)[0].lstrip()
    return next((name for name, sign in _SIGNS.items() if sign.match(head)), None)


def weather_column(file: File, format_name: str, options: ReadOptions) -> Column:
    for key in ("decimal", "blank_rows", "time_columns", "day_first", "stamps_mark"):
        if getattr(options, key) is not None:
            raise InputError(f"{file.path}: is a {format_name} file, whose format settles `{key}`. Remove that key.")
    weather = _read(file, format_name, options.encoding)
    names = [str(name) for name in weather.table.columns]
    own = [weather.own_names.get(name, name) for name in names]
    available = {quantity: name for quantity, (name, *_) in _QUANTITIES.items() if name in names}
    if "ghi" in available:
        available.setdefault("plane_irradiance", "ghi")
    if options.column is not None:
        name = names[column_index(names if matching(names, options.column) else own, options.column, str(file.path))]
    elif options.quantity in available:
        name = available[options.quantity]
    else:
        wanted = {"ghi": "horizontal irradiance"}.get(options.quantity, options.quantity.replace("_", " "))
        raise InputError(
            f"{file.path}: this {format_name} file has no column of {wanted}. "
            f"Turn its weather into power with `from`, or name a `column`. {list_names(own)}"
        )
    unit, epw_mark = next((entry[1:] for entry in _QUANTITIES.values() if entry[0] == name), (None, None))
    values = pd.to_numeric(weather.table[name], errors="coerce").to_numpy(dtype=float) + 0.0
    mark = {"EPW": epw_mark, "TMY3": _TMY3_MISSING}.get(format_name)
    values[np.isin(values, [*options.missing, *([] if mark is None else [mark])])] = np.nan
    unit = "W/m2" if name.startswith("poa_") else unit
    facts = replace(
        weather.facts, unit=unit, height_m=10.0 if name == "wind_speed" else None, quantities=tuple(available)
    )
    shown = own[names.index(name)]
    return Column(f"{file.path}, column '{shown}'", values, None, weather.stamps, shown, facts)


@lru_cache(maxsize=4)
def _read(file: File, format_name: str, encoding: str | None) -> _Weather:
    text = file.text(encoding)[0].lstrip()
    try:
        weather = {"EPW": _epw, "TMY3": _tmy3}.get(format_name, _pvgis)(text)
    except Exception as error:  # pvlib passes on whatever pandas raises
        raise InputError(
            f"{file.path}: starts like a {format_name} file but is cut short or altered ({error!s:.80}). "
            "Download it again, or save its columns as a plain table."
        ) from None
    return replace(weather, facts=replace(weather.facts, format=format_name))


def _minutes(times: Any) -> Any:
    return pd.DatetimeIndex(times).tz_localize(None).to_numpy().astype("datetime64[m]").astype(np.int64)


def _epw(text: str) -> _Weather:
    from pvlib.iotools import read_epw

    table, site = read_epw(io.StringIO(text))
    facts = Facts(latitude=site["latitude"], longitude=site["longitude"])
    zone = offset_in_words(round(site["TZ"] * 60))
    # PVGIS names a local zone in its EPW files, but their rows are in UTC.
    if (offset_h := number_after(r"Irradiance Time Offset \(h\)", text[:4000])) is not None:
        zone, facts = "UTC", replace(facts, sampled_after_min=60 * (1 + offset_h))
    return _Weather(table, {}, Stamps(_minutes(table.index), zone=zone, marks_end=False), facts)


def _tmy3(text: str) -> _Weather:
    from pvlib.iotools import read_tmy3, tmy

    table, site = read_tmy3(io.StringIO(text))
    # pvlib's index moves the last hour of February in a leap year, so the stamps are read from their columns.
    hours = table["Time (HH:MM)"].str.split(":").str[0].astype(int).to_numpy()
    minutes = _minutes(pd.to_datetime(table["Date (MM/DD/YYYY)"], format="%m/%d/%Y")) + 60 * (hours - 1)
    stamps = Stamps(minutes, "typical", zone=offset_in_words(round(site["TZ"] * 60)), marks_end=False)
    own_names = {ours: theirs for theirs, ours in tmy.VARIABLE_MAP.items()}
    return _Weather(table, own_names, stamps, Facts(latitude=site["latitude"], longitude=site["longitude"]))


def _pvgis(text: str) -> _Weather:
    from pvlib.iotools import pvgis

    if is_typical := "\nmonth,year" in text[:4000]:
        table = pvgis.read_pvgis_tmy(io.BytesIO(text.encode()), "csv")[0]
    else:
        table = pvgis.read_pvgis_hourly(io.StringIO(text), "csv")[0]
    if "poa_direct" in table:
        table["poa_global"] = table[["poa_direct", "poa_sky_diffuse", "poa_ground_diffuse"]].sum(axis=1)
    head = text[:4000]
    if "poa_global" in table and number_after("Slope", head) == 0:
        table["ghi"] = table["poa_global"]
    minutes = _minutes(table.index)
    facts = Facts(
        latitude=number_after(r"Latitude \(decimal degrees\)", head),
        longitude=number_after(r"Longitude \(decimal degrees\)", head),
        rated_kw=number_after(r"\(kWp\)", head),
        sampled_after_min=minutes[0] % 60 + 60 * (number_after(r"Irradiance Time Offset \(h\)", head) or 0),
    )
    own_names = {ours: theirs for theirs, ours in pvgis.VARIABLE_MAP.items()}
    return _Weather(
        table, own_names, Stamps(minutes, "typical" if is_typical else "dated", zone="UTC", marks_end=False), facts
    )
