"""One lap of operation by rules, for any system. models/rules.md gives the order of events in an hour."""

from typing import Any

import numba
import numpy as np

from islandmix.core.sizing import Floats
from islandmix.dispatch.compiled import COUNT, INDICES, MATRIX, NUMBER, VECTOR, kernel

# Columns of the tables. Stores and carriers share one list of levels, the stores first.
CHARGE_MW, DISCHARGE_MW, FLOOR_MWH, ENERGY_MWH, CHARGE_EFFICIENCY, DISCHARGE_EFFICIENCY = range(6)
RATING_MW, ELECTRICITY, SOURCE, USES, TARGET, MAKES, FOLLOWS_POWER = range(7)
MOST_MW, PRICE = range(2)
# Rows of `hourly`, and of each carrier's part of `amounts`.
SURPLUS, FIRM, IMPORT_PRICE, EXPORT_PRICE = range(4)
GAIN, LOW, HIGH, KEPT_BACK, MADE_AT_ONCE, REFILLED_TO = range(6)
PARTS = 6
# An entry of an order is KINDS × index + kind.
STORE, CONVERTER, PLANT, CABLE, PLANT_OR_CHEAPER_IMPORT = range(5)
KINDS = 5
IMPORT, EXPORT, SPILL, UNSERVED = range(4)

_inner: Any = numba.njit(cache=True, nogil=True, error_model="numpy")


@_inner  # type: ignore[untyped-decorator]
def _move(converters: Floats, k: int, change_mw: float, output_mw: Floats, level: Floats) -> float:
    """Returns the electricity gained."""
    output_mw[k] += change_mw
    if converters[k, SOURCE] >= 0:
        level[int(converters[k, SOURCE])] -= change_mw * converters[k, USES]
    if converters[k, TARGET] >= 0:
        level[int(converters[k, TARGET])] += change_mw * converters[k, MAKES]
    return float(change_mw * converters[k, ELECTRICITY])


@_inner  # type: ignore[untyped-decorator]
def _spare_mw(converters: Floats, k: int, output_mw: Floats, level: Floats, least: Floats, most: Floats) -> float:
    """How much more a converter can run, as far as its rating, its source's `least` and its target's `most` allow."""
    spare_mw, source, target = (
        converters[k, RATING_MW] - output_mw[k],
        int(converters[k, SOURCE]),
        int(converters[k, TARGET]),
    )
    if source >= 0:
        spare_mw = min(spare_mw, (level[source] - least[source]) / converters[k, USES])
    if target >= 0:
        spare_mw = min(spare_mw, (most[target] - level[target]) / converters[k, MAKES])
    return float(max(spare_mw, 0.0))


@_inner  # type: ignore[untyped-decorator]
def _swap(
    converters: Floats, old: int, new: int, wanted_mw: float, output_mw: Floats, level: Floats, least: Floats
) -> float:
    """Let one converter make what another did, for up to `wanted_mw` more electricity, or less if that is negative."""
    if old == new or converters[old, TARGET] != converters[new, TARGET] or converters[old, TARGET] < 0:
        return 0.0
    ratio = converters[old, MAKES] / converters[new, MAKES]
    gain = ratio * converters[new, ELECTRICITY] - converters[old, ELECTRICITY]
    if gain * wanted_mw <= 0:
        return 0.0
    spare_mw = _spare_mw(converters, new, output_mw, level, least, np.full(len(level), np.inf))
    less_mw = min(output_mw[old], spare_mw / ratio, wanted_mw / gain)
    return float(
        _move(converters, old, -less_mw, output_mw, level) + _move(converters, new, less_mw * ratio, output_mw, level)
    )


@_inner  # type: ignore[untyped-decorator]
def _discharge(stores: Floats, i: int, need_mw: float, flow_mw: Floats, level: Floats) -> float:
    stock_mwh = max(level[i] - stores[i, FLOOR_MWH], 0.0) * stores[i, DISCHARGE_EFFICIENCY]
    given_mw = min(need_mw, stores[i, DISCHARGE_MW], stock_mwh)
    flow_mw[i] -= given_mw
    level[i] -= given_mw / stores[i, DISCHARGE_EFFICIENCY]
    return float(given_mw)


