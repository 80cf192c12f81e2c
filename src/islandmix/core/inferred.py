"""Records for results that were stored without them. They are looked up among those that could have been written."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from islandmix.core.cost_lines import ITEM_WORDS, CostLine
from islandmix.core.flows import Column

if TYPE_CHECKING:
    from islandmix.core.result import Result


def infer_cost_lines(keys: Iterable[str], names: Iterable[str]) -> dict[str, CostLine]:
    """A key that fits no technology in `names` is taken as a line of its own."""
    possible = [CostLine(owner, item) for owner in ("", *sorted(names, key=len)) for item in ITEM_WORDS]
    by_key = {line.key: line for line in possible}
    return {key: by_key.get(key, CostLine(key, "other")) for key in keys}


def infer_columns(result: "Result") -> dict[str, Column]:
    possible = {
        "demand_mw": Column("demand", "", -1),
        "import_mw": Column("imported", "cable", 1),
        "export_mw": Column("exported", "cable", -1),
        "spill_mw": Column("spill", "", -1),
        "unserved_mw": Column("unserved", "", 1),
    }
    for name in result.renewables:
        possible[f"{name}_mw"] = Column("renewable", name, 1)
    for name in result.storage:
        possible[f"{name}_charge_mw"] = Column("charged", name, -1)
        possible[f"{name}_discharge_mw"] = Column("discharged", name, 1)
        possible[f"{name}_level_mwh"] = Column("level", name, 0)
    for name in result.thermal:
        possible[f"{name}_mw"] = Column("thermal", name, 1)
        possible[f"{name}_units_on"] = Column("unit_hours", name, 0)
    for name, converter in result.converters.items():
        possible[f"{name}_mw"] = Column("converted", name, converter["electricity"])
    for name, carrier in result.carriers.items():
        unit = carrier["unit"].lower()
        possible[f"{name}_demand_{unit}"] = Column("carrier_demand", name, 0)
        possible[f"{name}_inflow_{unit}"] = Column("inflow", name, 0)
        possible[f"{name}_level_{unit}"] = Column("tank_level", name, 0)
        possible[f"{name}_overflow_{unit}"] = Column("overflow", name, 0)
        possible[f"{name}_unmet_{unit}"] = Column("unmet", name, 0)
        if "shifted" in carrier:
            possible[f"{name}_shift_mw"] = Column("shifted", name, 0)
    return {column: possible[column] for column in result.hourly.columns if column in possible}
