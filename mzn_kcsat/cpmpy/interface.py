"""CPMpy's solver interface, on an inquiry that lasts until there is a new variable or objective."""

from __future__ import annotations

import time
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.globalconstraints import GlobalConstraint
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.utils import flatlist
from cpmpy.expressions.variables import _BoolVarImpl, _NumVarImpl
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
from cpmpy.transformations.decompose_global import decompose_in_tree, decompose_objective
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.negation import push_down_negation, push_down_negation_objective
from cpmpy.transformations.normalize import toplevel_list
from cpmpy.transformations.safening import no_partial_functions, safen_objective

from mzn_kcsat import __version__
from mzn_kcsat.api.options import SolvingOptions, seconds_of, settings_from
from mzn_kcsat.api.solving import Request, Result, Search, finish
from mzn_kcsat.api.values import ModelWithOutput, Solution
from mzn_kcsat.backends.base import Guess
from mzn_kcsat.constraints.basic import Member
from mzn_kcsat.cpmpy.expressions import CONDITIONS, FUNCTIONS, Expression, Expressions, number
from mzn_kcsat.cpmpy.global_constraints import GLOBALS
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model, Objective
from mzn_kcsat.model.output import Output
from mzn_kcsat.search.inquiry import Inquiry, Question
from mzn_kcsat.search.status import Status

_EXIT_STATUSES = {
    Status.UNKNOWN: ExitStatus.UNKNOWN,
    Status.SATISFIED: ExitStatus.FEASIBLE,
    Status.OPTIMAL: ExitStatus.OPTIMAL,
    Status.ALL_SOLUTIONS: ExitStatus.OPTIMAL,
    Status.UNSATISFIABLE: ExitStatus.UNSATISFIABLE,
}


def _seconds_of(time_limit: float | None) -> float:
    if time_limit is not None and time_limit <= 0:
        raise ValueError("time_limit must be above 0")  # as CPMpy's own solvers raise
    return seconds_of(time_limit)


def _guess(literal: int, value: int) -> Guess:
    return (literal, value) if literal >= 0 else (~literal, 1 - value)


