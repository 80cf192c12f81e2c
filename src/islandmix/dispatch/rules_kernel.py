"""One lap of operation by rules, for any system. models/rules.md gives the order of events in an hour.

The stages share a file because the cache does not notice a change in a function from another one.
"""

from typing import Any, NamedTuple

import numpy as np

from islandmix.core.sizing import Floats
from islandmix.dispatch.compiled import COUNT, INDICES, MATRIX, NUMBER, VECTOR, kernel, stage

# Columns of the tables. Stores and carriers share one list of levels, the stores first.
CHARGE_MW, DISCHARGE_MW, FLOOR_MWH, ENERGY_MWH, CHARGE_EFFICIENCY, DISCHARGE_EFFICIENCY, SHAVES_ABOVE = range(7)
RATING_MW, ELECTRICITY, SOURCE, USES, TARGET, MAKES, FOLLOWS_POWER = range(7)
MIN_LOAD_MW, FULL_LOAD_STOCK, MAX_SHARE, WAITS_FOR_SURPLUS, ON_FUEL_BELOW = range(7, 12)
MOST_MW, PRICE, GIVES_RESERVE = range(3)
# An offer raises net output: a PLANT or a CONVERTER runs more, the latter perhaps in place of another.
OFFER_KIND, RAISED, REPLACED, MARGINAL_COST, SHIFTS_LOAD = range(5)
# Rows of `hourly`, and of each carrier's part of `amounts`.
SURPLUS, FIRM, IMPORT_PRICE, EXPORT_PRICE, LOAD, WEEKLY_PEAK, RESERVE = range(7)
GAIN, LOW, HIGH, KEPT_BACK, MADE_AT_ONCE, REFILLED_TO, DEMAND = range(7)
PARTS = 7
# An entry of an order is KINDS × index + kind.
STORE, CONVERTER, PLANT, CABLE, PLANT_OR_CHEAPER_IMPORT = range(5)
KINDS = 5
IMPORT, EXPORT, SPILL, UNSERVED = range(4)

_NEGLIGIBLE_MW = 1e-9


class Tables(NamedTuple):
    """What a lap is given."""

    hourly: Floats
    amounts: Floats
    stores: Floats
    converters: Floats
    plants: Floats
    offers: Floats  # the cheapest first; none without trade by price
    retained: Floats
    import_mw: float
    export_mw: float
    makers: Any
    sources: Any
    sinks: Any


class _State(NamedTuple):
    """The hour in hand."""

    level: Floats
    low: Floats
    high: Floats
    kept: Floats  # what generators leave in a tank
    wanted: Floats  # what makers fill it to
    unbounded: Floats
    least_mw: Floats  # of each converter
    most_mw: Floats
    store_mw: Floats
    converter_mw: Floats
    plant_mw: Floats
    rest_mw: Floats


# What one unit can do.


@stage
def _move(converters: Floats, now: _State, k: int, change_mw: float) -> float:
    """Returns the electricity gained."""
    now.converter_mw[k] += change_mw
    if converters[k, SOURCE] >= 0:
        now.level[int(converters[k, SOURCE])] -= change_mw * converters[k, USES]
    if converters[k, TARGET] >= 0:
        now.level[int(converters[k, TARGET])] += change_mw * converters[k, MAKES]
    return float(change_mw * converters[k, ELECTRICITY])


@stage
def _spare_mw(converters: Floats, now: _State, k: int, least: Floats, most: Floats) -> float:
    """How much more a converter can run, as far as its ceiling, its source's `least` and its target's `most` allow."""
    spare_mw = now.most_mw[k] - now.converter_mw[k]
    source, target = int(converters[k, SOURCE]), int(converters[k, TARGET])
    if source >= 0:
        spare_mw = min(spare_mw, (now.level[source] - least[source]) / converters[k, USES])
    if target >= 0:
        spare_mw = min(spare_mw, (most[target] - now.level[target]) / converters[k, MAKES])
    return float(max(spare_mw, 0.0))


@stage
def _swap(converters: Floats, now: _State, old: int, new: int, wanted_mw: float) -> float:
    """Let one converter make what another did, for up to `wanted_mw` more electricity, or less if that is negative."""
    if old == new or converters[old, TARGET] != converters[new, TARGET] or converters[old, TARGET] < 0:
        return 0.0
    ratio = converters[old, MAKES] / converters[new, MAKES]
    gain = ratio * converters[new, ELECTRICITY] - converters[old, ELECTRICITY]
    if gain * wanted_mw <= 0:
        return 0.0
    spare_mw = _spare_mw(converters, now, new, now.kept, now.unbounded)
    less_mw = min(now.converter_mw[old] - now.least_mw[old], spare_mw / ratio, wanted_mw / gain)
    return _move(converters, now, old, -less_mw) + _move(converters, now, new, less_mw * ratio)


