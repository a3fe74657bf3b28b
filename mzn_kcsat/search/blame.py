"""Which of a model's `assume` literals are to blame for its having no solution."""

from collections.abc import Iterator
from copy import copy

from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.inquiry import Inquiry, Question
from mzn_kcsat.search.solver import Budget
from mzn_kcsat.search.status import Status


def shrinking_cores(model: Model, seed: int) -> Iterator[list[int]]:
    """Ever fewer assumed Booleans that clash. If it runs to its end, each of the last is needed."""
    assumptions = model.guidance.assumptions
    booleans = list(dict.fromkeys(assumptions.values()))
    yield booleans
    free = copy(model)
    free.objective = None
    free.constraints = [c for c in model.constraints if c not in assumptions]
    free.written = [call for call in model.written if call[0] != "fzn_assume"]
    free.lowered_count -= len(assumptions)
    inquiry = Inquiry(free, Settings(free_search=True, seed=seed))
    demands = [[(b, 1)] for b in booleans]
    refuted, solutions = inquiry.ask(Question(demands), Budget())
    if next(solutions, None) is None and refuted.status is Status.UNSATISFIABLE:
        for core, _ in inquiry.cores(demands, refuted, Budget()):
            yield [booleans[number] for number in core]