class CPM_kcsat(SolverInterface):  # type: ignore[misc]
    """Its keyword options are those of `mzn_kcsat.solve`, here or for one call."""

    supported_global_constraints = frozenset({*GLOBALS, *FUNCTIONS, *CONDITIONS})
    supported_reified_global_constraints = CONDITIONS

    @staticmethod
    def supported() -> bool:
        return True

    @classmethod
    def version(cls) -> str:
        return __version__

    def __init__(self, cpm_model: Any = None, subsolver: None = None, **options: Any) -> None:
        if subsolver is not None:
            raise ValueError(f"kcsat has no subsolver {subsolver!r}")
        settings_from(options, SolvingOptions.__optional_keys__)
        super().__init__(name="kcsat")
        self._options = options
        self._expressions = Expressions(self._varmap)
        self._shown: dict[int, Expression] = {}  # the user's variables, by their numbers
        self._hint: list[Guess] = []
        self._core: list[Expression] | None = None
        self._inquiry: Inquiry | None = None
        if cpm_model is not None:
            self.add(cpm_model.constraints)
            if cpm_model.objective_ is not None:
                self.objective(cpm_model.objective_, cpm_model.objective_is_min)

    @property
    def native_model(self) -> Model:
        return self._expressions.calls.model

    def solver_var(self, cpm_var: Expression) -> int:
        if isinstance(cpm_var, _NumVarImpl):
            return self._expressions.variable(cpm_var)
        return number(cpm_var)

    def transform(self, cpm_expr: Expression) -> list[Expression]:
        total = no_partial_functions(toplevel_list(cpm_expr), safen_toplevel={"div", "mod"})
        decomposed = decompose_in_tree(push_down_negation(total), **self._decomposing())
        return list(toplevel_list(decomposed))

    def _decomposing(self) -> dict[str, Any]:
        return {
            "supported": self.supported_global_constraints,
            "supported_reified": self.supported_reified_global_constraints,
            "csemap": self._csemap,
        }

    def add(self, cpm_expr: Expression) -> CPM_kcsat:
        self._show(cpm_expr)
        self._require(cpm_expr)
        return self

    def _show(self, cpm_expr: Expression) -> None:
        for variable in get_variables(cpm_expr):
            self.user_vars.add(variable)
            self._shown[self.solver_var(variable)] = variable

    def _require(self, cpm_expr: Expression) -> None:
        for each in self.transform(cpm_expr):
            if isinstance(each, GlobalConstraint) and each.name in GLOBALS:
                GLOBALS[each.name](self._expressions, each)
            else:
                self._expressions.require(each)

    def objective(self, expr: Expression, minimize: bool) -> None:
        if isinstance(expr, FloatSum):
            raise NotSupportedError("kcsat takes no FloatSum: scale its weights to integers")
        self._show(expr)
        if hasattr(expr, "is_bool"):
            expr, conditions = safen_objective(expr)
            expr = push_down_negation_objective(expr)
            expr, definitions = decompose_objective(expr, **self._decomposing())
            self._require([*conditions, *definitions])
        self.native_model.objective = Objective(self._expressions.integer(expr), not minimize)

    def has_objective(self) -> bool:
        return self.native_model.objective is not None

    def solution_hint(self, cpm_vars: Iterable[Expression], vals: Iterable[int]) -> None:
        """It replaces any earlier hint, and holds for all later calls."""
        pairs = zip(flatlist([cpm_vars]), flatlist([vals]), strict=True)
        self._hint = [_guess(self._expressions.variable(v), number(value)) for v, value in pairs]

    def solve(
        self,
        time_limit: float | None = None,
        assumptions: Iterable[Expression] | None = None,
        display: Any = None,
        **options: Any,
    ) -> bool:
        """`display` is shown each solution on the way to the best."""
        started, seconds = time.monotonic(), _seconds_of(time_limit)
        assumed = [] if assumptions is None else list(assumptions)
        request = self._request(assumed)
        with Search(self._caught_up(options), request, seconds, keeps_inquiry=True) as search:
            try:
                if display is None:
                    finish(search)
                else:
                    self._display_each(search, display)
            finally:
                self._conclude(search.result, assumed, started)
        return search.result.solution is not None

    def solveAll(
        self,
        display: Any = None,
        time_limit: float | None = None,
        solution_limit: int | None = None,
        call_from_model: bool = False,
        assumptions: Iterable[Expression] | None = None,
        **options: Any,
    ) -> int:
        """With an objective, it counts the optimal solutions. The solver stays fit for use."""
        started, seconds = time.monotonic(), _seconds_of(time_limit)
        assumed = [] if assumptions is None else list(assumptions)
        request = self._request(assumed)._replace(every=True)
        inquiry, best = self._caught_up(options), None
        if (objective := inquiry.model.objective) is not None:
            self.solve(time_limit, assumed, **options)
            if self.cpm_status.exitstatus is not ExitStatus.OPTIMAL:
                return 0
            best, model = self.objective_value(), inquiry.model.copy()
            model.objective = None
            model.constraints += [*inquiry.added, Member(objective.variable, Domain.of([best]))]
            inquiry = Inquiry(model, inquiry.settings)
        seconds -= time.monotonic() - started
        with Search(inquiry, request, seconds, keeps_inquiry=best is None) as search:
            try:
                return self._display_each(islice(search, solution_limit), display, best)
            finally:
                self._conclude(search.result, assumed, started, best)

    def get_core(self) -> list[Expression]:
        """The assumptions that the last refutation used. They need not be minimal."""
        if self._core is None:
            raise ValueError("there is a core only after a call that proved there is no solution")
        return list(self._core)

    def _request(self, assumptions: Sequence[Expression]) -> Request:
        for each in assumptions:
            if not isinstance(each, _BoolVarImpl):
                raise TypeError(f"an assumption is a Boolean variable or its negation, not {each}")
        demands = [[_guess(self._expressions.variable(each), 1)] for each in assumptions]
        keys = [*map(str, range(len(demands)))]
        return Request(Question(demands, self._hint), keys, shrinks_core=False)

    def _caught_up(self, options: Mapping[str, Any]) -> Inquiry:
        settings = settings_from({**self._options, **options}, SolvingOptions.__optional_keys__)
        inquiry, model, shown = self._inquiry, self.native_model, list(self._shown)
        if inquiry is not None and inquiry.settings == settings:
            old = inquiry.model
            if (len(old.domains), old.objective, old.shown) == (
                len(model.domains),
                model.objective,
                shown,
            ):
                for constraint in model.constraints[len(old.constraints) + len(inquiry.added) :]:
                    inquiry.add(constraint)
                return inquiry
        model = model.copy()
        model.written, model.shown = list(model.written), shown
        output = Output("shown", "int", shown, (), [Domain.between(1, len(shown))])
        self._inquiry = Inquiry(ModelWithOutput(model, [output]), settings)
        return self._inquiry

    def _display_each(
        self, solutions: Iterable[Solution], display: Any, best: int | None = None
    ) -> int:
        count = 0
        for solution in solutions:
            count += 1
            if display is not None:
                self._assign(solution, best)
                self.print_display(display)
        return count

    def _assign(self, solution: Solution | None, best: int | None) -> None:
        values = [None] * len(self._shown) if solution is None else solution["shown"]
        # A callback may have added variables.
        for variable, value in zip(self._shown.values(), values, strict=False):
            variable._value = bool(value) if value is not None and variable.is_bool() else value
        self.objective_value_ = solution.objective if solution and best is None else best

    def _conclude(
        self, result: Result, assumed: Sequence[Expression], started: float, best: int | None = None
    ) -> None:
        self._assign(result.solution, best)
        self._core = None if result.core is None else [assumed[int(key)] for key in result.core]
        self.cpm_status = status = SolverStatus(self.name)
        status.exitstatus = _EXIT_STATUSES[result.status]
        status.runtime = status.solve_time = time.monotonic() - started
