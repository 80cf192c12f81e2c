"""Checks that span several sections of a case."""

from collections.abc import Iterator

from islandmix.case import rule_settings
from islandmix.case.build import coupling
from islandmix.case.schema.case_file import CaseFile
from islandmix.case.schema.coupling import ELECTRICITY, FUEL
from islandmix.core.system import System


def errors(case: CaseFile, hours: int) -> Iterator[str]:
    yield from _name_clashes(case)
    yield from coupling.errors(case, hours)
    yield from rule_settings.errors(case)
    if case.economics.co2_price_per_t or case.limits.max_co2_t_per_year is not None:
        for name, plant in case.thermal.items():
            if plant.co2_t_per_mwh is None:
                yield f"thermal.{name}: a CO2 price or cap needs `co2_t_per_mwh` for every plant."
        for name, converter in case.converters.items():
            if converter.input == FUEL and converter.input_co2_t_per_mwh is None:
                yield f"converters.{name}: a CO2 price or cap needs its `input_co2_t_per_mwh`."
        if case.cable and case.cable.import_mw and case.cable.co2_t_per_mwh is None:
            yield "cable: a CO2 price or cap needs its `co2_t_per_mwh`."
    for name, plant in case.thermal.items():
        for key, length in (("min_up_hours", plant.min_up_hours), ("min_down_hours", plant.min_down_hours)):
            if length > hours:
                yield f"thermal.{name}.{key}: {length} h is longer than the horizon of {hours} h."
    for name, store in case.storage.items():
        if store.charges_from == "thermal" and not case.thermal:
            yield f"storage.{name}.charges_from: the case has no thermal plant to charge it."
    if not any(plant.unit_mw for plant in case.thermal.values()):
        for key in ("min_units_running", "reserve_largest_unit"):
            if getattr(case.security, key):
                yield f"security.{key}: needs a thermal plant with `units` and `unit_mw`."


def factor_errors(case: CaseFile, system: System) -> Iterator[str]:
    sized = list(dict.fromkeys(key.name for key in system.sizings if key.kind != "tank"))
    emitting = list(dict.fromkeys([*sized, *case.thermal, *["cable"] * bool(case.cable)]))
    for key, factors in case.factors:
        known = emitting if key == "co2_t_per_mwh" else sized
        for name in factors:
            if name not in known:
                yield f"factors.{key}: '{name}' is none of: {', '.join(known)}."


def warnings(case: CaseFile, system: System) -> Iterator[str]:
    for key, sizing in system.sizings.items():
        if sizing.maximum == 0 and not sizing.maximum_key and not any(key == t.key for t in system.thermals):
            yield f"{key.name} has no existing {key.kind} and no investment price for it, so it stays at 0."
    if case.economics.given("inflation_rate", "years_ahead") == ["inflation_rate"]:
        yield "economics.inflation_rate has no effect without economics.years_ahead."
    if case.economics.given("inflation_rate", "years_ahead") == ["years_ahead"]:
        yield "economics.years_ahead has no effect without economics.inflation_rate."
    for name in ("discount_rate", "inflation_rate"):
        if (rate := getattr(case.economics, name)) >= 0.4:
            yield f"economics.{name} is {rate:g}, which means {rate:.0%} a year."
    for name, plant in case.thermal.items():
        if 0 < plant.cost_per_mwh < 1:
            yield f"thermal.{name}.cost_per_mwh is only {plant.cost_per_mwh:g}. Is it a price per kWh?"
    if (cap := case.limits.max_spill_share) is not None and cap > 1:
        yield f"limits.max_spill_share is {cap:g}, which means {cap:.0%}."


def _name_clashes(case: CaseFile) -> Iterator[str]:
    """Names become columns of hourly.csv, so no two may lead to the same one."""
    owners = {name: f"the result's column {name}_mw" for name in ("demand", "spill", "unserved")}
    owners |= dict.fromkeys(("cable", "import", "export") if case.cable else (), "the cable")
    owners |= dict.fromkeys((ELECTRICITY, FUEL) if case.carriers else (), "a converter's word for its input")
    endings = {"storage": ("_charge", "_discharge"), "flexible_demand": ("_shift",)}
    for section in ("renewables", "storage", "thermal", "flexible_demand", "carriers", "converters"):
        for name in getattr(case, section):
            stems = [name + ending for ending in ("", *endings.get(section, ()))]
            for stem in stems:
                if stem in owners:
                    yield f"{section}.{name}: the name clashes with {owners[stem]}. Choose another."
                owners[stem] = f"{section}.{name}"
