"""Each flow of the table as the model's variables."""

from collections.abc import Iterable
from typing import Any

from islandmix.core.flows import Flow, FlowKind
from islandmix.core.sizing import SizeKey
from islandmix.optimum.model.sizes import Model

VARIABLES: dict[FlowKind, str] = {
    "charged": "charge_mw",
    "discharged": "discharge_mw",
    "level": "level_mwh",
    "thermal": "thermal_mw",
    "unit_hours": "units_on",
    "starts": "units_started",
    "converted": "converter_mw",
    "tank_level": "tank_level",
    "overflow": "overflow",
    "unmet": "unmet",
    "imported": "import_mw",
    "exported": "export_mw",
    "spill": "spill_mw",
    "unserved": "unserved_mw",
}


def is_modelled(model: Model, flow: Flow) -> bool:
    """Unserved demand is left out where it is not allowed, and counts of units where they do not matter."""
    if flow.kind in ("unit_hours", "starts"):
        return flow.owner in model.fleet
    return flow.kind != "unserved" or model.component("unserved_mw") is not None


def hourly_terms(model: Model, flow: Flow) -> list[Any]:
    """A variable, an expression or a number for each hour."""
    if flow.given is None:
        variable, owner = model.component(VARIABLES[flow.kind]), flow.quantity.name
        return [variable[owner, hour] for hour in model.hours] if owner else list(variable.values())
    if flow.is_input:
        return list(flow.given.tolist())
    size = model.size[SizeKey(flow.owner, "capacity_mw")]
    return [share * size if share else 0 for share in flow.given.tolist()]


def hourly_sums(model: Model, flows: Iterable[Flow]) -> list[Any]:
    """For each hour, the sum of these flows."""
    return weighted_sums(model, ((flow, 1.0) for flow in flows))


def weighted_sums(model: Model, weighted: Iterable[tuple[Flow, float]]) -> list[Any]:
    sums: list[Any] = [0] * len(model.hours)
    for flow, factor in weighted:
        terms = hourly_terms(model, flow)
        scaled = terms if factor == 1 else [factor * term for term in terms]
        sums = [total + term for total, term in zip(sums, scaled, strict=True)]
    return sums
