"""The energy independence index of a result, with its emissions and jobs."""

from typing import cast

from islandmix.case.schema.case_file import Factors
from islandmix.core.independence import PERIODS
from islandmix.runs.impacts import impacts
from islandmix.screening.findings import Findings
from islandmix.screening.island import Island


def independence(factors: Factors, island: Island) -> Findings:
    result, found = island.result, Findings()
    if result.start is None:
        found.notes.append("The demand has no full dates, so days and months are counted from 1 January.")
    figures, notes = impacts(island.case, factors, result, "independence")
    found.figures.update(cast(dict[str, float], result.independence) | figures)
    found.tables.update({f"{period}s": result.independence_by(period) for period in PERIODS})
    found.notes.extend(notes)
    return found
