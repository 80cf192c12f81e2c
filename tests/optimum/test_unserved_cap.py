"""`limits.max_unserved_share`, worked by hand. Demand is 1 and 3 MW, so a cycle has 4 MWh."""

import pytest
from builders import case, diesel, per_cycle, renewable

import islandmix


def capped(share, **sections):
    return case([1, 3], limits={"max_unserved_share": share}, **sections)


@pytest.mark.parametrize(
    ("economics", "cost"), [({}, 300), ({"lost_load_per_mwh": 40}, 340), ({"lost_load_per_mwh": 150}, 400)]
)
def test_a_quarter_goes_unmet_where_that_is_cheaper_than_fuel(economics, cost):
    result = islandmix.optimize(capped(0.25, thermal=diesel(100), economics=economics))
    assert per_cycle(result) == pytest.approx(cost)


def test_the_cap_spares_the_plant_for_the_peak():
    """2 MW at 100,000 leave 1 MWh unmet. One more MWh a year of it spares 1/4,380 MW."""
    result = islandmix.optimize(capped(0.25, renewables={"river": renewable(1, 100)}))
    assert result.annual_cost == pytest.approx(200_000)
    assert result.shadow_prices["limits.max_unserved_share"]["value"] == pytest.approx(100_000 / 4380)


def test_a_cap_out_of_reach_names_the_least_share():
    with pytest.raises(islandmix.InfeasibleError, match=r"is 10%, but the lowest reachable unserved share is 25\.0%"):
        islandmix.optimize(capped(0.1, thermal=diesel(capacity_mw=2)))


@pytest.mark.parametrize(("share", "status"), [(0.25, "feasible"), (0.1, "breaks_limits")])
def test_a_simulation_is_held_to_the_cap(share, status):
    assert islandmix.simulate(capped(share, thermal=diesel(capacity_mw=2))).status == status


def test_the_sweep_names_the_cap():
    with pytest.raises(islandmix.InputError, match="max_unserved_share"):
        islandmix.sweep(capped(0.25, thermal=diesel()))
