"""Back ends for plain clauses. Their variables are the Booleans, numbered as in DIMACS."""

from __future__ import annotations

from abc import abstractmethod
from array import array
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from mzn_kcsat.backends.base import STEP_WORK, Backend, Ceiling, Guess, Step
from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.backends.strategy import Strategy
from mzn_kcsat.dimacs.proof import ProofDraft
from mzn_kcsat.dimacs.text import batches
from mzn_kcsat.encoding.cnf import Cnf
from mzn_kcsat.encoding.program import Program
from mzn_kcsat.model.domain import BOOLEAN
from mzn_kcsat.model.model import Model


class ProofRequest(NamedTuple):
    """Where to log a search, and the clauses to save beside the proof if no file has them."""

    draft: ProofDraft
    unsaved: Cnf | None = None


class SatBackend(Backend):
    """It is made for one `Cnf`, to which its user may append before any call of `assume`.

    If its first answer is a refutation, it writes the proof that was asked for.
    """

    def __init__(self, cnf: Cnf, proof: ProofRequest | None) -> None:
        self.cnf = cnf
        self.is_proving = proof is not None
        self._proof = proof

    @abstractmethod
    def assume_literals(self, literals: Sequence[int]) -> None: ...

    @abstractmethod
    def _search(self, work: int) -> Step: ...

    def step(self, work: int = STEP_WORK) -> Step:
        step = self._search(work)
        if self._proof is not None and self.is_proving and step is not Step.UNDECIDED:
            self.is_proving = False
            if step is Step.EXHAUSTED:
                self._proof.draft.publish(self._proof.unsaved)
        return step

    def assume(self, ceilings: Iterable[Ceiling] = (), guesses: Iterable[Guess] = ()) -> None:
        bounded = [each for x, ceiling in ceilings for each in _literals_for(~x, -ceiling)]
        self.assume_literals(bounded + [x if value else -x for x, value in guesses])

    def exclude_solution(self, variables: Sequence[int]) -> None:
        truths = self.solution()
        self.cnf.add(*[-x if truths[x] else x for x in variables if x])

    def require_at_least(self, x: int, bound: int) -> None:
        for literal in _literals_for(x, bound):
            self.cnf.add(literal)

    def floor_of(self, x: int) -> int:
        return 0 if x >= 0 else -1

    def stop(self) -> None:
        if self._proof is not None:
            self._proof.draft.abandon()


def _literals_for(x: int, bound: int) -> list[int]:
    """Those that are all true if the signed Boolean is at least the bound."""
    literal, least = (x, 0) if x >= 0 else (-~x, -1)
    return [literal, -literal][: max(0, bound - least)]


class BuiltinSat(SatBackend):
    """The kernel, with nothing but clauses."""

    def __init__(
        self,
        cnf: Cnf,
        seed: int,
        proof: ProofRequest | None = None,
        translate_proof: Callable[[bytes], bytes] = bytes,
    ) -> None:
        super().__init__(cnf, proof)
        self._translate_proof = translate_proof
        self._loaded = 0
        model = Model()
        self._kernel = Kernel(model, Program(model.domains, {}, 0), seed)
        if proof is not None:
            self._kernel.start_proof()
        self._load_new_clauses()

    def _load_new_clauses(self) -> None:
        kernel, cnf = self._kernel, self.cnf
        if fresh := cnf.variable_count + 1 - len(kernel.program.domains):
            kernel.program.domains += [BOOLEAN] * fresh
            kernel.flush()
        for literals in batches(cnf.literals, self._loaded):
            kernel.load_clauses(literals)
        self._loaded = len(cnf.literals)

    def assume_literals(self, literals: Sequence[int]) -> None:
        self._load_new_clauses()
        self._kernel.assume((~each, -1) if each > 0 else (-each, 0) for each in literals)

    def _search(self, work: int) -> Step:
        self._load_new_clauses()
        step = self._kernel.step(work)
        if self._proof is not None:
            lines = self._kernel.take_proof()
            if self.is_proving:
                self._proof.draft.append(self._translate_proof(lines))
        return step

    def solution(self) -> array[int]:
        return self._kernel.values(len(self._kernel.program.domains))

    def core(self) -> list[int]:
        return self._kernel.core()

    def use(self, strategy: Strategy) -> None:
        self._kernel.use(strategy)

    def limit(self, work: int, conflicts: int | None) -> None:
        self._kernel.limit(work, conflicts)

    def is_at_limit(self) -> bool:
        return self._kernel.is_at_limit()

    def work(self) -> int:
        return self._kernel.work()

    def spend(self, work: int) -> None:
        self._kernel.spend(work)

    def conflicts(self) -> int:
        return self._kernel.conflicts()

    def statistics(self) -> dict[str, int]:
        return self._kernel.statistics()