@stage
def _discharge(stores: Floats, now: _State, i: int, need_mw: float) -> float:
    stock_mwh = max(now.level[i] - stores[i, FLOOR_MWH], 0.0) * stores[i, DISCHARGE_EFFICIENCY]
    given_mw = min(need_mw, stores[i, DISCHARGE_MW] + min(now.store_mw[i], 0.0), stock_mwh)
    now.store_mw[i] -= given_mw
    now.level[i] -= given_mw / stores[i, DISCHARGE_EFFICIENCY]
    return float(given_mw)


@stage
def _back_up(tables: Tables, now: _State, hour: int, entry: int, need_mw: float) -> float:
    """Run an entry of the sources if it is a plant or the cable. Returns the need that is left."""
    i, kind = entry // KINDS, entry % KINDS
    if kind == CABLE or (
        kind == PLANT_OR_CHEAPER_IMPORT and tables.hourly[IMPORT_PRICE, hour] <= tables.plants[i, PRICE]
    ):
        more_mw = min(need_mw, tables.import_mw - now.rest_mw[IMPORT])
        now.rest_mw[IMPORT] += more_mw
        need_mw -= more_mw
    if kind in (PLANT, PLANT_OR_CHEAPER_IMPORT):
        more_mw = min(need_mw, tables.plants[i, MOST_MW] - now.plant_mw[i])
        now.plant_mw[i] += more_mw
        need_mw -= more_mw
    return need_mw


# The stages of an hour, in order. `net_mw` is supply less demand so far.


@stage
def _open_levels(tables: Tables, now: _State, hour: int, net_mw: float) -> float:
    """Leaks, inflows and the demand for each carrier. A level may be out of its range until the hour closes."""
    stores, amounts, level = tables.stores, tables.amounts, now.level
    for i in range(len(level)):
        level[i] *= tables.retained[i]
    for i in range(len(stores)):  # a store that leaks under its floor is topped up from any source
        lacking_mw = max(stores[i, FLOOR_MWH] - level[i], 0.0) / stores[i, CHARGE_EFFICIENCY]
        if tables.retained[i] < 1 and lacking_mw > 0:
            now.store_mw[i] = min(lacking_mw, stores[i, CHARGE_MW])
            level[i] += now.store_mw[i] * stores[i, CHARGE_EFFICIENCY]
            net_mw -= now.store_mw[i]
    for i in range(len(stores), len(level)):
        row = PARTS * (i - len(stores))
        now.low[i] = amounts[row + LOW, hour]
        now.high[i] = amounts[row + HIGH, hour]
        now.kept[i] = amounts[row + KEPT_BACK, hour]
        level[i] += amounts[row + GAIN, hour]
        wanted = max(amounts[row + REFILLED_TO, hour], level[i] + amounts[row + MADE_AT_ONCE, hour])
        now.wanted[i] = min(wanted, now.high[i])
    return net_mw


@stage
def _set_ceilings(tables: Tables, now: _State, hour: int) -> None:
    """A converter's rating, less what its guaranteed days or its share of the demand take off."""
    converters = tables.converters
    for k in range(len(converters)):
        most_mw = converters[k, RATING_MW]
        if converters[k, FULL_LOAD_STOCK] > 0:
            source = int(converters[k, SOURCE])
            stock = max(now.level[source] - now.kept[source], 0.0)
            most_mw *= min(stock / converters[k, FULL_LOAD_STOCK], 1.0)
        if converters[k, MAX_SHARE] >= 0:
            row = PARTS * (int(converters[k, TARGET]) - len(tables.stores))
            allowed = converters[k, MAX_SHARE] * tables.amounts[row + DEMAND, hour]
            most_mw = min(most_mw, allowed / converters[k, MAKES])
        now.most_mw[k] = max(most_mw, converters[k, MIN_LOAD_MW])


