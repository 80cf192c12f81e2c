"""The sweep's result, with its steps and its alternatives."""

from dataclasses import replace
from typing import Any

import pandas as pd

from islandmix.core.accounts import audited_result
from islandmix.core.result import Result
from islandmix.heuristic.alternatives import Swept
from islandmix.heuristic.trial import Trial

STEP_NAMES = (
    *("base load", "variable renewables", "less power", "less energy", "repeat"),
    *("daily blocks", "early starts", "second store", "unit combinations", "closing loop"),
)


def sweep_result(swept: Swept) -> Result:
    best = swept.best
    steps = [
        {"step": number, "name": name, **_columns(trial)}
        for number, (name, trial) in enumerate(zip(STEP_NAMES, best.trials, strict=False), start=1)
    ]
    alternatives = []
    for number, item in enumerate(swept.alternatives, start=1):
        row = {"alternative": number, "technologies": " + ".join(item.technologies) or "none", "status": item.status}
        row["chosen"] = item is best
        if item.trials:
            row |= _columns(item.trials[-1]) | {"step_2_annual_cost": item.trials[1].annual_cost}
        if item.block_scale is not None:
            row["block_scale"] = item.block_scale
        alternatives.append(row)
    return replace(
        audited_result(swept.system, swept.plan, "sweep"),
        steps=pd.DataFrame(steps),
        alternatives=pd.DataFrame(alternatives),
        notes=[f"The sweep departs from its published rules: {repair}." for repair in swept.repairs],
    )


def _columns(trial: Trial) -> dict[str, Any]:
    sizes = {key.label: size for key, size in trial.design.items()}
    return {"annual_cost": trial.annual_cost, **sizes, "thermal_mwh": trial.fuel_mwh, "spill_mwh": trial.spill_mwh}
