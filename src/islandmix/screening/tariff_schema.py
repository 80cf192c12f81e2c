"""The keys of a storage tariff."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from islandmix.inputs.fields import Amount, Positive, PositiveShare, Section, Share, Text, number_table
from islandmix.screening.pumped_hydro import PumpedHydroPlant


class TariffEquipment(Section):
    investment: Amount = Field(description="What it costs to install")
    om_per_year: Amount = Field(0.0, description="Its operation and maintenance")


class MeteredYear(Section):
    output_mwh: Positive = Field(description="All that the plant delivered")
    charged_with_guarantee_mwh: Amount = Field(description="What it took with guarantees of renewable origin")
    charged_without_guarantee_mwh: Amount = Field(0.0, description="What it took without")
    generating_cost_share: Share | None = Field(
        None, description="The share of the plant's costs that is not for pumping; prices output from natural inflow"
    )


class TariffSensitivity(Section):
    full_load_hours: list[Annotated[Positive, Field(le=8784)]] = Field(
        [], min_length=1, max_length=20, description="Ends of the first step; by default the tariff's own"
    )
    discount_rate: list[Share] = Field([], min_length=1, max_length=20, description="Rates, likewise")
    payback_years: list[Positive] = Field([], min_length=1, max_length=20, description="Payback periods, likewise")

    @model_validator(mode="after")
    def _varies(self) -> Self:
        if not self.model_fields_set:
            raise ValueError("give a list for `full_load_hours`, `discount_rate` or `payback_years`")
        return self


class StorageTariff(Section):
    kind: Literal["pumped_hydro", "hydrogen"] = Field(description="Sets the default markups")
    discount_rate: Share = Field(description="The investor's yearly rate")
    payback_years: Positive = Field(description="Years in which the first step repays the investment")
    charging_price_per_mwh: Amount = Field(description="Price of the renewable energy that is stored")
    equipment: dict[Text, TariffEquipment] = Field({}, min_length=1, description="Known costs, by item")
    cost_formulas: PumpedHydroPlant | None = Field(None, description="In place of `equipment`, a plant to estimate")
    store: Text | None = Field(None, description="In place of both and of the next two keys, a store of the result")
    discharge_mw: Positive | None = Field(None, description="Rating of the turbines or fuel cells")
    round_trip_efficiency: PositiveShare | None = Field(None, description="MWh delivered per MWh taken")
    full_load_hours: Positive | None = Field(None, le=8784, description="Where the first step ends")
    annual_output_mwh: Positive | None = Field(None, description="The same as energy; by default what `store` delivers")
    markup: Amount | None = Field(None, description="Of the second step: 1.055, or 1.02 for hydrogen")
    later_markups: Annotated[Any, PlainValidator(lambda table: {} if table == {} else number_table(table))] = Field(
        None, description="Further steps, by full-load hours: `{2750: 1.005}`, or none for hydrogen"
    )
    price_rises: list[Annotated[float, Field(gt=-1, lt=1)]] = Field(
        [], max_length=100, description="Each year's rise in retail prices, such as 0.02; it acts on the next year"
    )
    indexed_share: Share = Field(1.0, description="The share of each rise that the tariff follows")
    metered: MeteredYear | None = Field(None, description="A year's energies, to settle at the first year's tariff")
    sensitivity: TariffSensitivity | None = Field(None, description="Other terms on which to work out the first step")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if len(self.given("equipment", "cost_formulas", "store")) != 1:
            raise ValueError("give one of `equipment`, `cost_formulas` and `store`")
        for key in ("discharge_mw", "round_trip_efficiency"):
            self.require(key, because_of=("equipment", "cost_formulas"))
            self.exclude(("store",), (key,))
        self.exclude(("full_load_hours",), ("annual_output_mwh",))
        if not self.given("full_load_hours", "annual_output_mwh", "store"):
            raise ValueError("give `full_load_hours` or `annual_output_mwh`")
        self.require("price_rises", because_of=("indexed_share",))
        if self.cost_formulas and self.kind != "pumped_hydro":
            raise ValueError("`cost_formulas` are for pumped hydro only")
        return self