@stage
def _run_minimum_loads(converters: Floats, now: _State) -> float:
    """A converter that lacks the feedstock or the outlet for its minimum load is off. Returns the electricity made."""
    gained_mw = 0.0
    for k in range(len(converters)):
        least_mw = converters[k, MIN_LOAD_MW]
        if least_mw > 0:
            spare_mw = _spare_mw(converters, now, k, now.kept, now.high)
            if spare_mw < least_mw * (1 - 1e-9):
                now.least_mw[k] = now.most_mw[k] = 0.0
            else:
                now.least_mw[k] = min(least_mw, spare_mw)
                gained_mw += _move(converters, now, k, now.least_mw[k])
    return gained_mw


@stage
def _make_carriers(tables: Tables, now: _State, net_mw: float, firm_mw: float) -> tuple[float, float]:
    converters = tables.converters
    for k in tables.makers:
        if not converters[k, WAITS_FOR_SURPLUS]:
            gained_mw = _move(converters, now, k, _spare_mw(converters, now, k, now.low, now.wanted))
            net_mw += gained_mw
            firm_mw -= max(gained_mw, 0.0)
    return net_mw, firm_mw


@stage
def _cover_deficit(tables: Tables, now: _State, hour: int, net_mw: float, firm_mw: float) -> float:
    stores, converters, makers = tables.stores, tables.converters, tables.makers
    # Firm supply beyond the deficit makes a surplus, into which the exclusion rule lets no store discharge.
    for_firmness = firm_mw > max(-net_mw, 0.0)
    need_mw = firm_mw if for_firmness else -net_mw
    net_mw += max(need_mw, 0.0)
    unshaved_mw = tables.hourly[LOAD, hour]
    for entry in tables.sources:
        if need_mw <= 0:
            break
        i, kind = entry // KINDS, entry % KINDS
        if kind == STORE and not for_firmness:
            if stores[i, SHAVES_ABOVE]:
                peak_mw = max(unshaved_mw - stores[i, SHAVES_ABOVE] * tables.hourly[WEEKLY_PEAK, hour], 0.0)
                given_mw = _discharge(stores, now, i, min(need_mw, peak_mw))
                unshaved_mw -= given_mw
            else:
                given_mw = _discharge(stores, now, i, need_mw)
            need_mw -= given_mw
        elif kind == CONVERTER and converters[i, FOLLOWS_POWER]:
            for place in range(len(makers) - 1, -1, -1):
                if not for_firmness or converters[makers[place], ELECTRICITY] == 0:
                    need_mw -= _swap(converters, now, makers[place], i, need_mw)
            more_mw = min(need_mw, _spare_mw(converters, now, i, now.kept, now.high))
            need_mw -= _move(converters, now, i, max(more_mw, 0.0))
        else:
            need_mw = _back_up(tables, now, hour, entry, need_mw)
    net_mw -= max(need_mw, 0.0)
    for entry in tables.sources:  # a store that held back still steps in before demand goes unserved
        i = entry // KINDS
        if net_mw < 0 and entry % KINDS == STORE and (for_firmness or stores[i, SHAVES_ABOVE] > 0):
            net_mw += _discharge(stores, now, i, -net_mw)
    return net_mw


@stage
def _feed_waiting_makers(tables: Tables, now: _State, hour: int, net_mw: float) -> float:
    """They have the first call on a surplus. Under its mark, a tank is refilled by plants and imports too."""
    converters = tables.converters
    for k in tables.makers:
        if not converters[k, WAITS_FOR_SURPLUS]:
            continue
        target = int(converters[k, TARGET])
        mark = min(converters[k, ON_FUEL_BELOW], now.high[target])
        to_mark_mw = (mark - now.level[target]) / converters[k, MAKES]
        to_wanted_mw = (now.wanted[target] - now.level[target]) / converters[k, MAKES]
        spare_mw = _spare_mw(converters, now, k, now.low, now.high)
        from_surplus_mw = max(min(net_mw, spare_mw, max(to_mark_mw, to_wanted_mw)), 0.0)
        asked_mw = left_mw = max(min(spare_mw, to_mark_mw) - from_surplus_mw, 0.0)
        for entry in tables.sources:
            left_mw = _back_up(tables, now, hour, entry, left_mw)
        _move(converters, now, k, from_surplus_mw + asked_mw - left_mw)
        net_mw -= from_surplus_mw
    return net_mw


