"""The sections of a site file that describe the island. Each scale runs in the order of the thesis's codes."""

from typing import Any, Literal, Self, get_args, get_origin

from pydantic import Field, model_validator

from islandmix.inputs.fields import Section, Whole
from islandmix.ranking.spans import Measured, Span

Rising = Literal["low", "medium", "high"]
Falling = Literal["high", "medium", "low"]
Feedstock = Literal[
    "forest_residues", "wood_waste", "crop_residues", "woody_crops", "animal_waste", "municipal_waste", "energy_crops"
]


class Place(Section):
    min_conditions_met: Whole | None = Field(None, ge=0, description="Pass mark, in place of the table's")
    also_exclusive: list[str] = Field([], description="Further keys of the section that every device must meet")

    @classmethod
    def scales(cls) -> dict[str, tuple[str, ...]]:
        """Each condition with its words. A measured one has none."""
        scales = {}
        for key, field in cls.model_fields.items():
            kind = get_args(field.annotation)[0] if get_origin(field.annotation) is list else field.annotation
            if key not in Place.model_fields:
                scales[key] = get_args(kind) if get_origin(kind) is Literal else ()
        return scales

    def found(self, condition: str) -> list[Any]:
        """The words or spans that the site offers."""
        value = getattr(self, condition)
        return [value] if isinstance(value, str) else list(value or ())

    @model_validator(mode="after")
    def _known_conditions(self) -> Self:
        if unknown := [key for key in self.also_exclusive if key not in self.scales()]:
            raise ValueError(f"`also_exclusive` names `{unknown[0]}`, which is not one of {', '.join(self.scales())}")
        return self


class BiomassPlace(Place):
    feedstock: list[Feedstock] = Field(description="List of what there is; industrial waste counts as municipal")
    food_competition: Falling = Field(description="Competition of feedstock with food crops")
    land: Literal["limited", "medium", "vast"] = Field(description="Land to grow or gather feedstock")
    supply: Literal["seasonal", "stored", "all_year"] = Field(description="When there is feedstock")
    particle_size_mm: Measured = Field(description="Size of the feedstock's pieces")
    moisture_percent: Measured = Field(description="Moisture of the feedstock, on a wet basis")
    products: list[Literal["electricity", "heat", "fuel", "gas"]] = Field(description="List of what is wanted")

    @model_validator(mode="after")
    def _a_percentage(self) -> Self:
        if any(span.high > 100 for span in self.moisture_percent):
            raise ValueError("`moisture_percent` cannot be above 100")
        return self


class SolarPlace(Place):
    irradiation_kwh_per_m2_year: Measured = Field(description="Yearly solar radiation")
    shading: Literal["none", "partial", "heavy"] = Field(description="Shade on the modules")
    space: Literal["ample", "medium", "limited"] = Field(description="Ground and roof area")
    heat_loss_accepted: Literal["high", "moderate", "low"] = Field(description="Output that hot modules may lose")
    maturity_needed: Literal["early_research", "development", "mature"] = Field(description="Least maturity")


class WindPlace(Place):
    wind_speed_m_s: Measured = Field(description="Mean speed at a height of 90 m")
    wind_pattern: Literal["constant", "variable", "irregular"] = Field(description="Extremes and changes of direction")
    access: Literal["easy", "medium", "difficult"] = Field(description="Access by land")
    protected_areas: Literal["none", "nearby_compatible", "nearby_blocking", "many"] = Field(
        description="Protected landscapes and bird routes"
    )


class GeothermalPlace(Place):
    gradient_c_per_100_m: Measured = Field(description="Rise of temperature with depth")
    depth_m: Measured = Field(description="Depth of the wells")
    ground_temperature_c: float = Field(description="Mean temperature at the surface")
    heat_medium: list[Literal["steam", "hot_fluid", "moderate_fluid"]] = Field(description="List of what wells give")
    plant_size_mw: Measured = Field(description="Size of the plant that is wanted")

    @classmethod
    def scales(cls) -> dict[str, tuple[str, ...]]:
        given = super().scales()
        return {"temperature_c": (), **{key: given[key] for key in ("heat_medium", "plant_size_mw")}}

    @property
    def temperature_c(self) -> list[Span]:
        # Rounded, so that a temperature on the very end of a plant's range is inside it.
        return [
            Span(*(round(self.ground_temperature_c + gradient[end] * depth[end] / 100, 9) for end in (0, 1)))
            for gradient in self.gradient_c_per_100_m
            for depth in self.depth_m
        ]


class HydroPlace(Place):
    water: list[Literal["streams", "dammable_river", "lakes", "sea"]] = Field(description="List of what there is")
    reservoir: list[Literal["none", "artificial", "natural"]] = Field(description="List of the possible reservoirs")
    seasonal_change: Literal["minor", "medium", "great"] = Field(description="Change of flow over the year")
    head_m: Measured = Field(description="Height of the fall")
    flow_m3_s: Measured = Field(description="Flow through the turbine")


class OffshorePlace(Place):
    wind_speed_m_s: Measured = Field(None, description="Mean speed; without it no offshore wind passes")
    wave_power_kw_per_m: Measured = Field(None, description="Mean power of a crest; without it no wave device passes")
    tidal_speed_m_s: Measured = Field(None, description="Speed of the stream; without it no tidal device passes")
    water_depth_m: Measured = Field(description="Depth at the site")
    seabed: list[Literal["homogeneous", "mixed", "deep_soft", "rocky"]] = Field(description="List of the soils")
    sea: Literal["calm", "rough", "very_rough"] = Field(description="Currents and irregular waves")
    survivability_needed: Rising = Field(description="In extreme weather")
    inertia_forces: Rising = Field(description="From water that accelerates")
    aerodynamics: Literal["steady", "periodic", "random"] = Field(description="Loads from the wind")
    drag_forces: Rising = Field(description="From waves and currents")
    stiffness_needed: Rising = Field(description="Of the structure")
    mooring_reliance_accepted: Falling = Field(description="How far a device may depend on its moorings")
    construction_effort_accepted: Falling = Field(description="Harbours, vessels, people and time")
    maintenance_effort_accepted: Falling = Field(description="The same, for upkeep")
    access: Literal["all_year", "regular", "very_limited"] = Field(description="When the site can be reached")
    ship_and_ice_impact_accepted: Falling = Field(description="Conflict with shipping and ice")
    current_direction: Literal["one_way", "regular", "irregular"] = Field(description="Of currents and waves")


PLACES: dict[str, type[Place]] = {
    "biomass": BiomassPlace,
    "solar": SolarPlace,
    "wind": WindPlace,
    "geothermal": GeothermalPlace,
    "hydro": HydroPlace,
    "offshore": OffshorePlace,
}
