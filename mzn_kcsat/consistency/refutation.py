"""Writes the negative-hyper-resolution refutation behind an empty closure (docs/proofs.md)."""

from __future__ import annotations

import os
from array import array
from itertools import islice
from typing import NamedTuple

from mzn_kcsat.consistency.instance import PartialAssignment
from mzn_kcsat.consistency.network import NogoodStore
from mzn_kcsat.system.files import write_whole

_GIVEN = -1


class _Step(NamedTuple):
    nogood: PartialAssignment
    variable: int  # whose at-least-one clause is resolved, or _GIVEN
    premises: list[int]


def write_refutation(network: NogoodStore, path: str | os.PathLike[str]) -> None:
    steps = _needed(*_resolvents(network))
    used = {x for step in steps for x, _ in step.nogood} | {step.variable for step in steps}
    names = {x: name for x, name in network.instance.unique_names().items() if x in used}
    labels = {x: label for label, x in enumerate(names, 1)}
    width = max((len(step.nogood) for step in steps if step.variable != _GIVEN), default=0)
    with write_whole(path) as file:
        file.write(f"kcsat refutation 1\nwidth {width}\n")
        file.writelines(f"variable {labels[x]} {name}\n" for x, name in names.items())
        for number, (nogood, variable, premises) in enumerate(steps, 1):
            rule = "given"
            if variable != _GIVEN:
                rule = " ".join([f"resolve {labels[variable]} from", *map(str, premises)])
            pairs = "".join([f" {labels[x]}={value}" for x, value in nogood])
            file.write(f"{number} {rule}:{pairs}\n")


def _resolvents(network: NogoodStore) -> tuple[list[_Step], int]:
    """The steps, and the position of the empty nogood among them.

    The kernel's nogoods cover a whole scope, and the true resolvent may be shorter. Then a later
    step may find that one premise no longer has the variable, and so is as good as its result.
    """
    steps: list[_Step] = []
    positions: dict[PartialAssignment, int] = {}
    stand_ins: list[int] = []  # for each of the kernel's records
    numbers = iter(array("q", network.kernel.derivation()))
    for variable in numbers:
        count = next(numbers)
        premises = []
        if variable == _GIVEN:
            nogood = network.assignment_from(numbers, count // 2)
        else:
            premises = [stand_ins[record] for record in islice(numbers, count)]
            nogood = _resolvent([steps[at].nogood for at in premises], variable)
        if nogood not in positions:
            positions[nogood] = len(steps)
            steps.append(_Step(nogood, variable, premises))
        stand_ins.append(positions[nogood])
    return steps, positions[()]


def _resolvent(premises: list[PartialAssignment], variable: int) -> PartialAssignment:
    merged: dict[int, int] = {}
    for premise in premises:
        merged.update(premise)
        if merged.pop(variable, None) is None:
            return premise
    return tuple(sorted(merged.items()))


def _needed(steps: list[_Step], last: int) -> list[_Step]:
    """The steps that the last one rests on, with premises renumbered from 1."""
    needed = {last}
    for at in range(last, -1, -1):
        if at in needed:
            needed.update(steps[at].premises)
    numbers = {at: number for number, at in enumerate(sorted(needed), 1)}
    return [
        steps[at]._replace(premises=[numbers[premise] for premise in steps[at].premises])
        for at in numbers
    ]
