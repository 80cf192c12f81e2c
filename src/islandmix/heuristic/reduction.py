"""Steps 3 to 5: the store made smaller in steps of 1% of its size after step 2."""

from collections.abc import Callable, Iterator

from islandmix.core.sizing import Design, SizeKey
from islandmix.core.system import System
from islandmix.heuristic.trial import NEGLIGIBLE, STEP, Judge, Trial

Evaluate = Callable[[Design], Trial]


def step_size(system: System, trial: Trial, key: SizeKey, change: float, evaluate: Evaluate) -> Trial:
    """Repeat a change of one size for as long as it helps."""
    sizing, start = system.sizings[key], trial.design[key]
    for count in range(1, round(1 / STEP) + 1):
        size = min(max(start + count * change, sizing.existing), sizing.maximum)
        size = sizing.existing if size - sizing.existing < 1e-9 * abs(change) else size
        if size == trial.design[key] or not (candidate := evaluate(trial.design | {key: size})).beats(trial):
            break
        trial = candidate
    return trial


def reductions(judge: Judge, full: Trial) -> Iterator[Trial]:
    """The trials after steps 3, 4 and 5."""
    system, store = judge.system, judge.store
    if store is None:
        yield from (full, full, full)
        return
    power, energy = store.discharge_key, store.energy_key

    def lowered(trial: Trial, key: SizeKey, evaluate: Evaluate = judge.greedy_trial) -> Trial:
        return step_size(system, trial, key, -STEP * full.design[key], evaluate)

    def without_more_fuel(design: Design) -> Trial:
        trial = judge.greedy_trial(design)
        return trial if trial.fuel_mwh <= full.fuel_mwh + NEGLIGIBLE * system.annual_demand_mwh else full

    trial = lowered(full, power, without_more_fuel)
    yield trial
    if not system.thermals or system.limits.max_fossil_share == 0 or system.limits.min_renewable_share == 1:
        yield from (trial, trial)
        return
    trial = lowered(trial, energy)
    yield trial
    while (smaller := lowered(lowered(trial, energy), power)) is not trial:
        trial = smaller
    yield trial
