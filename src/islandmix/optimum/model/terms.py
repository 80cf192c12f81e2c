"""Each flow of the table as the model's variables."""

from collections.abc import Iterable

from islandmix.core.flows import Flow, FlowKind
from islandmix.core.sizing import SizeKey
from islandmix.optimum.model.algebra import Model, Term, algebra_of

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


def term_of(model: Model, flow: Flow) -> Term:
    """The flow in an hour: a variable, an expression or a number."""
    if flow.given is None:
        variable, owner = model.component(VARIABLES[flow.kind]), flow.quantity.name
        return (lambda t: variable[owner, t]) if owner else (lambda t: variable[t])
    given = algebra_of(model).hourly(flow.given)
    factor = 1 if flow.is_input else model.size[SizeKey(flow.owner, "capacity_mw")]
    return lambda t: given[t] * factor


def sum_of(model: Model, flows: Iterable[Flow]) -> Term:
    return weighted_sum_of(model, ((flow, 1.0) for flow in flows))


def weighted_sum_of(model: Model, weighted: Iterable[tuple[Flow, float]]) -> Term:
    terms = [(factor, term_of(model, flow)) for flow, factor in weighted]
    return lambda t: sum(factor * term(t) for factor, term in terms)
