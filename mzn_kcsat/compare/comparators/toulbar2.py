"""Runs Toulbar2 on a model's weighted CSP."""

import re
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from functools import partial

from mzn_kcsat.compare.comparators.external import OtherSolver, plan_for
from mzn_kcsat.compare.comparators.problem import Problem, prepare
from mzn_kcsat.compare.comparators.tabulation import Tabulation, is_tabulated_whole
from mzn_kcsat.formats.wcsp.network import CostFunction, Row, WeightedCsp
from mzn_kcsat.formats.wcsp.wcsp_format import write_wcsp
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.plan import Plan
from mzn_kcsat.search.workbench import Workbench
from mzn_kcsat.system.files import write_whole

_BTD = ("-B=1", "-O=-3")  # along a min-fill order
# Without the simplifications that keep only some of the solutions.
_ENUMERATE = ("-a", "-hbfs:", "-e:", "-f:", "-dee:")
_SOLUTION = re.compile(r"(?:\d+ solution\(\d+\):)?([\d ]+)")
_VERDICT = re.compile(r"Optimum: |No solution (in |found by initial)|Number of solutions +: = ")
_EFFORT = re.compile(r"(\d+) backtracks(?: and|,) (\d+) nodes")
_REPEATS_BEFORE_RESTART = 200


def build(
    model: Model,
    settings: Settings,
    statistics: dict[str, int],
    *,
    executable: str,
    table_limit: int,
    btd: bool = False,
    save: str | None = None,
) -> Plan | None:
    problem = prepare("Toulbar2", model, settings, is_tabulated_whole)
    if problem is None:
        if save is not None:
            _save(WeightedCsp("kcsat", ["x0"], [[0]], [CostFunction([0], 1, {})], 1), save)
        return None
    tabulation = Tabulation(problem, table_limit * 1_000_000)
    statistics["costFunctions"] = len(tabulation.network.functions)
    if save is not None:
        _save(tabulation.network, save)
    # Its default seed is 1, and a negative one would stand for the clock.
    seed = f"-seed={(settings.seed or 1) % 2**31}"
    return plan_for(lambda bench: _Toulbar2(bench, problem, executable, tabulation, seed, btd))


def _save(network: WeightedCsp, path: str) -> None:
    with write_whole(path) as file:
        write_wcsp(network, file)


class _Toulbar2(OtherSolver):
    def __init__(
        self,
        bench: Workbench,
        problem: Problem,
        executable: str,
        tabulation: Tabulation,
        seed: str,
        btd: bool,
    ) -> None:
        super().__init__(bench, problem, executable)
        self._tabulation = tabulation
        self._seed = seed
        self._btd = btd

    def search(self) -> Iterator[Sequence[int]]:
        tabulation, distinguishing = self._tabulation, self.problem.distinguishing
        if distinguishing is None:
            found = self._solve(tabulation.network, _BTD if self._btd else ())
        else:
            found = self._enumerate([tabulation.place(x) for x in distinguishing] or [0])
        yield from map(tabulation.decode, found)

    def _enumerate(self, scope: list[int]) -> Generator[list[int], None, None]:
        """Solutions that differ only outside the scope may be legion: then forbid those seen."""
        network = self._tabulation.network
        seen: dict[Row, int] = {}
        while True:
            functions = [*network.functions, *[CostFunction(scope, 0, dict(seen))] * bool(seen)]
            repeats = 0
            with closing(self._solve(network._replace(functions=functions), _ENUMERATE)) as found:
                for positions in found:
                    row = tuple(positions[x] for x in scope)
                    if row not in seen:
                        seen[row] = network.upper_bound
                        yield positions
                    elif (repeats := repeats + 1) > _REPEATS_BEFORE_RESTART + len(seen):
                        break
                else:
                    return

    def _solve(
        self, network: WeightedCsp, flags: Sequence[str]
    ) -> Generator[list[int], None, None]:
        is_concluded = False
        sizes = [len(domain) for domain in network.domains]
        arguments = ["--stdin=wcsp", "-s", self._seed, *flags]
        with closing(self.output(arguments, partial(write_wcsp, network))) as lines:
            for line in lines:
                if solution := _SOLUTION.fullmatch(line):
                    positions = [int(word) for word in solution[1].split()]
                    if len(positions) != len(sizes) or not all(map(int.__lt__, positions, sizes)):
                        raise self.failure("printed a solution to some other problem")
                    yield positions
                elif effort := _EFFORT.search(line):
                    self.figures = {"failures": int(effort[1]), "nodes": int(effort[2])}
                is_concluded = is_concluded or bool(_VERDICT.match(line))
        if not is_concluded:
            raise self.failure("stopped without a verdict")
