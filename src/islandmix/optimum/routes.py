"""Which route runs when."""

from collections.abc import Sequence
from typing import get_args

from islandmix.core.choices import Engine, Route
from islandmix.core.errors import InputError
from islandmix.core.plan import Plan
from islandmix.core.system import System
from islandmix.optimum.cuts.route import solve_by_cuts
from islandmix.optimum.cuts.validity import CUT_SEARCH, can_gain_by_wasting_fuel
from islandmix.optimum.full_model.route import solve_full_model
from islandmix.optimum.incumbent import Incumbent
from islandmix.optimum.trimming import trim_sizes

DEFAULT_TIME_LIMIT_S = 60.0  # per year of hours, where a search may never close its gap


def default_gap(system: System) -> float:
    if system.has_commitment:
        return 1e-2
    if system.spill_matters or system.exclusion_binds:
        return 1e-3
    return 1e-4 if system.has_discrete_sizes else 1e-6


def refuse_unprovable(system: System) -> None:
    """The exclusion rule is stated for stores alone, so a carrier could hide priced spill in its losses."""
    for carrier in system.carriers if system.spill_matters else ():
        is_burnt = carrier.can_overflow or any(item.flow(carrier) < 0 < item.electricity for item in system.converters)
        if is_burnt and system.is_fed_by_grid(carrier):
            raise InputError(
                f"carriers.{carrier.name}: is made from electricity and can be turned back or overflow, which would "
                "hide spill. Describe it under `storage`, or drop the spill penalty and cap."
            )


def chosen_engine(system: System, engine: Engine) -> Route:
    """The first to run. On the full model, `auto` turns to the interior point where that suits."""
    if engine not in get_args(Engine):
        raise InputError(f"engine: '{engine}' is not one of {', '.join(get_args(Engine))}.")
    refuse_unprovable(system)
    if engine == "cuts":
        CUT_SEARCH.require(system, "Use the engine `auto` or `pyomo`.")
    if engine == "interior" and not system.is_linear:
        raise InputError(
            "The interior point solves linear cases only: none with committed gensets, whole units, price classes, "
            "or a store under the exclusion rule. Use the engine `auto` or `pyomo`."
        )
    if engine == "auto":
        return "cuts" if CUT_SEARCH.covers(system) else "pyomo"
    return engine


def default_time_limit_s(system: System, engine: Engine) -> float | None:
    by_cuts = chosen_engine(system, engine) == "cuts" and not can_gain_by_wasting_fuel(system)
    has_hourly_integers = system.has_commitment or (system.exclusion_binds and not by_cuts)
    return DEFAULT_TIME_LIMIT_S * max(system.years, 1.0) if has_hourly_integers else None


def solve(incumbent: Incumbent, engine: Engine = "auto", starts: Sequence[Plan] = (), *, prove: bool = True) -> None:
    """Fill the incumbent. With `pyomo` or `interior`, the cut search may suggest a design but its bound is not used."""
    chosen = chosen_engine(incumbent.system, engine)
    for plan in starts:
        incumbent.offer(plan)
    incumbent.engine = chosen
    if chosen == "cuts":
        solve_by_cuts(incumbent)
    # The cut search leaves a gap only where burning fuel for nothing eases a spill cap on generation.
    if chosen != "cuts" or (engine == "auto" and not incumbent.finished):
        incumbent.engine = "pyomo"
        solve_full_model(incumbent, engine, starts, prove=prove)
    if incumbent.plan is not None:
        incumbent.exchange(trim_sizes(incumbent.system, incumbent.plan))
