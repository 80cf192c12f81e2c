"""The keys of the load-band method."""

from typing import Literal, Self

from pydantic import Field, model_validator

from islandmix.inputs.fields import Amount, Positive, PositiveShare, Price, Section, Share, Text


class BandDemand(Section):
    min_mw: Amount = Field(description="The year's lowest demand")
    mean_mw: Positive = Field(description="Its mean")
    standard_deviation_mw: Amount = Field(description="Its standard deviation")
    peak_mw: Positive = Field(description="Its highest")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if not self.min_mw <= self.mean_mw <= self.peak_mw:
            raise ValueError("`mean_mw` must lie between `min_mw` and `peak_mw`")
        return self


class BandRenewable(Section):
    capacity_factor: PositiveShare = Field(description="Mean output per MW")
    capex_per_kw: Price = Field(description="Investment price, or a table by total size as in a case")
    lifetime_years: Positive = Field(description="Years of the annuity")
    fixed_om_per_kw_year: Price = Field(0.0, description="Fixed operation and maintenance price")
    variable_om_per_mwh: Amount = Field(0.0, description="Running cost")
    existing_mw: Amount = Field(0.0, description="Capacity that is already there")
    max_mw: Amount | None = Field(None, description="Limit on total capacity")
    lowest_output_share: Share | None = Field(
        None, description="Output per MW in the year's worst hour; needed with `continuous_base`"
    )

    @model_validator(mode="after")
    def _within_limit(self) -> Self:
        if self.max_mw is not None and self.max_mw < self.existing_mw:
            raise ValueError("`max_mw` limits the total size, so it cannot be under `existing_mw`")
        if (self.lowest_output_share or 0) > self.capacity_factor:
            raise ValueError("`lowest_output_share` cannot be above `capacity_factor`, which is the mean")
        return self


class FossilFleet(Section):
    plants_mw: dict[Text, Positive] = Field(min_length=1, description="Each plant's capacity, by name")
    annual_mwh: Positive = Field(description="Their joint output, which is shared by capacity")


class LoadBands(Section):
    demand: BandDemand | None = Field(None, description="Four figures, in place of a case's series")
    renewables: dict[Text, BandRenewable] = Field({}, description="The candidates by name, in place of a case's")
    discount_rate: Share | None = Field(None, description="Needed with `renewables`")
    fossil: FossilFleet | None = Field(None, description="The plants to retire; by default a case's")
    base_step_mw: Positive | None = Field(None, description="The base band is rounded up to a multiple of this")
    standard_deviations: Amount = Field(2.0, description="The intermediate band ends this far above the mean")
    continuous_base: bool = Field(False, description="Base plant must supply the lowest demand in every hour")
    choose_by: Literal["cost", "emissions"] = Field("cost", description="What picks a technology")
    co2_t_per_mwh: dict[Text, Amount] = Field(
        {}, description="Life-cycle emissions of each candidate; by default the case's `factors`"
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.require("discount_rate", because_of=("renewables",))
        self.require("renewables", because_of=("discount_rate",))
        self.require("demand", because_of=("renewables",))
        for name, item in self.renewables.items():
            if self.continuous_base and item.lowest_output_share is None:
                raise ValueError(f"`continuous_base` needs `renewables.{name}.lowest_output_share`")
            if not self.continuous_base and item.lowest_output_share is not None:
                raise ValueError(f"`renewables.{name}.lowest_output_share` needs `continuous_base: true`")
        return self
