"""The two algebras in which the one formulation can be written out.

Each builder is ordinary Pyomo code, and takes `Var`, `Constraint` and the rest from `algebra_of(model)`.
Pyomo calls a rule once for each hour. The array algebra calls it once, with all hours as one array.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any, Literal

from islandmix.optimum.model import arrays

Model = Any  # Pyomo is untyped
Hour = Any  # a number, or the array of all hours
Term = Callable[[Hour], Any]
AlgebraName = Literal["pyomo", "arrays"]


def algebra_named(name: AlgebraName) -> Any:
    return arrays if name == "arrays" else import_module("islandmix.optimum.model.pyomo_algebra")  # a slow import


def algebra_of(model: Model) -> Any:
    return algebra_named("arrays" if isinstance(model, arrays.ConcreteModel) else "pyomo")
