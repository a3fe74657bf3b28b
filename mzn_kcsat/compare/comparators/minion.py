"""Runs Minion on a model."""

from collections.abc import Iterator, Sequence
from typing import IO

from mzn_kcsat.compare.comparators.external import OtherSolver, plan_for
from mzn_kcsat.compare.comparators.minion_format import MinionModel, is_native
from mzn_kcsat.compare.comparators.problem import Problem, prepare
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.plan import Plan
from mzn_kcsat.search.workbench import Workbench
from mzn_kcsat.system.files import write_whole

_REFUTED = "MINION 3\n**VARIABLES**\nBOOL x0\n**CONSTRAINTS**\nfalse()\n**EOF**\n"


def build(
    model: Model,
    settings: Settings,
    statistics: dict[str, int],
    *,
    executable: str,
    save: str | None = None,
) -> Plan | None:
    problem = prepare("Minion", model, settings, is_native)
    written = None if problem is None else MinionModel(problem, settings.free_search)
    if save is not None:
        with write_whole(save) as file:
            file.write(_REFUTED if written is None else written.text)
    if problem is None or written is None:
        return None
    return plan_for(lambda bench: _Minion(bench, problem, executable, written, settings.seed))


class _Minion(OtherSolver):
    def __init__(
        self, bench: Workbench, problem: Problem, executable: str, written: MinionModel, seed: int
    ) -> None:
        super().__init__(bench, problem, executable)
        self._written = written
        self._flags = ["-randomseed", str(seed % 2**31)]
        self._flags += ["-findallsols"] * (problem.distinguishing is not None)

    def search(self) -> Iterator[Sequence[int]]:
        printed = self._written.printed
        values = [domain.min for domain in self.problem.primitives.domains]
        count, announced = 0, None
        for line in self.output([*self._flags, "--"], self._write):
            label, _, rest = line.partition(":")
            if label == "Sol":
                if len(words := rest.split()) != len(printed):
                    raise self.failure("printed a solution to some other problem")
                for x, word in zip(printed, words, strict=True):
                    values[x] = int(word)
                count += 1
                yield values
            elif label in ("Nodes", "Total Nodes"):
                self.figures = {"nodes": int(rest)}
            elif label == "Solutions Found":
                announced = int(rest)
            elif line.startswith("Time out"):
                break
        if announced != count:
            raise self.failure("stopped without a verdict")

    def _write(self, file: IO[str]) -> None:
        file.write(self._written.text)
