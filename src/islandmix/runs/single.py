"""One case through one engine, with the case's labels on the result."""

import contextlib
import platform
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from importlib.metadata import version

from islandmix.case.loading import Case
from islandmix.core.errors import InputError, NoPlanError
from islandmix.core.plan import Plan
from islandmix.core.result import Result
from islandmix.core.version import __version__
from islandmix.core.watch import Watch
from islandmix.runs.impacts import impacts


@cache
def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("highspy", "pyomo", "numba", "numpy", "pandas")}
    return {"islandmix": __version__, "python": platform.python_version(), **libraries}


def labelled(result: Result, case: Case, watch: Watch, **options: object) -> Result:
    figures, notes = impacts(case, case.spec.factors, result, "factors") if case.spec.given("factors") else (None, [])
    return replace(
        result,
        start=case.start,
        impacts=figures,
        name=case.name,
        currency=case.currency,
        seconds=watch.working_s,
        notes=[*case.notes, *result.notes, *notes],
        versions=dict(versions()),
        inputs=case.inputs | {"options": options},
    )


def sweep_case(case: Case, watch: Watch) -> tuple[Result, Plan]:
    with watch.loading():
        from islandmix.heuristic.alternatives import run_sweep
        from islandmix.heuristic.tables import sweep_result
    settings = case.spec.sweep
    swept = run_sweep(
        case.cyclic_system,
        settings.base_load_exceeded_share,
        settings.max_benchmark_multiple,
        watch,
        is_janus=settings.variant == "janus",
    )
    return labelled(sweep_result(swept), case, watch), swept.plan


def optimize_case(
    case: Case, engine: str, gap: float | None, watch: Watch, starts: Sequence[Plan] | None = None
) -> tuple[Result, Plan]:
    """With commitment the sweep's plan is a start, unless `starts` are given."""
    with watch.loading():
        from islandmix.optimum import routes
        from islandmix.optimum.conclusion import concluded, plan_or_reason
        from islandmix.optimum.outcome import Outcome
    system = case.cyclic_system
    routes.chosen_engine(system, engine)  # a wrong engine is refused before any work
    gap = routes.default_gap(system) if gap is None else gap
    if watch.time_limit_s is None:
        watch.time_limit_s = routes.default_time_limit_s(system, engine)
    if starts is None and system.has_commitment:
        with contextlib.suppress(InputError, NoPlanError):
            starts = [sweep_case(case, watch.part(0.3))[1]]
    outcome = Outcome(system, gap, watch)
    routes.solve(outcome, engine, starts or ())
    result = concluded(outcome)
    return labelled(result, case, watch, engine=engine, gap=gap, time_limit_s=watch.time_limit_s), plan_or_reason(
        outcome
    )