@stage
def _place_surplus(tables: Tables, now: _State, hour: int, net_mw: float) -> float:
    stores, converters = tables.stores, tables.converters
    for entry in tables.sinks:
        if net_mw <= 0:
            break
        i, kind = entry // KINDS, entry % KINDS
        if kind == STORE:
            room_mwh = max(stores[i, ENERGY_MWH] - now.level[i], 0.0) / stores[i, CHARGE_EFFICIENCY]
            more_mw = min(net_mw, stores[i, CHARGE_MW] - now.store_mw[i], room_mwh)
            now.store_mw[i] += more_mw
            now.level[i] += more_mw * stores[i, CHARGE_EFFICIENCY]
            net_mw -= more_mw
        elif kind == CABLE and tables.hourly[EXPORT_PRICE, hour] >= 0:
            now.rest_mw[EXPORT] = min(net_mw, tables.export_mw)
            net_mw -= now.rest_mw[EXPORT]
        elif kind == CONVERTER and converters[i, FOLLOWS_POWER] and converters[i, ELECTRICITY] < 0:
            for old in tables.makers:
                if converters[old, ELECTRICITY] == 0:
                    net_mw += _swap(converters, now, old, i, -net_mw)
            more_mw = min(net_mw, _spare_mw(converters, now, i, now.kept, now.high))
            net_mw += _move(converters, now, i, max(more_mw, 0.0))
        elif kind == CONVERTER and converters[i, FOLLOWS_POWER] and tables.hourly[FIRM, hour] <= 0:
            for new in tables.makers:
                net_mw += _swap(converters, now, i, new, -net_mw)
    return net_mw


@stage
def _cut_converters(tables: Tables, now: _State, net_mw: float) -> float:
    """When electricity runs short, other carriers go without first, and a boiler stands in."""
    converters = tables.converters
    for k in tables.makers:
        if net_mw < 0 and converters[k, ELECTRICITY] < 0 and converters[k, SOURCE] == -1:
            net_mw += _move(converters, now, k, -min(-net_mw, now.converter_mw[k]))
    for k in tables.makers:
        if converters[k, ELECTRICITY] == 0:
            _move(converters, now, k, _spare_mw(converters, now, k, now.low, now.low))
    return net_mw


@stage
def _take_offer(tables: Tables, now: _State, hour: int, offer: int, wanted_mw: float) -> float:
    """Raise net output by up to `wanted_mw`, or lower it if that is negative. Returns the change."""
    converters, plants = tables.converters, tables.plants
    i, replaced = int(tables.offers[offer, RAISED]), int(tables.offers[offer, REPLACED])
    if tables.offers[offer, OFFER_KIND] == PLANT:
        spare_mw = plants[i, MOST_MW] - now.plant_mw[i]
        if plants[i, GIVES_RESERVE]:
            unreserved_mw = -tables.hourly[RESERVE, hour]
            for j in range(len(plants)):
                unreserved_mw += plants[j, MOST_MW] - now.plant_mw[j] if plants[j, GIVES_RESERVE] else 0.0
            spare_mw = min(spare_mw, max(unreserved_mw, 0.0))
        change_mw = max(min(wanted_mw, spare_mw), -now.plant_mw[i])
        now.plant_mw[i] += change_mw
        return float(change_mw)
    if replaced < 0:
        spare_mw = _spare_mw(converters, now, i, now.kept, now.high)
        change_mw = max(min(wanted_mw, spare_mw), -now.converter_mw[i])
        return _move(converters, now, i, change_mw)
    old, new = (replaced, i) if wanted_mw > 0 else (i, replaced)
    return _swap(converters, now, old, new, wanted_mw)


@stage
def _back_off_dear_offers(tables: Tables, now: _State, hour: int) -> float:
    """What costs more than the cable's price exports less, and then gives way to imports. Returns the power moved."""
    hourly, rest_mw, moved_mw = tables.hourly, now.rest_mw, 0.0
    for offer in range(len(tables.offers) - 1, -1, -1):
        cost = tables.offers[offer, MARGINAL_COST]
        if cost > hourly[EXPORT_PRICE, hour] and hourly[FIRM, hour] <= 0:  # else it may be the firm supply
            less_mw = -_take_offer(tables, now, hour, offer, -rest_mw[EXPORT])
            rest_mw[EXPORT] -= less_mw
            moved_mw += less_mw
        if cost > hourly[IMPORT_PRICE, hour]:
            less_mw = -_take_offer(tables, now, hour, offer, rest_mw[IMPORT] - tables.import_mw)
            rest_mw[IMPORT] += less_mw
            moved_mw += less_mw
    return moved_mw


