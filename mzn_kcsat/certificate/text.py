"""Shows a certificate as text, for people. It checks nothing."""

import json
from collections.abc import Iterator
from typing import Any

from mzn_kcsat.certificate.checking import MALFORMED, resolved, source_of
from mzn_kcsat.certificate.container import DEFINITIONS, STEPS, VERSION, read_frames
from mzn_kcsat.certificate.steps import FORMS, StepKind, TermForm, numbers_in
from mzn_kcsat.errors import InputError

_SIGNS = {TermForm.AT_LEAST: ">=", TermForm.BELOW: "<", TermForm.EQUAL: "=", TermForm.UNEQUAL: "!="}
_RELATIONS = {"at_most": "<=", "equal": "="}


def certificate_lines(path: str) -> Iterator[str]:
    frames = read_frames(path)
    source = source_of(next(frames)[1], path)
    yield f"% kcsat certificate {VERSION}"
    yield from (source.text or "").splitlines()
    printer = _Printer(list(resolved(source).declared.values()))
    for kind, content in frames:
        try:
            if kind == DEFINITIONS:
                yield from (printer.definition(*each) for each in json.loads(content))
            elif kind == STEPS:
                yield from printer.steps(numbers_in(content))
            else:
                yield from printer.conclusion(**json.loads(content))
        except MALFORMED:
            raise InputError(path, f"is malformed after step {printer.step_count}") from None


class _Printer:
    def __init__(self, variables: list[str]) -> None:
        self._variables, self._names = variables, list(variables)
        self.step_count = self._lemma_count = 0
        self._numbers: Iterator[int] = iter(())

    def _name(self, name: int) -> str:
        return self._names[name] if name >= 0 else f"not {self._names[~name]}"

    def definition(self, kind: str, *fields: Any) -> str:
        if kind in ("sum", *_RELATIONS):
            terms = zip(fields[0], map(self._name, fields[1]), strict=True)
            meaning = " ".join(f"{weight:+}*{name}" for weight, name in terms)
            meaning = meaning if kind == "sum" else f"[{meaning} {_RELATIONS[kind]} {fields[2]}]"
        elif kind in ("any", "differ"):
            meaning = f"{kind}({', '.join(map(self._name, fields))})"
        elif kind == "within":
            meaning = f"[{self._name(fields[0])} in {json.dumps(fields[1:])}]"
        else:
            meaning = f"{kind} {fields[0]}"
        self._names.append(f"${len(self._names)}")
        return f"define {self._names[-1]} = {meaning}"

    def conclusion(self, verdict: str, bound: int | None, solution: Any) -> Iterator[str]:
        if solution is not None:
            values = zip(self._variables, solution, strict=True)
            yield from (f"solution {name} = {value}" for name, value in values)
        yield f"conclusion {verdict}" + ("" if bound is None else f", with the bound {bound}")

    def steps(self, numbers: Iterator[int]) -> Iterator[str]:
        self._numbers = numbers
        for code in numbers:
            kind = StepKind(code)
            line = f"{kind.name.lower()} {self._fields(kind)}"
            if kind in (StepKind.CLAUSE, StepKind.ROW, StepKind.SUM, StepKind.ROUND):
                self._lemma_count += 1
                line = f"#{self._lemma_count} = {line}"
            self.step_count += 1
            yield f"{self.step_count}: {line}"

    def _next(self) -> int:
        if (number := next(self._numbers, None)) is None:
            raise ValueError("a step is cut short")
        return number

    def _term(self) -> str:
        name, form = divmod(self._next(), FORMS)
        if form == TermForm.PLAIN:
            return self._names[name]
        return f"[{self._names[name]} {_SIGNS[TermForm(form)]} {self._next()}]"

    def _lemma(self, distance: int) -> str:
        return f"#{self._lemma_count + 1 - distance}"

    def _hints(self) -> str:
        hints = []
        while hint := self._next():
            hints.append(self._lemma(hint) if hint > 0 else self._term())
        return ", ".join(hints)

    def _fields(self, kind: StepKind) -> str:
        take = self._next
        if kind is StepKind.CLAUSE:
            clause = " or ".join([self._term() for _ in range(take())]) or "false"
            return f"{clause} by {hints}" if (hints := self._hints()) else clause
        if kind is StepKind.FACTS:
            return self._hints()
        if kind is StepKind.SAME:
            return f"{self._term()} and {self._term()}"
        if kind is StepKind.GAP:
            return f"{self._term()} not in {take()}..{take()}"
        if kind is StepKind.ROW:
            bound = take()
            return " ".join([f"{take():+}*{self._term()}" for _ in range(take())]) + f" <= {bound}"
        if kind is StepKind.SUM:
            return " ".join([f"{take():+}*{self._lemma(take())}" for _ in range(take())])
        if kind is StepKind.ROUND:
            head = f"by {take()}, times {take()}, from at most {take()}: "
            slacks = [f"{take()} to {take()} of {self._lemma(take())}" for _ in range(take())]
            return head + ", ".join(slacks)
        return f"than {take()}" if kind is StepKind.BETTER else self._lemma(take())
