"""The solver, with only the techniques whose conclusions go into a certificate."""

from __future__ import annotations

import weakref
from array import array
from collections.abc import Generator, Sequence
from contextlib import closing
from functools import partial

from mzn_kcsat.backends.base import Ceiling, Guess, as_constraint
from mzn_kcsat.backends.strategy import Order
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.constraint import variable_of
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.presolve.simplify import Presolved, Presolver, presolve
from mzn_kcsat.search import lineup
from mzn_kcsat.search.board import Board, Exhaustion
from mzn_kcsat.search.certifying.cores import JournalledCores
from mzn_kcsat.search.certifying.encoding import NamedContext, encode_plainly
from mzn_kcsat.search.certifying.journal import Journal
from mzn_kcsat.search.certifying.kernel import JournalledKernel
from mzn_kcsat.search.certifying.lowering import PlainLowering, declared_in
from mzn_kcsat.search.certifying.plain import plainer
from mzn_kcsat.search.goals import has_later_goals
from mzn_kcsat.search.plan import CheckIn, Plan
from mzn_kcsat.search.scheduler import Entry
from mzn_kcsat.search.solver import Budget, Solver
from mzn_kcsat.search.strategies import single_strategy
from mzn_kcsat.search.tactics.relaxation import Relaxation
from mzn_kcsat.search.workbench import Workbench
from mzn_kcsat.system.limits import MAX_VALUE

# These reason only through the kernel.
_JOURNALLED = {
    *lineup.STRATEGIES,
    "exhaustive",
    "outwards",
    "cores",
    "neighbourhoods",
    "relaxation",
}
# These may post solutions, but no bounds.
_FINDERS = ("local_search", "submodels")


def _obstacle(model: Model, settings: Settings) -> str | None:
    """What stands in the way of a certificate, with the reason."""
    is_lazy = settings.encoding in ("auto", "lazy") and settings.engine == "builtin"
    lists = model.objective is None and settings.most_solutions(is_optimising=False) != 1
    obstacles = {
        "--scheduler: one worker's steps would rest on another's": settings.scheduler is not None,
        "a full encoding, another engine or --proof: their proofs are in DRAT": (
            not is_lazy or settings.preset == "paper" or settings.proof is not None
        ),
        "--consistency or --singleton: a closure has its own kind of proof": (
            bool(settings.consistency or settings.singleton)
        ),
        "a listing of solutions: it shows that there is one, or none": lists,
        "a model that was built or changed in Python: it is checked against FlatZinc": (
            model.flatzinc is None
        ),
        "added constraints: it is about the model as it was read": (
            len(model.constraints) > model.lowered_count
        ),
        "floats: its checker knows only integers": model.floats is not None,
        "on_restart: that changes the model as search goes on": (
            model.guidance.on_restart is not None
        ),
        "a hierarchy of goals: it bounds one objective": has_later_goals(model),
    }
    return next((text for text, is_there in obstacles.items() if is_there), None)


class _JournalledPresolver(Presolver):
    def __init__(self, journal: Journal, names: Sequence[int], model: Model) -> None:
        super().__init__(model)
        self._journal, self._names = journal, names

    def narrow(self, x: int, allowed: Domain) -> None:
        before = self.domains[x]
        if (before & allowed).size != before.size:
            self._journal.narrow(self._names[x], before, allowed)
            super().narrow(x, allowed)

    def merge(self, one: int, other: int) -> None:
        super().merge(one, other)
        if self._journal.ledger.lemma_count():
            return  # an earlier presolve has stated it
        name = self._names[variable_of(one)]
        is_negated = (one < 0) != (other < 0)
        self._journal.state_same(~name if is_negated else name, self._names[variable_of(other)])


