"""What follows nearby from supposing that a variable is at least 1.

A model gives an optional task its deadline as "if it is present, it ends by 115". Supposing that
its duration is positive, and pushing bounds through a few short clauses and sums, finds that
deadline. This is probing (Savelsbergh, 1994), cut short after a few steps.

It also follows precedences from a task's start to later variables, such as a makespan.
"""

from collections import defaultdict, deque

from mzn_kcsat.constraints.basic import Clause, Linear, Member
from mzn_kcsat.constraints.extremum import Extremum
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.model.builders import Supposition
from mzn_kcsat.model.constraint import Constraint, variable_of
from mzn_kcsat.presolve.case import Case
from mzn_kcsat.presolve.simplify import Presolved, resolve

_LONGEST_CONSTRAINT = 6
_MOST_STEPS = 60
_MOST_LATER_VARIABLES = 40
_MOST_STEPS_IN_ALL = 100_000


class Supposer:
    def __init__(self, problem: Presolved) -> None:
        self._problem = problem
        self._steps_left = _MOST_STEPS_IN_ALL
        self._uses: dict[int, list[Constraint]] = defaultdict(list)
        self._maxima: dict[int, list[int]] = defaultdict(list)
        for c in problem.constraints:
            if isinstance(c, Extremum) and c.greatest:
                for x in c.arguments:
                    self._maxima[resolve(problem.aliases, x)].append(c.result)
            elif isinstance(c, Linear | Clause | Member | Product):
                scope = c.mentions()
                if len(scope) <= _LONGEST_CONSTRAINT and all(
                    problem.domains[x].is_bounded for x in scope
                ):
                    for x in scope:
                        self._uses[variable_of(resolve(problem.aliases, x))].append(c)

    def suppose_positive(self, x: int, start: int) -> Supposition:
        case = Case(self._problem)
        case.narrow(x, 1, self._problem.domains[x].max)
        steps = 0
        while case.changed and steps < min(_MOST_STEPS, self._steps_left):
            for c in self._uses[case.changed.popleft()][:_MOST_STEPS]:
                case.follow(c)
                steps += 1
        self._steps_left -= steps
        return Supposition(case.bounds, self._gaps_after(start, case))

    def _gaps_after(self, start: int, case: Case) -> dict[int, int]:
        aliases = self._problem.aliases
        gaps = {resolve(aliases, start): 0}
        waiting = deque(gaps)
        while waiting and len(gaps) < _MOST_LATER_VARIABLES and self._steps_left > 0:
            x = waiting.popleft()
            uses = self._uses[x][:_MOST_STEPS]
            self._steps_left -= len(uses)
            steps = [step for c in uses if isinstance(c, Linear) for step in case.steps_up(c, x)]
            for later, gap in [*steps, *((result, 0) for result in self._maxima[x])]:
                if (y := resolve(aliases, later)) >= 0 and y not in gaps:
                    gaps[y] = gaps[x] + gap
                    waiting.append(y)
        return gaps
