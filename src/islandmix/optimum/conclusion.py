"""From a route's outcome to a result, or to the reason why there is none."""

import math
from dataclasses import replace
from typing import Any

from islandmix.core.accounts import audited_result
from islandmix.core.errors import AuditError, InfeasibleError, NoPlanError
from islandmix.core.limits import annual_limits
from islandmix.core.plan import Plan
from islandmix.core.result import Result
from islandmix.core.watch import relative_gap
from islandmix.optimum.diagnosis import Hint, diagnosis
from islandmix.optimum.outcome import Outcome, Prices

_BOUND_TOLERANCE = 1e-6


def plan_or_reason(outcome: Outcome) -> Plan:
    if outcome.plan is not None:
        return outcome.plan
    watch = outcome.watch
    if not outcome.proven and (watch.expired or outcome.ran_out_of_time):
        cause = "the interrupt" if watch.interrupted else "the time limit"
        bound = f" Any plan costs at least {outcome.bound:,.0f} a year." if outcome.bound > 0 else ""
        raise NoPlanError(f"No plan was found before {cause}. That does not mean that there is none.{bound}")
    findings = diagnosis(outcome.system, watch)
    causes = "".join(f"\n{finding}" for finding in findings)
    if outcome.proven or not all(isinstance(finding, Hint) for finding in findings):
        late = " The time limit left too little to find the cause." * (watch.expired and not findings)
        raise InfeasibleError(f"No plan meets this case.{late}{causes}")
    raise NoPlanError(f"No plan was found, and none costs less than {outcome.bound:,.0f} a year.{causes}")


def concluded(outcome: Outcome) -> Result:
    system, watch = outcome.system, outcome.watch
    result = audited_result(system, plan_or_reason(outcome), "optimum")
    cost = result.annual_cost
    if outcome.bound > cost + _BOUND_TOLERANCE * (cost + system.most_revenue + 1):
        raise AuditError(f"The bound {outcome.bound:,.2f} lies above an audited plan of {cost:,.2f}, so it is wrong.")
    bound, notes = min(float(outcome.bound), cost), []
    if not outcome.proven:
        cause = "was interrupted" if watch.interrupted else "reached its time limit"
        if not (watch.expired or outcome.ran_out_of_time):
            cause = "ran out of ways to close the gap"
        notes.append(f"The search {cause}. The optimum lies between the lower bound and this plan's cost.")
    shadow_prices = None
    if outcome.prices is not None:
        result.hourly["price_per_mwh"] = outcome.prices.demand / system.horizon.weights + 0.0
        shadow_prices = _shadow_prices(outcome, outcome.prices)
    return replace(
        result,
        engine=outcome.engine,
        status="optimal" if outcome.proven else "feasible",
        lower_bound=bound,
        gap=relative_gap(cost, bound),
        shadow_prices=shadow_prices,
        notes=notes,
    )


def _shadow_prices(outcome: Outcome, prices: Prices) -> dict[str, dict[str, Any]]:
    found = {
        f"limits.{limit.key}": {"value": float(prices.limits.get(limit.key, 0.0)), "per": limit.unit}
        for limit in annual_limits(outcome.system)
    }
    for key, sizing in outcome.system.sizings.items():
        if sizing.maximum_key and math.isfinite(sizing.maximum):
            found[sizing.maximum_key] = {"value": float(prices.maxima.get(key, 0.0)), "per": f"{key.unit} and year"}
    return found