@stage
def _run_cheap_offers(tables: Tables, now: _State, hour: int, may_export: bool) -> float:
    """What costs less than the cable's price replaces imports, and then exports. Returns the power moved."""
    hourly, rest_mw, moved_mw = tables.hourly, now.rest_mw, 0.0
    for offer in range(len(tables.offers)):
        cost = tables.offers[offer, MARGINAL_COST]
        loses_firm_supply = hourly[FIRM, hour] > 0 and tables.offers[offer, SHIFTS_LOAD] > 0
        if cost < hourly[IMPORT_PRICE, hour] and not loses_firm_supply:
            more_mw = _take_offer(tables, now, hour, offer, rest_mw[IMPORT])
            rest_mw[IMPORT] -= more_mw
            moved_mw += more_mw
        if cost < hourly[EXPORT_PRICE, hour] and may_export:
            more_mw = _take_offer(tables, now, hour, offer, tables.export_mw - rest_mw[EXPORT])
            rest_mw[EXPORT] += more_mw
            moved_mw += more_mw
    return moved_mw


@stage
def _trade(tables: Tables, now: _State, hour: int, net_mw: float) -> None:
    """Every move is matched on the cable, so the balance stays. One move can make room there for another."""
    if net_mw < -_NEGLIGIBLE_MW:
        return
    for _ in range(len(tables.offers)):
        moved_mw = _back_off_dear_offers(tables, now, hour)
        moved_mw += _run_cheap_offers(tables, now, hour, net_mw < _NEGLIGIBLE_MW)
        if moved_mw < _NEGLIGIBLE_MW:
            break


@stage
def _record(flows_mw: Floats, table_mw: Floats, hour: int) -> None:
    """Also clears the flows for the next hour."""
    for i in range(len(flows_mw)):
        table_mw[hour, i] = flows_mw[i]
        flows_mw[i] = 0.0


@kernel(*[MATRIX] * 6, VECTOR, NUMBER, NUMBER, INDICES, INDICES, INDICES, VECTOR, COUNT)
def run_lap(
    hourly: Floats,
    amounts: Floats,
    stores: Floats,
    converters: Floats,
    plants: Floats,
    offers: Floats,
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
    tables = Tables(
        hourly, amounts, stores, converters, plants, offers, retained, import_mw, export_mw, makers, sources, sinks
    )
    hours, first, count = hourly.shape[1], len(stores), len(opening)
    levels, store_mw = np.empty((hours, count)), np.zeros((hours, first))
    converter_mw, plant_mw = np.zeros((hours, len(converters))), np.zeros((hours, len(plants)))
    excess, rest_mw = np.zeros((hours, count - first)), np.zeros((hours, 4))
    now = _State(
        level=opening.copy(),
        low=np.zeros(count),
        high=np.zeros(count),
        kept=np.zeros(count),
        wanted=np.zeros(count),
        unbounded=np.full(count, np.inf),
        least_mw=np.zeros(len(converters)),
        most_mw=np.zeros(len(converters)),
        store_mw=np.zeros(first),
        converter_mw=np.zeros(len(converters)),
        plant_mw=np.zeros(len(plants)),
        rest_mw=np.zeros(4),
    )
    for hour in range(from_hour, hours):
        net_mw = _open_levels(tables, now, hour, hourly[SURPLUS, hour])
        _set_ceilings(tables, now, hour)
        forced_mw = _run_minimum_loads(converters, now)
        net_mw, firm_mw = _make_carriers(tables, now, net_mw + forced_mw, hourly[FIRM, hour] - forced_mw)
        net_mw = _cover_deficit(tables, now, hour, net_mw, firm_mw)
        net_mw = _feed_waiting_makers(tables, now, hour, net_mw)
        net_mw = _place_surplus(tables, now, hour, net_mw)
        net_mw = _cut_converters(tables, now, net_mw)
        _trade(tables, now, hour, net_mw)

        now.rest_mw[SPILL], now.rest_mw[UNSERVED] = max(net_mw, 0.0), max(-net_mw, 0.0)
        for i in range(first, count):
            inside = min(max(now.level[i], now.low[i]), now.high[i])
            excess[hour, i - first], now.level[i] = now.level[i] - inside, inside
        for i in range(count):
            levels[hour, i] = now.level[i]
        _record(now.store_mw, store_mw, hour)
        _record(now.converter_mw, converter_mw, hour)
        _record(now.plant_mw, plant_mw, hour)
        _record(now.rest_mw, rest_mw, hour)
    return levels, store_mw, converter_mw, plant_mw, excess, rest_mw
