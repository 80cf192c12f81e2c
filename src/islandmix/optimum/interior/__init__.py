"""An interior-point method for LPs that are banded in time. models/interior-point.md derives it."""
