"""Verifies a refutation (docs/proofs.md) against a model.

It uses each constraint's own `holds`, and nothing of the prover's tables or search.
"""

from __future__ import annotations

import os
import re
from collections import defaultdict
from typing import NamedTuple

from mzn_kcsat.consistency.instance import Instance
from mzn_kcsat.errors import InputError, quoted
from mzn_kcsat.model.constraint import Constraint
from mzn_kcsat.model.model import Model
from mzn_kcsat.system.files import read_text

_Nogood = dict[int, int]

_NUMBER = "[0-9]{1,19}"
_HEADER = re.compile(r"kcsat refutation (\S+)")
_WIDTH = re.compile(rf"width ({_NUMBER})")
_VARIABLE = re.compile(rf"variable ({_NUMBER}) (.+)")
_STEP = re.compile(
    rf"({_NUMBER}) (?:given|resolve ({_NUMBER}) from((?: {_NUMBER})*)) ?:"
    rf"((?: {_NUMBER}=-?{_NUMBER})*)"
)


class Refutation(NamedTuple):
    """The measures of a valid refutation. Given nogoods count towards neither."""

    width: int
    length: int


class _BadLineError(Exception):
    pass


def check_refutation(model: Model, path: str | os.PathLike[str]) -> Refutation:
    """Raises `InputError`, which names the first bad step, unless the file refutes the model."""
    lines = _lines(path)
    checker = _Checker(model)
    readers = iter((checker.read_header, checker.read_width))
    for number, line in lines:
        try:
            next(readers, checker.read_item)(line)
        except _BadLineError as error:
            raise InputError(f"{os.fspath(path)}:{number}", str(error)) from None
    if {} not in checker.nogoods.values():
        cause = "it ends without deriving the empty nogood" if lines else "the file is empty"
        raise InputError(os.fspath(path), cause)
    return Refutation(checker.width, checker.length)


def _lines(path: str | os.PathLike[str]) -> list[tuple[int, str]]:
    tidied = (" ".join(line.split()) for line in read_text(path).split("\n"))
    return [(number, line) for number, line in enumerate(tidied, 1) if line and line[0] != "%"]


class _Checker:
    def __init__(self, model: Model) -> None:
        instance = Instance(model)
        self._model = model
        self._names = instance.unique_names()
        self._named = {name: x for x, name in self._names.items()}
        self._values = dict(instance.constants)
        self._over: defaultdict[frozenset[int], list[Constraint]] = defaultdict(list)
        for constraint in model.constraints:
            self._over[frozenset(instance.scope_of(constraint))].append(constraint)
        self._labelled: dict[int, int] = {}
        self._claimed_width = 0
        self.nogoods: dict[int, _Nogood] = {}
        self.width = 0
        self.length = 0

    def read_header(self, line: str) -> None:
        if not (header := _HEADER.fullmatch(line)):
            raise _BadLineError("this is not a refutation: expected 'kcsat refutation 1'")
        if header[1] != "1":
            raise _BadLineError(f"the format's version is {header[1]}, and this kcsat reads only 1")

    def read_width(self, line: str) -> None:
        if not (width := _WIDTH.fullmatch(line)):
            raise _BadLineError("expected 'width' and a number")
        self._claimed_width = int(width[1])

    def read_item(self, line: str) -> None:
        if step := _STEP.fullmatch(line):
            try:
                self._read_step(*step.groups())
            except _BadLineError as error:
                raise _BadLineError(f"step {step[1]}: {error}") from None
        elif variable := _VARIABLE.fullmatch(line):
            self._read_variable(int(variable[1]), variable[2])
        else:
            raise _BadLineError(f"expected a variable or a step, found {quoted(line)}")

    def _read_variable(self, label: int, name: str) -> None:
        if label in self._labelled:
            raise _BadLineError(f"variable {label} is declared twice")
        if name not in self._named:
            raise _BadLineError(f"the model has no variable {name}; is this another model's proof?")
        self._labelled[label] = self._named[name]

    def _read_step(self, number: str, label: str | None, premises: str | None, pairs: str) -> None:
        if int(number) in self.nogoods:
            raise _BadLineError("an earlier step has the same number")
        nogood: _Nogood = {}
        for pair in pairs.split():
            name, value = pair.split("=")
            x = self._variable(name)
            if x in nogood:
                raise _BadLineError(f"it has two values for {self._names[x]}")
            nogood[x] = int(value)
            if nogood[x] not in self._model.domains[x]:
                raise _BadLineError(f"{value} is not in the domain of {self._names[x]}")
        if label is None:
            self._check_given(nogood)
        else:
            self._check_resolvent(nogood, self._variable(label), (premises or "").split())
        self.nogoods[int(number)] = nogood

    def _variable(self, label: str) -> int:
        if int(label) not in self._labelled:
            raise _BadLineError(f"variable {label} is not declared")
        return self._labelled[int(label)]

    def _check_given(self, nogood: _Nogood) -> None:
        self._values.update(nogood)
        if all(c.holds(self._values) for c in self._over[frozenset(nogood)]):
            raise _BadLineError(f"no constraint over its variables forbids {self._show(nogood)}")

    def _check_resolvent(self, nogood: _Nogood, x: int, premises: list[str]) -> None:
        covered = set()
        resolvent: set[tuple[int, int]] = set()
        for premise in map(int, premises):
            if premise not in self.nogoods:
                raise _BadLineError(f"its premise {premise} is not an earlier step")
            rest = dict(self.nogoods[premise])
            if x not in rest:
                raise _BadLineError(f"its premise {premise} does not mention {self._names[x]}")
            covered.add(rest.pop(x))
            resolvent.update(rest.items())
        if len(covered) != self._model.domains[x].size:
            missed = next(value for value in self._model.domains[x] if value not in covered)
            raise _BadLineError(f"no premise rules out {self._show({x: missed})}")
        if resolvent != set(nogood.items()):
            raise _BadLineError(f"{self._show(nogood)} is not the resolvent of its premises")
        if len(nogood) > self._claimed_width:
            raise _BadLineError(f"it is wider than the stated width, {self._claimed_width}")
        self.width = max(self.width, len(nogood))
        self.length += 1

    def _show(self, nogood: _Nogood) -> str:
        pairs = [f"{self._names[x]} = {value}" for x, value in nogood.items()]
        return ", ".join(pairs) or "the empty nogood"
