"""The keys for a cable, flexible demand, other carriers, and the rules of a simulation."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, model_validator

from islandmix.case.schema.series import Series
from islandmix.core.choices import CarrierUnit
from islandmix.inputs.fields import (
    Amount,
    Positive,
    PositiveShare,
    Price,
    Section,
    Setting,
    Share,
    Text,
    Whole,
    union_tag,
)

ELECTRICITY, FUEL = "electricity", "fuel"


class AmountSeries(Series):
    unit: Literal["W", "kW", "MW", "kWh", "MWh", "m3", "m3/h", "m3/s", "l/s", "t", "kg", "mm"] | None = Field(
        None, description="By default the carrier's own per hour, or mm. Amounts are per row"
    )


class FromRain(Section):
    source: Literal["rain"] = Field(alias="from", description="`rain`, for a carrier in m3")
    rain: AmountSeries = Field(description="In mm")
    catchment_km2: Positive = Field(description="The area that drains into the reservoir")
    runoff_share: PositiveShare = Field(description="The share of its rain that arrives")
    evaporation: AmountSeries | None = Field(None, description="In mm")
    evaporation_mm_per_year: Amount | None = Field(None, description="In place of that, spread evenly")
    surface_km2: Positive | None = Field(None, description="Of the reservoir; taken as constant")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.exclude(("evaporation",), ("evaporation_mm_per_year",))
        self.require("surface_km2", because_of=("evaporation", "evaporation_mm_per_year"))
        if self.given("surface_km2") and not self.given("evaporation", "evaporation_mm_per_year"):
            raise ValueError("`surface_km2` needs `evaporation` or `evaporation_mm_per_year`")
        return self


def _kind(content: Any) -> str:
    if isinstance(content, FromRain) or (isinstance(content, dict) and "from" in content):
        return "<rain>"
    return "<series>" if isinstance(content, dict | Series) else "<number>"


Inflow = Annotated[
    Annotated[AmountSeries, union_tag("<series>")] | Annotated[FromRain, union_tag("<rain>")],
    Discriminator(lambda content: "<rain>" if _kind(content) == "<rain>" else "<series>"),
]
HourlyPrice = Annotated[
    Annotated[float, union_tag("<number>")] | Annotated[Series, union_tag("<series>")],
    Discriminator(lambda content: "<number>" if _kind(content) == "<number>" else "<series>"),
]


class Carrier(Section):
    unit: CarrierUnit = Field(description="Of its demand, inflow and tank")
    mwh_per_unit: Positive | None = Field(None, description="Its energy content; outputs are then efficiencies")
    head_m: Positive | None = Field(None, description="In place of that, for water in a reservoir")
    demand: AmountSeries | None = Field(None, description="A series")
    annual_demand: Positive | None = Field(None, description="Scales that series; alone it is spread evenly")
    inflow: Inflow | None = Field(None, description="A series, or `{from: rain}`. What finds no room overflows")
    annual_inflow: Positive | None = Field(None, description="Scales that series; alone it is spread evenly")
    unmet_price: Positive | None = Field(None, description="Lets demand go unmet at this price per unit")
    existing_tank: Amount = Field(0.0, description="Tank size that is already there")
    max_tank: Amount | None = Field(None, description="Limit on the total tank size")
    tank_capex_per_unit: Price = Field(
        None, description="Investment price per MWh, m3 or t; without it nothing is added"
    )
    tank_fixed_om_per_unit_year: Price = Field(0.0, description="Fixed operation and maintenance price")
    lifetime_years: Positive | None = Field(None, description="Needed with an investment price")
    loss_per_hour: Share = Field(0.0, lt=1, description="Share of the level that is lost each hour")
    initial_state_of_charge: Annotated[Share | None, Setting(read_by="simulate")] = Field(
        None, description="For `simulate`, in place of a cycle"
    )
    regulation: Annotated[Literal["follow_demand", "follow_demand_and_power"], Setting(read_by="simulate")] = Field(
        "follow_demand_and_power", description="For `simulate`: EnergyPLAN's strategy I or II"
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.require("lifetime_years", because_of=("tank_capex_per_unit",))
        self.exclude(("mwh_per_unit",), ("head_m",))
        if self.unit != "m3" and (self.head_m or isinstance(self.inflow, FromRain)):
            raise ValueError("`head_m` and rain are for water, so they need `unit: m3`")
        if self.unit == "MWh" and self.mwh_per_unit:
            raise ValueError("a carrier in MWh takes no `mwh_per_unit`")
        if isinstance(self.inflow, FromRain) and self.annual_inflow:
            raise ValueError("`annual_inflow` cannot scale rain; change `runoff_share`")
        return self


class Converter(Section):
    input: Text = Field(description="`electricity`, `fuel`, or a carrier")
    output: dict[Text, Positive] = Field(
        min_length=1, description="Per MWh of input: `electricity`, one carrier, or both"
    )
    existing_mw: Amount = Field(0.0, description="Rating on its electric side, or else of its output")
    max_mw: Amount | None = Field(None, description="Limit on the total rating")
    capex_per_kw: Price = Field(None, description="Investment price; without it nothing is added")
    fixed_om_per_kw_year: Price = Field(0.0, description="Fixed operation and maintenance price")
    variable_om_per_mwh: Amount = Field(0.0, description="Charged on its rated side")
    lifetime_years: Positive | None = Field(None, description="Needed with an investment price")
    input_cost_per_mwh: Amount | None = Field(None, description="Of the fuel or feedstock; needed with `fuel`")
    input_co2_t_per_mwh: Amount | None = Field(None, description="Needed with `fuel` under a CO2 price or cap")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.require("lifetime_years", because_of=("capex_per_kw",))
        carriers = [name for name in self.output if name != ELECTRICITY]
        if len(carriers) > 1 or self.input in self.output:
            raise ValueError("`output` holds `electricity`, one carrier, or both, and not the input")
        if self.input == FUEL and not carriers:
            raise ValueError("a plant that makes only electricity from fuel belongs under `thermal`")
        if self.input == FUEL and self.input_cost_per_mwh is None:
            raise ValueError("`input: fuel` needs `input_cost_per_mwh`")
        if (efficiency := self.output.get(ELECTRICITY, 0)) > 1:
            raise ValueError(f"`output.electricity` is {efficiency:g}, but it is an efficiency from 0 to 1")
        return self


class FlexibleDemand(Section):
    share: PositiveShare = Field(description="Of each hour's demand")
    delay_hours: Whole = Field(0, ge=0, description="It may be served this much later")
    advance_hours: Whole = Field(0, ge=0, description="It may be served this much earlier")
    max_mw: Positive | None = Field(None, description="The most of it that can be served in an hour")

    @model_validator(mode="after")
    def _has_a_window(self) -> Self:
        if not (self.delay_hours or self.advance_hours):
            raise ValueError("give `delay_hours`, `advance_hours` or both")
        return self


class Cable(Section):
    import_mw: Amount = Field(0.0, description="Limit on imports")
    export_mw: Amount = Field(0.0, description="Limit on exports")
    import_price_per_mwh: HourlyPrice | None = Field(None, description="A number or a series; needed with imports")
    export_price_per_mwh: HourlyPrice | None = Field(None, description="Likewise; at most the import price")
    fossil_share: Share = Field(1.0, description="The share of imports that counts as fossil")
    co2_t_per_mwh: Amount | None = Field(None, description="Of imports; needed with a CO2 price or cap")
    capex_per_kw: Price = Field(None, description="With it, a rating up to the two limits is chosen")
    fixed_om_per_kw_year: Price = Field(0.0, description="Fixed operation and maintenance price of that rating")
    existing_mw: Amount = Field(0.0, description="Of that rating")
    lifetime_years: Positive | None = Field(None, description="Needed with an investment price")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.require("lifetime_years", because_of=("capex_per_kw",))
        self.require("capex_per_kw", because_of=("existing_mw",))
        for way in ("import", "export"):
            self.require(f"{way}_price_per_mwh", because_of=(f"{way}_mw",) * bool(getattr(self, f"{way}_mw")))
            self.require(f"{way}_mw", because_of=(f"{way}_price_per_mwh",))
        return self


class CycleCharging(Section):
    setpoint_state_of_charge: Share = Field(
        0.8, description="Gensets that have begun to charge go on until every store holds this share; 0 for none"
    )


class H2res(Section):
    order: list[Text] = Field([], description="Stores, converters, plants and `cable` that act first, in this order")
    kept_back_hours: dict[Text, Amount] = Field({}, description="By carrier: hours of mean demand that its tank keeps")
    min_load: dict[Text, PositiveShare] = Field(
        {}, description="By converter: the share of its rating that it runs at or above, unless it must stop"
    )
    guaranteed_days: dict[Text, Positive] = Field(
        {}, description="By converter: its output is held to what its stock can keep up for this long"
    )
    on_fuel_below_hours: dict[Text, Amount] = Field(
        {}, description="By converter: it runs on surplus, and on fuel while its tank has fewer hours of mean demand"
    )
    surplus_only: list[Text] = Field([], description="Converters that run on surplus alone, even if demand goes unmet")
    peak_shaving: dict[Text, PositiveShare] = Field(
        {}, description="By store: it serves only the demand above this share of the weekly peak"
    )


class Energyplan(Section):
    max_heat_pump_share: dict[Text, Share] = Field(
        {}, description="By converter: the most that it makes, as a share of the hour's demand for its carrier"
    )
    trade_by_price: bool = Field(
        False, description="Exports what costs less than the export price, and imports in place of what costs more"
    )
