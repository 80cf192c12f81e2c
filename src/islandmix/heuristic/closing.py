"""Step 10: the blocks' level and the main store's sizes, changed in turn until nothing helps."""

from islandmix.core.clock import Clock
from islandmix.core.sizing import Design
from islandmix.heuristic.diesel import DieselSteps
from islandmix.heuristic.reduction import step_size
from islandmix.heuristic.trial import STEP, Trial


def run_closing_loop(steps: DieselSteps, trial: Trial, full: Design, clock: Clock) -> tuple[Trial, float]:
    """The best trial and its scale. `full` is the design of step 2, which sets the size of a step."""
    system, store, percent = steps.system, steps.judge.store, 100

    def evaluate(design: Design) -> Trial:
        return steps.trial(design, percent / 100)

    while not clock.expired:
        before = trial
        for stride in (10, 1) if steps.second else ():
            for other in range(max(percent - 10 * stride, 0), min(percent + 10 * stride, 100) + 1, stride):
                if (candidate := steps.trial(trial.design, other / 100)).beats(trial):
                    trial, percent = candidate, other
        for key in (store.energy_key, store.discharge_key) if store else ():
            for sign in (-1, 1):  # a larger store can bring fuel back under its cap
                trial = step_size(system, trial, key, sign * STEP * full[key], evaluate)
        if trial is before:
            break
    return trial, percent / 100
