"""A FlatZinc file as a subject. Each of its constraint items is a member."""

from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from typing import Any

from mzn_kcsat.constraints.basic import Clause
from mzn_kcsat.explain.parts import names_among
from mzn_kcsat.explain.sources import SourceFile
from mzn_kcsat.explain.subject import Citation, Members, Subject, Switchboard, plain_names
from mzn_kcsat.formats.flatzinc.lower import lower
from mzn_kcsat.formats.flatzinc.reader import parse_source
from mzn_kcsat.formats.flatzinc.syntax import Expression
from mzn_kcsat.model.constraint import TRUE, Condition, Constraint
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.model.output import FlatModel
from mzn_kcsat.system.files import read_text
from mzn_kcsat.toolchain.tokens import Tokens, items_of


class FlatZincSubject(Subject):
    def __init__(self, path: str) -> None:
        super().__init__()
        self._file = SourceFile(path, read_text(path))
        self._source = parse_source(self._file.text, path)._replace(has_optional_calls=True)

    def whole(self) -> Model:
        return lower(self._source).model

    def items(self) -> Members:
        return frozenset(range(len(self._source.calls)))

    def restricted_to(self, members: Members) -> Model:
        return self.with_outputs(members).model

    def with_outputs(self, members: Members) -> FlatModel:
        calls = [self._source.calls[member] for member in sorted(members)]
        return lower(self._source._replace(calls=calls, text=None))

    def switchboard(self, members: Members, switched: Members) -> Switchboard:
        # Several items may share a line, so each gets a place of its own, below all real ones.
        calls = [(*self._source.calls[member][:2], ~member) for member in sorted(members)]
        model = lower(self._source._replace(calls=calls)).model
        if model.floats is not None:  # whose form may rest on any call
            return Switchboard(model, {})
        if model.floats is not None:  # whose calls are lowered together, not one by one
            return Switchboard(model, {})
        lowered = defaultdict(list)
        for constraint, place in zip(model.constraints, model.origins, strict=True):
            lowered[place].append(constraint)
        # With switches it is another model, so solutions cannot be held to the calls.
        model.constraints, model.origins, model.written, model.lowered_count = [], [], [], 0
        switches = {}
        for place, constraints in lowered.items():
            if ~place in switched and all(isinstance(each, Condition) for each in constraints):
                switches[~place] = switch = model.new_boolean()
                constraints = [new for c in constraints for new in _switched(model, c, switch)]
            model.constraints += constraints
        return Switchboard(model, switches)

    def names_of(self, member: int) -> tuple[str, ...]:
        return plain_names(" ".join(names_among(self._items[member]))) if self._items else ()

    @cached_property
    def _items(self) -> list[Tokens]:
        """Empty for the JSON form."""
        return [item for item in items_of(self._file.text) if item[0].text == "constraint"]

    def cite(self, members: Members) -> list[Citation]:
        source, file, items = self._source, self._file, self._items
        citations = []
        for member in sorted(members):
            predicate, arguments, place = source.calls[member]
            if items:
                lines, name = file.lines_of(items[member][1:3]), names_among(items[member])
            else:  # the JSON form
                lines, name = [f"{predicate}({', '.join(map(_written, arguments))})"], []
            citations.append(Citation(source.locate(place), lines, [(" / ".join(name), ())]))
        return citations


def _switched(model: Model, condition: Any, switch: int) -> list[Constraint]:
    control = condition.control
    if control == TRUE:
        return [replace(condition, control=switch, equivalent=False)]
    truth = model.new_boolean()
    links = [Clause((~switch, ~control, truth))]
    links += [Clause((~switch, control, ~truth))] if condition.equivalent else []
    return [replace(condition, control=truth), *links]


def _written(expression: Expression) -> str:
    if isinstance(expression, list):
        return f"[{', '.join(map(_written, expression))}]"
    if isinstance(expression, Domain):
        return " union ".join(f"{low}..{high}" for low, high in expression.ranges) or "{}"
    return str(expression)
