"""The same problem given to another tool. Run as `peers.py PEER SYSTEM.pickle [SECONDS]`; prints one JSON line.

The peer is handed a ready System, so it pays nothing for reading files.
"""

import json
import pickle
import sys
import time
from pathlib import Path


def pypsa_network(system):
    import pypsa

    def sized(prefix, sizing, per_unit=1.0):
        (segment,) = sizing.segments
        return {f"{prefix}_nom_extendable": True, "capital_cost": segment.slope * per_unit}

    network = pypsa.Network()
    network.set_snapshots(range(system.hours))
    network.add("Bus", "island")
    network.add("Load", "demand", bus="island", p_set=system.demand_mw)
    for item in system.renewables:
        network.add("Generator", item.name, bus="island", p_max_pu=item.availability, **sized("p", item.capacity))
    for store in system.stores:
        name, floor = store.name, store.min_state_of_charge
        network.add("Bus", name)
        network.add("Store", name, bus=name, e_cyclic=True, e_min_pu=floor, **sized("e", store.energy))
        efficiency = store.round_trip_efficiency
        network.add("Link", f"{name} in", bus0="island", bus1=name, efficiency=efficiency, **sized("p", store.power))
        network.add("Link", f"{name} out", bus0=name, bus1="island", **sized("p", store.power, 0.0))
    (plant,) = system.thermals
    common = {"bus": "island", "marginal_cost": plant.cost_per_mwh}
    if plant.units is None:
        most_mwh = system.limits.max_fossil_share * system.annual_demand_mwh
        network.add("Generator", plant.name, p_nom=system.peak_demand_mw, e_sum_max=most_mwh, **common)
        return network
    units = plant.units
    network.add(
        "Generator",
        [f"{plant.name} {number}" for number in range(plant.installed_units(system.existing_design))],
        p_nom=units.unit_mw,
        committable=True,
        p_min_pu=units.min_load,
        stand_by_cost=units.no_load_cost_per_hour,
        start_up_cost=units.start_cost,
        min_up_time=units.min_up_hours,
        up_time_before=0,
        **common,
    )
    return network


def by_pypsa(system, limit_s):
    import pypsa  # noqa: F401  (loaded before the clock starts)

    def one_rating(network, _):
        rating = network.model["Link-p_nom"]
        for store in system.stores:
            pair = [rating.sel(name=f"{store.name} {way}", drop=True) for way in ("in", "out")]
            network.model.add_constraints(pair[0] - pair[1] == 0, name=f"one_rating_{store.name}")

    started = time.perf_counter()
    network = pypsa_network(system)
    options = {"output_flag": False} | ({"time_limit": limit_s} if limit_s else {})
    network.optimize(extra_functionality=one_rating, solver_options=options, io_api="direct")
    seconds = time.perf_counter() - started
    info = network.model.solver_model.getInfo()
    cost = info.objective_function_value
    return {"seconds": seconds, "cost": cost, "bound": info.mip_dual_bound if limit_s else cost}


def by_plain_milp(system, limit_s):
    """Our own Pyomo model, given whole to HiGHS with its default settings and no start."""
    from islandmix.core.clock import Clock
    from islandmix.optimum.full_model.matrix import MatrixForm
    from islandmix.optimum.highs import Solver
    from islandmix.optimum.model.assembly import exact_model

    started = time.perf_counter()
    form = MatrixForm(system, exact_model(system, float("inf")))
    solution = Solver(form.program).solve(Clock(limit_s))
    seconds = time.perf_counter() - started
    return {"seconds": seconds, "cost": solution.objective * form.money, "bound": solution.bound * form.money}


def microgrids_run(system, opening_mwh):
    """A function that operates the existing sizes for a year. That package counts in kW."""
    import microgrids as mg

    (store,) = system.stores
    power_kw, energy_kwh = 1e3 * store.power.existing, 1e3 * store.energy.existing
    battery = mg.Battery(energy_kwh, 0, 0, 15, 3000, power_kw / energy_kwh, power_kw / energy_kwh, 0)
    battery.SoC_ini = 1e3 * opening_mwh / energy_kwh
    backup = mg.DispatchableGenerator(2e3 * system.peak_demand_mw, 0, 0.24, 1, 0, 0, 15000)
    sources = {r.name: mg.WindPower(1e3 * r.capacity.existing, r.availability, 0, 0, 25) for r in system.renewables}
    grid = mg.Microgrid(mg.Project(25, 0.07, 1), 1e3 * system.demand_mw, backup, battery, sources)
    return lambda: mg.sim_operation(grid)


if __name__ == "__main__":
    peer, path, *limit = sys.argv[1:]
    solve = {"pypsa": by_pypsa, "milp": by_plain_milp}[peer]
    print(json.dumps(solve(pickle.loads(Path(path).read_bytes()), float(limit[0]) if limit else None)))