class CertifyingSolver(Solver):
    """It answers one call, about the model as it was read.

    Its `model` has more variables, and `abandon` removes the file unless that is whole.
    """

    def __init__(self, model: Model, settings: Settings) -> None:
        if obstacle := _obstacle(model, settings):
            raise KcsatError(f"a certificate cannot be written with {obstacle}")
        assert settings.certificate is not None
        assert model.flatzinc is not None
        self._declared = declared_in(model)
        self._journal = Journal(settings.certificate, model.flatzinc, len(self._declared))
        # No part of a file may stay, even if the solver is never called.
        self.abandon = weakref.finalize(self, self._journal.abandon)
        try:
            self._lowering = PlainLowering(model, self._journal)
        except BaseException:
            self.abandon()
            raise
        super().__init__(self._lowering.model, settings, self._make_certified_plan)
        self._target: int | None = None  # the objective that the journal knows must be beaten
        self._is_certified = False
        self._rests_on_range = False  # the verdict does, as far as the journal knows

    def solutions(
        self,
        assumptions: Sequence[Ceiling] = (),
        budget: Budget | None = None,
        hint: Sequence[Guess] = (),
    ) -> Generator[array[int], None, None]:
        if assumptions or self._added or self._call_count:
            self.abandon()
            raise KcsatError(
                "a certificate is about the model as it was read, so it cannot be written "
                "with fixed values or added constraints, or for a second question"
            )
        found = super().solutions((), budget, hint)
        self.board.unheeded = _FINDERS
        return self._certified(found)

    def _certified(
        self, found: Generator[array[int], None, None]
    ) -> Generator[array[int], None, None]:
        try:
            with closing(found):
                yield from found
        except GeneratorExit:
            self.certify()
        except BaseException:
            self.abandon()
            raise
        else:
            self.certify()

    def certify(self) -> None:
        """Finish the file with what is known now, or warn that nothing is. Any thread may."""
        board, journal = self.board, self._journal
        if self._is_certified:
            return
        # Read first, since the solution can only get better meanwhile.
        is_proved = board.exhaustion is Exhaustion.PROVED and not self._rests_on_range
        floor, best = board.floor, board.best
        solution = None if best is None else [best[x] for x in self._declared]
        objective = None if best is None or board.objective is None else best[board.objective[0]]
        bound = objective
        if not is_proved and board.objective is not None:
            least = floor if best is None else min(floor, board.cost_of(best))
            bound = None if floor == -MAX_VALUE else -least if board.objective.maximise else least
        if best is None and bound is None and not is_proved:
            self.abandon()
            self.warning = self.warning or "nothing was found or proved, so there is no certificate"
        elif bound is not None:
            journal.conclude("optimal" if bound == objective else "bounded", bound, solution)
        else:
            journal.conclude("unsatisfiable" if best is None else "satisfiable", None, solution)
        self._is_certified = True

    def _state_target(self) -> None:
        objective = self.board.best_objective
        if objective is not None and objective != self._target:
            self._journal.seek_better(objective)
            self._target = objective

    def _presolve(self, model: Model) -> Presolved | None:
        journal, lowering = self._journal, self._lowering
        problem = presolve(model, partial(_JournalledPresolver, journal, lowering.names))
        journal.drain()
        return problem

    def _make_certified_plan(self, model: Model, settings: Settings, _: object) -> Plan | None:
        journal, lowering = self._journal, self._lowering
        if (usual := self._presolve(model)) is None:
            return None
        problem = usual._replace(constraints=plainer(usual.constraints))
        strategy = single_strategy(model.guidance, settings)

        def load(check_in: CheckIn) -> JournalledKernel:
            witnesses = [*map(lowering.witnesses.get, usual.constraints)]
            program = NamedContext(problem, settings.encoding, lowering.names, witnesses, journal)
            encode_plainly(program, check_in)
            kernel = JournalledKernel(
                model, program, settings, check_in, journal, self._state_target
            )
            if strategy is not None and strategy.order is Order.ANNOTATED:
                kernel.follow_annotations()
            return kernel

        def line_up(bench: Workbench, thread: int | None) -> list[Entry]:
            if strategy is not None:
                return lineup.alone(strategy, bench, thread)
            entries = lineup.on_kernel(usual, bench, thread)
            for entry in entries:
                if entry.tactic.name == "cores":
                    entry.tactic = JournalledCores(bench, usual, journal)
                elif entry.tactic.name == "relaxation":
                    entry.tactic = Relaxation(bench, problem)
            return [entry for entry in entries if entry.tactic.name in {*_JOURNALLED, *_FINDERS}]

        return Plan(line_up, load, is_incremental=True)

    def _conclude(self, board: Board, given_count: int) -> Generator[array[int], None, None]:
        if board.exhaustion is Exhaustion.IN_RANGE:
            self._rests_on_range = not self._leaves_nothing_beyond(board)
        yield from super()._conclude(board, given_count)
        if self._rests_on_range and self.warning is None:
            self.warning = (
                "the certificate cannot show the verdict: declare bounds for all integers"
            )

    def _leaves_nothing_beyond(self, board: Board) -> bool:
        """Only if presolve alone, which is journalled, bounds all that is better than the best."""
        if board.best_objective is None:
            return False
        self._state_target()
        model = self.model.copy()
        model.add(as_constraint((board.cost, board.best_cost - 1)))
        problem = self._presolve(model)
        return problem is None or all(d.magnitude < 2**62 for d in problem.domains)
