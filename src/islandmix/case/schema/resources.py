"""How a case derives a technology's availability from its resource: `availability: {from: ...}`."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, PlainValidator, model_validator

from islandmix.case.schema import series
from islandmix.inputs.fields import (
    Amount,
    Positive,
    PositiveShare,
    Section,
    Share,
    number_table,
    sorted_by_number,
    union_tag,
)


def _shares(content: Any, by: str) -> dict[float, float]:
    curve = number_table(content)
    if len(curve) < 2 or max(curve.values()) > 1.2:
        raise ValueError(f"give two or more points, each as {by}: share of rated power (0 to 1)")
    return curve


def _power_matrix(content: Any) -> dict[float, dict[float, float]]:
    matrix = {height: _shares(row, "period in s") for height, row in sorted_by_number(content).items()}
    if len(matrix) < 2 or len({tuple(row) for row in matrix.values()}) > 1:
        raise ValueError("give two or more heights, each with the same periods")
    return matrix


PowerCurve = Annotated[Any, PlainValidator(lambda content: _shares(content, "speed in m/s"))]
_CURVE = "`{m/s: share of rated power}`; linear between points, zero outside them"


class FromWindSpeed(Section):
    source: Literal["wind_speed"] = Field(alias="from", description="`wind_speed`, onshore or offshore")
    speed: series.SpeedSeries = Field(description="The wind speed")
    measured_at_m: Positive | None = Field(None, description="Height of the speeds, if the file does not state it")
    hub_height_m: Positive | None = Field(None, description="Without it the speeds are taken as they are")
    shear_exponent: Share | None = Field(None, description="Of the power law; about 0.14 on land and 0.1 at sea")
    power_curve: PowerCurve = Field(description=_CURVE)
    wake_loss: Share = Field(0.0, description="Share of the output that the turbines take from each other")

    @model_validator(mode="after")
    def _whole_shear(self) -> Self:
        self.require("hub_height_m", because_of=("measured_at_m", "shear_exponent"))
        return self


class FromIrradiance(Section):
    source: Literal["irradiance"] = Field(alias="from", description="`irradiance`: area × efficiency, up to the rating")
    irradiance: series.IrradianceSeries = Field(description="On the panels; for a flat array the horizontal total")
    area_m2_per_kw: Positive = Field(description="The thesis has 9.6")
    efficiency: PositiveShare = Field(description="The thesis has 0.14")


class FromTiltedArray(Section):
    source: Literal["tilted_array"] = Field(alias="from", description="`tilted_array`: a fixed array, through pvlib")
    irradiance: series.IrradianceSeries = Field(description="The horizontal total. It needs dates and a time zone")
    direct_normal: series.IrradianceSeries | None = Field(None, description="By default from the same weather file")
    diffuse: series.IrradianceSeries | None = Field(None, description="Likewise. Without both, the total is split")
    temperature: series.TemperatureSeries | None = Field(None, description="Of the air; by default from the same file")
    latitude: float | None = Field(None, ge=-90, le=90, description="Degrees north; by default the file's")
    longitude: float | None = Field(None, ge=-180, le=180, description="Degrees east; by default the file's")
    tilt_deg: float = Field(ge=0, le=90, description="From the horizontal")
    azimuth_deg: float | None = Field(None, ge=0, le=360, description="0 is north, 180 south; by default the equator")
    albedo: Share = Field(0.2, description="Of the ground")
    loss_per_k: float = Field(0.004, ge=0, le=0.02, description="Share lost per degree of cell temperature above 25 °C")
    losses: Share = Field(0.14, description="Inverter, cables, dirt and reflection")

    @model_validator(mode="after")
    def _in_pairs(self) -> Self:
        for first, second in (("direct_normal", "diffuse"), ("latitude", "longitude")):
            self.require(first, because_of=(second,))
            self.require(second, because_of=(first,))
        return self


class FromWaves(Section):
    source: Literal["waves"] = Field(alias="from", description="`waves`")
    height: series.HeightSeries | None = Field(None, description="The significant wave height")
    period: series.PeriodSeries | None = Field(None, description="The energy period, about 0.9 of the peak period")
    flux: series.FluxSeries | None = Field(None, description="Power per metre of front, in place of those two")
    width_m_per_mw: Positive | None = Field(None, description="Metres of wave front that a MW takes")
    efficiency: PositiveShare | None = Field(None, description="The thesis has 0.49")
    min_kw_per_m: Amount = Field(0.0, description="Below this flux the device stands still; the thesis has 20")
    power_matrix: Annotated[Any, PlainValidator(_power_matrix)] = Field(
        None, description="`{m: {s: share of rated power}}`, in place of the three keys above; zero outside it"
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.exclude(("flux",), ("height", "period", "power_matrix"))
        self.exclude(("power_matrix",), ("width_m_per_mw", "efficiency", "min_kw_per_m"))
        if not (self.flux or (self.height and self.period)):
            raise ValueError("give `height` and `period`, or `flux`")
        if not (self.power_matrix or (self.width_m_per_mw and self.efficiency)):
            raise ValueError("give `width_m_per_mw` and `efficiency`, or `power_matrix`")
        return self


class FromTidalSpeed(Section):
    source: Literal["tidal_speed"] = Field(alias="from", description="`tidal_speed`")
    speed: series.SpeedSeries = Field(description="The current; ebb may be negative")
    power_curve: PowerCurve = Field(description=_CURVE)
    losses: Share = Field(0.0, description="Share lost in cables")


class FromRiverFlow(Section):
    source: Literal["river_flow"] = Field(alias="from", description="`river_flow`: run of river")
    flow: series.FlowSeries = Field(description="The river's flow")
    head_m: Positive = Field(description="The fall")
    efficiency: PositiveShare = Field(description="From water to wire")
    reserved_share: Share = Field(0.0, lt=1, description="Share of the flow that stays in the river")
    design_flow_m3_s: Positive | None = Field(
        None, description="The intake of the largest plant; by default the lowest usable flow, as in the thesis"
    )
    capacity_factor: PositiveShare = Field(1.0, description="A factor on every hour")


class FromGeothermalFlow(Section):
    source: Literal["geothermal_flow"] = Field(alias="from", description="`geothermal_flow`")
    flow_m3_h: Positive = Field(description="Hot water that the wells can give")
    reservoir_temperature_c: Positive = Field(le=500, description="Of that water")
    ground_temperature_c: float = Field(gt=-50, description="To which it is cooled")
    efficiency: PositiveShare = Field(description="From heat to electricity; about 0.1")
    capacity_factor: PositiveShare = Field(description="The constant availability")

    @model_validator(mode="after")
    def _hot(self) -> Self:
        if self.reservoir_temperature_c <= self.ground_temperature_c:
            raise ValueError("`reservoir_temperature_c` must be above `ground_temperature_c`")
        return self


class FromFeedstock(Section):
    source: Literal["feedstock"] = Field(alias="from", description="`feedstock`: biomass as base load")
    feedstock_t_per_year: Positive = Field(description="What can be had")
    mwh_per_t: Positive = Field(le=16, description="Its heat of combustion; dry wood has about 5")
    efficiency: PositiveShare = Field(description="From heat to electricity")
    capacity_factor: PositiveShare = Field(description="The constant availability")


_SOURCES = (
    "wind_speed",
    "irradiance",
    "tilted_array",
    "waves",
    "tidal_speed",
    "river_flow",
    "geothermal_flow",
    "feedstock",
)


def _kind(content: Any) -> str | None:
    source = content.get("from") if isinstance(content, dict) else getattr(content, "source", None)
    if source is not None:
        return f"<{source}>" if source in _SOURCES else None
    return "<series>" if isinstance(content, dict | series.Series) else "<number>"


Availability = Annotated[
    Annotated[Amount, union_tag("<number>")]
    | Annotated[series.AvailabilitySeries, union_tag("<series>")]
    | Annotated[FromWindSpeed, union_tag("<wind_speed>")]
    | Annotated[FromIrradiance, union_tag("<irradiance>")]
    | Annotated[FromTiltedArray, union_tag("<tilted_array>")]
    | Annotated[FromWaves, union_tag("<waves>")]
    | Annotated[FromTidalSpeed, union_tag("<tidal_speed>")]
    | Annotated[FromRiverFlow, union_tag("<river_flow>")]
    | Annotated[FromGeothermalFlow, union_tag("<geothermal_flow>")]
    | Annotated[FromFeedstock, union_tag("<feedstock>")],
    Discriminator(
        _kind, custom_error_type="unknown_source", custom_error_message=f"`from` is one of {', '.join(_SOURCES)}"
    ),
]
