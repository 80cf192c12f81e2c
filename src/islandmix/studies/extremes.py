"""The smallest or largest that one size can be in a plan within a budget."""

import math
from collections.abc import Callable
from dataclasses import replace

from islandmix.case.loading import Case
from islandmix.core.errors import InputError, NoPlanError
from islandmix.core.plan import Plan
from islandmix.core.result import Result
from islandmix.core.sizing import SizeKey, Sizing

_TOLERANCE = 1e-4  # of the size's range
_MAX_SOLVES = 40


def extreme_size(
    case: Case,
    key: SizeKey,
    optimal: float,
    budget: float,
    optimum: Callable[[Case], tuple[Result, Plan]],
    *,
    largest: bool,
) -> tuple[Result, Plan]:
    """Moves a limit on the size away from the optimum. A tighter limit never costs less, even with price classes."""
    from scipy.optimize import brentq

    sizing, found = case.system.sizings[key], []
    end = sizing.largest_within(budget + case.system.most_revenue) if largest else sizing.existing
    if math.isinf(end):
        raise InputError(f"{key.label} costs nothing, so it has no largest size.")

    def overrun(limit: float) -> float:
        def limited(other: SizeKey, its: Sizing) -> Sizing:
            change = {"existing": min(its.round_up(limit), its.maximum)} if largest else {"maximum": limit}
            return replace(its, **change) if other == key else its  # type: ignore[arg-type]

        try:
            result, plan = optimum(replace(case, system=case.system.resized(limited)))
        except NoPlanError:
            return abs(budget)
        if result.annual_cost <= budget:
            found.append((result, plan))
        return min(result.annual_cost - budget, abs(budget))

    if overrun(end) > 0 and overrun(optimal) < 0:
        known = {optimal: found[0][0].annual_cost - budget}
        tolerance = _TOLERANCE * max(optimal, min(abs(end - optimal), case.system.peak_demand_mw))
        brentq(
            lambda size: known.get(size) or overrun(size), optimal, end, xtol=tolerance, maxiter=_MAX_SOLVES, disp=False
        )
    if not found:
        raise NoPlanError("No plan within the margin was found. Ask for a gap well under the margin.")
    return (max if largest else min)(found, key=lambda pair: pair[1].design[key])
