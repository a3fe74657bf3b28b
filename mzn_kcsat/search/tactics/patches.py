"""Improves the best solution of a wide cost network, one narrow patch at a time.

A patch is a set of variables that grows from a random one. With all others fixed, elimination gives
it its best values. A round patch is soon too wide, so some are grown thin, like trees. Those can
span the whole network (Hamze and de Freitas, 2004). Each shape grows while its patches are cheap.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from mzn_kcsat.search.tactics.elimination import Elimination
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import UNLIMITED, Turn, Workbench

_MOST_CELLS = 2**17
_MOST_ASSIGNMENTS, _MOST_ASSIGNMENTS_PER_VARIABLE = 500_000, 2000
_GROWTH = 1.2
_WORK_PER_PATCH, _WORK_PER_VARIABLE, _WORK_PER_LINK = 5000, 30, 60
_PATIENCE, _PROMISE_OF_SUCCESS = 30, 10


@dataclass(slots=True)
class _Shape:
    most_contacts: float  # a variable joins only if it has no more neighbours in the patch
    size: float = 8


class Patches(Tactic):
    name = "patches"
    needs_backend = False

    def __init__(self, bench: Workbench, elimination: Elimination) -> None:
        super().__init__(bench)
        self._elimination = elimination
        self._shapes = [_Shape(1), _Shape(2), _Shape(3), _Shape(float("inf"))]
        self._work = self._count = self._fruitless = 0

    def is_ready(self) -> bool:
        return self._elimination.wide is not None and self.board.best is not None

    def turn(self, work: int) -> Turn:
        network, best = self._elimination.wide, self.board.best
        assert network is not None
        assert best is not None
        end = self._work + work
        choice, cost = network.choice_for(best), self.board.cost_of(best)
        self._work += _WORK_PER_VARIABLE * len(best)
        if choice is None:
            return
        while self._work < end:
            self._fruitless += 1
            self._improve(choice, self.bench.random.choice(self._shapes))
            yield
        if network.tables.cost_of(choice) + network.constant < cost:
            self._elimination.offer(network, choice, self.name)
            yield

    def _improve(self, choice: list[int], shape: _Shape) -> None:
        from mzn_kcsat.kernel import _costs

        assert self._elimination.wide is not None
        loose = self._grow(shape)
        patch = self._elimination.wide.tables.around(loose, choice)
        order = patch.find_order(_MOST_CELLS)
        self._work += _WORK_PER_PATCH + order.effort + 2 * len(choice)
        allowed = _MOST_ASSIGNMENTS + _MOST_ASSIGNMENTS_PER_VARIABLE * len(loose)
        if not order.is_narrow or order.work > allowed:
            shape.size = max(1, len(loose) / _GROWTH**2)
            return
        shape.size = min(shape.size * _GROWTH, len(choice))
        buckets = _costs.Buckets(patch, order.variables, _MOST_CELLS)
        buckets.run(UNLIMITED)
        self._work += buckets.work()
        self._count += 1
        before = [choice[x] for x in loose]
        after = buckets.complete(before)
        if patch.cost_of(after) < patch.cost_of(before):
            self._fruitless = 0
        for x, value in zip(loose, after, strict=True):
            choice[x] = value

    def _grow(self, shape: _Shape) -> list[int]:
        rng, neighbours = self.bench.random, self._neighbours
        contacts: Counter[int] = Counter()
        start = rng.randrange(len(neighbours))
        waiting, seen, patch = [start], {start}, list[int]()
        while waiting and len(patch) < shape.size:
            at = rng.randrange(len(waiting))
            waiting[at], waiting[-1] = waiting[-1], waiting[at]
            x = waiting.pop()
            if contacts[x] <= shape.most_contacts:
                patch.append(x)
                contacts.update(neighbours[x])
                fresh = [y for y in neighbours[x] if y not in seen]
                seen.update(fresh)
                waiting += fresh
                self._work += _WORK_PER_LINK * (10 + len(neighbours[x]))
        return sorted(patch)

    @cached_property
    def _neighbours(self) -> list[list[int]]:
        assert self._elimination.wide is not None
        tables = self._elimination.wide.tables
        found: list[set[int]] = [set() for _ in tables.sizes]
        for scope in tables.scopes():
            for x in scope:
                found[x].update(scope)
        return [sorted(others - {x}) for x, others in enumerate(found)]

    def promise(self) -> float:
        factor = _PROMISE_OF_SUCCESS if self.board.best_origin == self.name else 1
        return factor * _PATIENCE / (_PATIENCE + self._fruitless)

    def work(self) -> int:
        return self._work

    def statistics(self) -> dict[str, int]:
        return {"patches": self._count} if self._count else {}
