"""A Pyomo model as a matrix for HiGHS.

Pyomo's own HiGHS interfaces lose the plan at an interrupt and offer no full warm start, so the
model is compiled once and every later step works on the matrix.
"""

from functools import cached_property
from typing import Any

import numpy as np
import pyomo.core as pyo
import scipy.sparse
from pyomo.common.errors import InfeasibleConstraintException, InvalidConstraintError
from pyomo.common.gc_manager import PauseGC
from pyomo.repn.plugins.standard_form import BoundType, LinearStandardFormCompiler, StandardFormFormat

from islandmix.core.audit import ANNUAL_TOLERANCE, HOURLY_TOLERANCE
from islandmix.core.errors import InfeasibleError, InputError
from islandmix.core.limits import annual_limits
from islandmix.core.sizing import Design, Floats
from islandmix.core.system import System
from islandmix.optimum.highs import Flags, Indices, Program
from islandmix.optimum.model.sizes import Model

_DESIGN_VARIABLES = ("size", "new_units", "in_class", "class_size")


class MatrixForm:
    """`program` is scaled: multiply its columns by `column_scale` and its objective by `money`."""

    def __init__(self, system: System, model: Model) -> None:
        self.system, self.model = system, model
        with PauseGC():
            compiled = _compiled(model)
            # The compiler leaves out fixed and unused variables. They come last, so that each has a column.
            self._column = {id(variable): index for index, variable in enumerate(compiled.columns)}
            self.variables = list(compiled.columns)
            for variable in model.component_data_objects(pyo.Var):
                if self._column.setdefault(id(variable), len(self.variables)) == len(self.variables):
                    self.variables.append(variable)
            self._constraints = [entry.constraint for entry in compiled.rows]
            self.program = self._scaled_program(compiled)
        self.size_columns = self.columns("size")

    def _scaled_program(self, compiled: Any) -> Program:
        bounds = np.array([(v.value, v.value) if v.fixed else v.bounds for v in self.variables], dtype=float)
        lower, upper = np.nan_to_num(bounds[:, 0], nan=-np.inf), np.nan_to_num(bounds[:, 1], nan=np.inf)
        integer = np.zeros(len(lower), dtype=bool)
        for component in self.model.component_objects(pyo.Var):
            domains = {id(v.domain): v for v in component.values()}.values()
            if any(variable.is_integer() for variable in domains):
                integer[self.columns(component)] = [variable.is_integer() for variable in component.values()]
        lower[integer], upper[integer] = np.ceil(lower[integer] - 1e-9), np.floor(upper[integer] + 1e-9)

        sense, rhs = (np.array([entry.bound_type for entry in compiled.rows]), np.array(compiled.rhs, dtype=float))
        row_lower = np.where(sense == BoundType.LOWER, rhs, rhs - np.array(compiled.rhs_range, dtype=float))
        row_upper = np.where(sense == BoundType.LOWER, np.inf, rhs)
        matrix = scipy.sparse.csr_array(compiled.A)
        matrix.resize(len(rhs), len(lower))
        cost = np.zeros(len(lower))
        cost[: compiled.c.shape[1]] = compiled.c.toarray()[0]

        # HiGHS's tolerances are absolute: a village is counted in peak demands, and any currency brought to one size.
        self.row_scale = min(1.0, self.system.peak_demand_mw)
        self.column_scale = np.where(integer, 1.0, self.row_scale)
        cost *= self.column_scale
        self.money = float(np.median(abs(cost[cost != 0]))) / 100 if cost.any() else 1.0
        matrix.data = matrix.data * (self.column_scale / self.row_scale)[matrix.indices]
        return Program(
            *(cost / self.money, lower / self.column_scale, upper / self.column_scale),
            *(matrix, row_lower / self.row_scale, row_upper / self.row_scale),
            offset=float(compiled.c_offset[0]) / self.money,
            integer=integer,
        )

    def columns(self, variable: Any) -> Indices:
        """The columns of a variable, given as itself or by name; none if the model lacks it."""
        component = self.model.component(variable) if isinstance(variable, str) else variable
        entries = () if component is None else component.values()
        return np.array([self._column[id(entry)] for entry in entries], dtype=np.int64)

    @cached_property
    def hourly_columns(self) -> dict[str, Indices]:
        """For each variable that is indexed by hour: a row of columns per store, plant or type."""
        return {
            variable.name: self.columns(variable).reshape(-1, self.system.hours)
            for variable in self.model.component_objects(pyo.Var)
            if variable.is_indexed() and list(variable.index_set().subsets())[-1] is self.model.hours
        }

    @cached_property
    def hour_of(self) -> Indices:
        """Each column's hour, or −1."""
        hours = np.full(len(self.variables), -1)
        for columns in self.hourly_columns.values():
            hours[columns] = np.arange(self.system.hours)
        return hours

    @cached_property
    def is_design(self) -> Flags:
        flags = np.zeros(len(self.variables), dtype=bool)
        flags[np.concatenate([self.columns(name) for name in _DESIGN_VARIABLES])] = True
        return flags

    @property
    def schedule_columns(self) -> Indices:
        """The integer columns that are not about sizes."""
        return np.flatnonzero(self.program.integer & ~self.is_design)  # type: ignore[operator]

    def rows(self, constraint: Any) -> dict[Any, int]:
        """The row of each index of a constraint that has one."""
        return {c.index(): row for row, c in enumerate(self._constraints) if c.parent_component() is constraint}

    def sizes(self, design: Design) -> Floats:
        scaled: Floats = np.array([design[key] for key in self.system.sizings], dtype=float) / self.row_scale
        return scaled

    def broken_rows(self, values: Floats) -> Indices:
        """The rows that a point breaks by more than the audit would let pass."""
        program, activity = self.program, self.program.matrix @ values
        beyond = np.maximum(program.row_lower - activity, activity - program.row_upper)
        return np.flatnonzero(beyond > self._row_tolerances)

    def holds(self, values: Floats) -> bool:
        outside = np.maximum(self.program.lower - values, values - self.program.upper)
        return bool(outside.max() <= self._tolerance and not self.broken_rows(values).size)

    @property
    def _tolerance(self) -> float:
        return HOURLY_TOLERANCE * self.system.peak_demand_mw / self.row_scale

    @cached_property
    def _row_tolerances(self) -> Floats:
        """A row that sums many hours gathers their rounding errors."""
        sizes: Floats = abs(self.program.matrix[:, np.flatnonzero(self.hour_of >= 0)]).sum(axis=1)
        tolerances = self._tolerance * np.clip(sizes, 1.0, None) ** 0.5
        scales = {limit.key: limit.scale for limit in annual_limits(self.system)}
        for key, row in self.rows(self.model.component("annual_limit")).items():
            tolerances[row] = max(tolerances[row], ANNUAL_TOLERANCE * scales.get(key, 0.0) / self.row_scale)
        return tolerances

    def annual_cost(self, values: Floats) -> float:
        return float((self.program.cost * values).sum() + self.program.offset) * self.money

    def write_back(self, values: Floats) -> None:
        for variable, value in zip(self.variables, (values * self.column_scale).tolist(), strict=True):
            if not variable.fixed:
                variable.set_value(value, skip_validation=True)


def _compiled(model: Model) -> Any:
    try:
        return LinearStandardFormCompiler().write(model, format=StandardFormFormat.EXTENDED_MIXED_STANDARD_FORM)
    except InfeasibleConstraintException as error:
        raise InfeasibleError(f"No plan meets the model: {error}.") from None
    except (InvalidConstraintError, ValueError) as error:
        raise InputError(f"HiGHS solves linear and mixed-integer linear models only. {error}") from None