@kernel(MATRIX, MATRIX, MATRIX, MATRIX, MATRIX, VECTOR, NUMBER, NUMBER, INDICES, INDICES, INDICES, VECTOR, COUNT)
def run_lap(
    hourly: Floats,
    amounts: Floats,
    stores: Floats,
    converters: Floats,
    plants: Floats,
    retained: Floats,
    import_mw: float,
    export_mw: float,
    makers: Any,
    sources: Any,
    sinks: Any,
    opening: Floats,
    from_hour: int,
) -> tuple[Floats, Floats, Floats, Floats, Floats, Floats]:
    """A row per hour of: levels, store flows (+ in), converters, plants, overflow (+) or unmet (−), and the rest."""
    hours, first, count = hourly.shape[1], len(stores), len(opening)
    levels, store_mw = np.empty((hours, count)), np.zeros((hours, first))
    converter_mw, plant_mw = np.zeros((hours, len(converters))), np.zeros((hours, len(plants)))
    excess, rest_mw = np.zeros((hours, count - first)), np.zeros((hours, 4))
    level = opening.copy()
    low, high, kept, wanted = np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count)
    for hour in range(from_hour, hours):
        net_mw, firm_mw = hourly[SURPLUS, hour], hourly[FIRM, hour]
        for i in range(count):
            level[i] *= retained[i]
        for i in range(first):  # a store that leaks under its floor is topped up from any source
            lacking_mw = max(stores[i, FLOOR_MWH] - level[i], 0.0) / stores[i, CHARGE_EFFICIENCY]
            if retained[i] < 1 and lacking_mw > 0:
                store_mw[hour, i] = min(lacking_mw, stores[i, CHARGE_MW])
                level[i] += store_mw[hour, i] * stores[i, CHARGE_EFFICIENCY]
                net_mw -= store_mw[hour, i]
        for i in range(first, count):
            row = PARTS * (i - first)
            low[i], high[i], kept[i] = (
                amounts[row + LOW, hour],
                amounts[row + HIGH, hour],
                amounts[row + KEPT_BACK, hour],
            )
            level[i] += amounts[row + GAIN, hour]
            wanted[i] = min(
                max(amounts[row + REFILLED_TO, hour], level[i] + amounts[row + MADE_AT_ONCE, hour]), high[i]
            )
        for k in makers:
            gained_mw = _move(
                converters,
                k,
                _spare_mw(converters, k, converter_mw[hour], level, low, wanted),
                converter_mw[hour],
                level,
            )
            net_mw, firm_mw = net_mw + gained_mw, firm_mw - max(gained_mw, 0.0)

        # Firm supply beyond the deficit makes a surplus, into which the exclusion rule lets no store discharge.
        for_firmness = firm_mw > max(-net_mw, 0.0)
        need_mw = firm_mw if for_firmness else -net_mw
        net_mw += max(need_mw, 0.0)
        for entry in sources:
            if need_mw <= 0:
                break
            i, kind = entry // KINDS, entry % KINDS
            if kind == CABLE or (kind == PLANT_OR_CHEAPER_IMPORT and hourly[IMPORT_PRICE, hour] <= plants[i, PRICE]):
                more_mw = min(need_mw, import_mw - rest_mw[hour, IMPORT])
                rest_mw[hour, IMPORT] += more_mw
                need_mw -= more_mw
            if kind == STORE and not for_firmness:
                need_mw -= _discharge(stores, i, need_mw, store_mw[hour], level)
            elif kind == CONVERTER and converters[i, FOLLOWS_POWER]:
                for old in makers[::-1]:
                    if not for_firmness or converters[old, ELECTRICITY] == 0:
                        need_mw -= _swap(converters, old, i, need_mw, converter_mw[hour], level, kept)
                more_mw = min(need_mw, _spare_mw(converters, i, converter_mw[hour], level, kept, high))
                need_mw -= _move(converters, i, max(more_mw, 0.0), converter_mw[hour], level)
            elif kind in (PLANT, PLANT_OR_CHEAPER_IMPORT):
                plant_mw[hour, i] = min(need_mw, plants[i, MOST_MW])
                need_mw -= plant_mw[hour, i]
        net_mw -= max(need_mw, 0.0)
        for entry in sources:  # if firm supply fell short there is no surplus after all
            if for_firmness and net_mw < 0 and entry % KINDS == STORE:
                net_mw += _discharge(stores, entry // KINDS, -net_mw, store_mw[hour], level)

        for entry in sinks:
            if net_mw <= 0:
                break
            i, kind = entry // KINDS, entry % KINDS
            if kind == STORE:
                room_mwh = max(stores[i, ENERGY_MWH] - level[i], 0.0) / stores[i, CHARGE_EFFICIENCY]
                more_mw = min(net_mw, stores[i, CHARGE_MW] - store_mw[hour, i], room_mwh)
                store_mw[hour, i] += more_mw
                level[i] += more_mw * stores[i, CHARGE_EFFICIENCY]
                net_mw -= more_mw
            elif kind == CABLE and hourly[EXPORT_PRICE, hour] >= 0:
                rest_mw[hour, EXPORT] = min(net_mw, export_mw)
                net_mw -= rest_mw[hour, EXPORT]
            elif kind == CONVERTER and converters[i, FOLLOWS_POWER] and converters[i, ELECTRICITY] < 0:
                for old in makers:
                    if converters[old, ELECTRICITY] == 0:
                        net_mw += _swap(converters, old, i, -net_mw, converter_mw[hour], level, kept)
                more_mw = min(net_mw, _spare_mw(converters, i, converter_mw[hour], level, kept, high))
                net_mw += _move(converters, i, max(more_mw, 0.0), converter_mw[hour], level)
            elif kind == CONVERTER and converters[i, FOLLOWS_POWER] and hourly[FIRM, hour] <= 0:
                for new in makers:
                    net_mw += _swap(converters, i, new, -net_mw, converter_mw[hour], level, kept)

        for k in makers:  # when electricity runs short, other carriers go without first
            if net_mw < 0 and converters[k, ELECTRICITY] < 0 and converters[k, SOURCE] == -1:
                net_mw += _move(converters, k, -min(-net_mw, converter_mw[hour, k]), converter_mw[hour], level)
        for k in makers:  # and a boiler stands in
            if converters[k, ELECTRICITY] == 0:
                _move(
                    converters,
                    k,
                    _spare_mw(converters, k, converter_mw[hour], level, low, low),
                    converter_mw[hour],
                    level,
                )
        rest_mw[hour, SPILL], rest_mw[hour, UNSERVED] = max(net_mw, 0.0), max(-net_mw, 0.0)
        for i in range(first, count):
            inside = min(max(level[i], low[i]), high[i])
            excess[hour, i - first], level[i] = level[i] - inside, inside
        for i in range(count):
            levels[hour, i] = level[i]
    return levels, store_mw, converter_mw, plant_mw, excess, rest_mw
