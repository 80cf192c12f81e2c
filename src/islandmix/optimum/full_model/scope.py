"""What the coarse model handles."""

from islandmix.core.features import COUPLING, ELECTRICITY_ALONE, Scope

COARSE_MODEL = Scope("The coarse model", ELECTRICITY_ALONE | COUPLING)
