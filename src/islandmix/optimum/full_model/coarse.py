"""A starting design from the same system at a coarser time step."""

import math
from dataclasses import replace

from islandmix.core.clock import Clock
from islandmix.core.sizing import Design, Floats, PriceClasses, Sizing
from islandmix.core.system import Security, System
from islandmix.optimum.full_model.matrix import MatrixForm
from islandmix.optimum.full_model.scope import COARSE_MODEL
from islandmix.optimum.full_model.translate import design_of
from islandmix.optimum.highs import DEVEX, Solver
from islandmix.optimum.model.assembly import assemble

_STEPS = 1100  # eight hours each in one year: day and night still differ
_MARGIN = 1.03  # averages hide peaks, so the coarse design is a little too small


def coarse_design(system: System, cost_ceiling: float, clock: Clock) -> Design | None:
    COARSE_MODEL.require(system)
    step_h = math.ceil(system.hours / _STEPS)
    coarse = _coarsened(system, step_h)
    form = MatrixForm(coarse, assemble(coarse, cost_ceiling))
    solution = Solver(form.program.relaxed(), **DEVEX).solve(clock)
    if solution.values is None:
        return None
    design = design_of(form, solution.values)
    return {
        key: sizing.snap(design[key] * _MARGIN * (step_h if key.kind in ("energy_mwh", "tank") else 1))
        for key, sizing in system.sizings.items()
    }


def _coarsened(system: System, step_h: int) -> System:
    """Each "hour" stands for `step_h` hours, so a store's energy counts in MW × steps."""

    def averaged(series: Floats) -> Floats:
        means: Floats = series[: len(series) // step_h * step_h].reshape(-1, step_h).mean(axis=1)
        return means

    def in_steps(prices: PriceClasses) -> PriceClasses:
        return PriceClasses(tuple(size / step_h for size in prices.from_size), tuple(p * step_h for p in prices.price))

    def shrunk(energy: Sizing) -> Sizing:
        sizes = (energy.existing / step_h, energy.maximum / step_h)
        return Sizing(*sizes, in_steps(energy.capital), in_steps(energy.fixed_om), energy.sunk / step_h)

    carriers = tuple(
        replace(
            item,
            demand=averaged(item.demand),
            inflow=averaged(item.inflow),
            tank=item.tank and shrunk(item.tank),
            loss_per_hour=1 - (1 - item.loss_per_hour) ** step_h,
            window=item.window and (averaged(item.window[0]) / step_h, averaged(item.window[1]) / step_h),
        )
        for item in system.carriers
    )
    if cable := system.cable:
        prices = averaged(cable.import_price_per_mwh), averaged(cable.export_price_per_mwh)
        cable = replace(cable, import_price_per_mwh=prices[0], export_price_per_mwh=prices[1])
    return replace(
        system,
        carriers=carriers,
        cable=cable,
        demand_mw=averaged(system.demand_mw),
        renewables=tuple(replace(item, availability=averaged(item.availability)) for item in system.renewables),
        stores=tuple(
            replace(s, energy=shrunk(s.energy), self_discharge_per_hour=1 - (1 - s.self_discharge_per_hour) ** step_h)
            for s in system.stores
        ),
        thermals=tuple(replace(plant, units=None, ramp_mw_per_hour=None) for plant in system.thermals),
        security=Security(
            max_variable_share=system.security.max_variable_share,
            min_stabilising_share=system.security.min_stabilising_share,
        ),
    )
