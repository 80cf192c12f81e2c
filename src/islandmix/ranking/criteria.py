"""The table of swing weights and technology attributes, by horizon."""

from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import Field, PlainValidator, model_validator

from islandmix.core.errors import InputError
from islandmix.inputs.fields import Amount, Section, Text, amount

Criterion = Literal[
    "capacity_factor",
    "reliability",
    "investment",
    "om",
    "lifetime",
    "co2",
    "land_use",
    "jobs",
    "acceptance",
    "annual_cost",
]

# The attribute that measures each criterion of a technology.
ATTRIBUTES = {
    "capacity_factor": "capacity_factor_percent",
    "reliability": "reliability_percent",
    "investment": "capex_per_kw",
    "om": "fixed_om_per_kw_year",
    "lifetime": "lifetime_years",
    "co2": "co2_g_per_kwh",
    "land_use": "land_m2_per_kw",
    "jobs": "jobs_per_mw",
    "acceptance": "acceptance_score",
}
LESS_IS_BETTER = ("investment", "om", "co2", "land_use", "annual_cost")


def _figures(content: Any) -> float | list[float]:
    return [amount(figure) for figure in content] if isinstance(content, list) else amount(content)


ByHorizon = Annotated[Any, PlainValidator(_figures)]


class Technology(Section):
    source: Text = Field(description="What it draws on; a case's renewable of this name takes the source's best")
    is_storage: bool = Field(False, description="A store is ranked, but is never its source's best")
    capacity_factor_percent: ByHorizon = Field(description="Criterion `capacity_factor`; more is better")
    reliability_percent: ByHorizon = Field(description="`reliability`; more is better")
    capex_per_kw: ByHorizon = Field(description="`investment`; less is better")
    fixed_om_per_kw_year: ByHorizon = Field(description="`om`; less is better")
    lifetime_years: ByHorizon = Field(description="`lifetime`; more is better")
    co2_g_per_kwh: ByHorizon = Field(description="`co2`, over the life cycle; less is better")
    land_m2_per_kw: ByHorizon = Field(description="`land_use`; less is better")
    jobs_per_mw: ByHorizon = Field(description="`jobs`; more is better")
    acceptance_score: ByHorizon = Field(description="`acceptance` by the public; more is better")


class CriteriaTable(Section):
    format: Literal[1] = Field(1, description="Version of the table format")
    currency: Text = Field(description="Of the prices")
    horizons_years: list[Amount] = Field(min_length=1, description="The horizons, in years from now")
    weights: dict[str, ByHorizon] = Field(description="The swing weight of each of the nine criteria")
    technologies: dict[Text, Technology] = Field(min_length=1, description="Technologies by name")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        horizons = len(self.horizons_years)
        if len(set(self.horizons_years)) < horizons:
            raise ValueError("horizons_years: a horizon is given twice")
        if set(self.weights) != set(ATTRIBUTES):
            raise ValueError(f"weights: give exactly {', '.join(ATTRIBUTES)}")
        figures = {f"weights.{criterion}": weight for criterion, weight in self.weights.items()}
        for name, technology in self.technologies.items():
            figures |= {f"technologies.{name}.{key}": getattr(technology, key) for key in ATTRIBUTES.values()}
        for key, given in figures.items():
            if isinstance(given, list) and len(given) != horizons:
                raise ValueError(f"{key}: give one figure, or {horizons} for the {horizons} horizons")
        return self

    def weights_at(self, horizon_years: float) -> dict[str, float]:
        return {criterion: self._at(self.weights[criterion], horizon_years) for criterion in ATTRIBUTES}

    def attributes_at(self, horizon_years: float) -> pd.DataFrame:
        rows = {
            name: {key: self._at(getattr(technology, key), horizon_years) for key in ATTRIBUTES.values()}
            for name, technology in self.technologies.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("technology")

    def _at(self, figures: float | list[float], horizon_years: float) -> float:
        if horizon_years not in self.horizons_years:
            known = ", ".join(f"{years:g}" for years in self.horizons_years)
            raise InputError(f"There are no figures for a horizon of {horizon_years!r} years. Choose from {known}.")
        return figures[self.horizons_years.index(horizon_years)] if isinstance(figures, list) else figures
