"""Writes constraints on continuous variables as linear rows, each under a literal.

The greatest of several is at least each of them, and at most one that is chosen. A product with an
integer is a row for each value of that integer. A strict comparison needs a gap of the tolerance.
"""

from collections import Counter
from collections.abc import Sequence

from mzn_kcsat.constraints.basic import Clause, Member
from mzn_kcsat.formats.flatzinc.floats.numbers import constant
from mzn_kcsat.formats.flatzinc.floats.scaling import Affine, Scaler
from mzn_kcsat.formats.flatzinc.syntax import ItemError
from mzn_kcsat.model.constraint import FALSE, TRUE, variable_of
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.floats import TOLERANCE, FloatRow, Floats, Real, Switch
from mzn_kcsat.system.limits import MOST_FLOAT_FACTORS


def _at_most(total: Affine, control: int = TRUE) -> FloatRow:
    return FloatRow(total.terms, None, total.slack - total.offset, control)


def _below(total: Affine, control: int) -> FloatRow:
    return FloatRow(total.terms, None, -TOLERANCE - total.offset, control)


def _equal(total: Affine, control: int = TRUE) -> FloatRow:
    return FloatRow(total.terms, -total.slack - total.offset, total.slack - total.offset, control)


class Mixed:
    def __init__(self, scaler: Scaler, floats: Floats) -> None:
        self._scaler, self._model, self._floats = scaler, scaler.model, floats
        self._comparisons: list[tuple[Affine, bool, int]] = []

    def compare(self, total: Affine, relation: str, control: int = TRUE) -> None:
        """As `Scaler.compare`. The rows wait for `finish`, which knows how the literal is used."""
        if relation in ("lt", "ne"):
            total, control = total.negated(), ~control
        self._comparisons.append((total, relation in ("eq", "ne"), control))

    def finish(self) -> None:
        """A literal that only clauses mention, and only in one sign, needs to imply in that one."""
        model, floats = self._model, self._floats
        in_clauses: set[int] = set()
        uses = Counter(variable_of(control) for *_, control in self._comparisons)
        uses.update(model.shown or ())
        uses.update([] if model.objective is None else [model.objective.variable])
        uses.update(x for row in floats.rows for x in row.terms)
        uses.update(x for total, *_ in self._comparisons for x in total.terms)
        for c in model.constraints:
            if isinstance(c, Clause) and (c.control == TRUE or not c.equivalent):
                in_clauses.update((*c.literals, ~c.control))
            else:
                uses.update(c.mentions())
        for total, is_equation, control in self._comparisons:
            row = (_equal if is_equation else _at_most)(total, control)
            is_free = (
                uses[variable_of(control)] == 1 and model.domains[variable_of(control)].size > 1
            )
            if is_free and ~control not in in_clauses:
                floats.rows.append(row)
                floats.switches.append(Switch(control, row, True))
            elif is_free and control not in in_clauses:
                self._violate(total, is_equation, ~control)
                floats.switches.append(Switch(~control, row, False))
            else:
                floats.rows += [] if control == FALSE else [row]
                self._violate(total, is_equation, ~control)

    def _violate(self, total: Affine, is_equation: bool, control: int) -> None:
        if control != FALSE and is_equation:
            self._choose([_below(total, TRUE), _below(total.negated(), TRUE)], control)
        elif control != FALSE:
            self._floats.rows.append(_below(total.negated(), control))

    def _choose(self, rows: Sequence[FloatRow], control: int = TRUE) -> None:
        model = self._model
        literals = [model.new_boolean() for _ in rows]
        model.add(Clause(literals, control, True))
        named = zip(rows, literals, strict=True)
        self._floats.choices.append([row._replace(control=literal) for row, literal in named])

    def extreme(self, options: Sequence[tuple[int, Real]], result: Real, sign: int) -> None:
        """Each option has a weight. `sign` is 1 for the greatest, and -1 for the least."""
        excesses = [self._scaler.sum_of([(sign * a, x), (-sign, result)]) for a, x in options]
        self._floats.rows += map(_at_most, excesses)
        self._choose([_at_most(excess.negated()) for excess in excesses])

    def element(self, index: int, options: Sequence[Real], result: Real) -> None:
        positions = Domain.between(1, len(options))
        self._model.add(Member(index, positions))
        for position in self._scaler.domain(index) & positions:
            self._equate_at(index, position, [(1, options[position - 1]), (-1, result)])

    def times(self, factor: Real, other: Real, result: Real) -> None:
        """The factor depends only on integers."""
        values = self._scaler.domain(factor.variable)
        if values.size > MOST_FLOAT_FACTORS:
            raise ItemError(
                f"the other factor has more than {MOST_FLOAT_FACTORS:,} values; "
                "declare tighter bounds for it"
            )
        for value in values:
            weight = constant(factor.exactly(value), factor.error)
            self._equate_at(factor.variable, value, [(weight, other), (-1, result)])

    def _equate_at(self, x: int, value: int, pairs: list[tuple[Real | int, Real]]) -> None:
        literal = TRUE
        if self._scaler.domain(x).size > 1:
            literal = self._model.new_boolean()
            self._model.add(Member(x, Domain.of([value]), literal, True))
        self._floats.rows.append(_equal(self._scaler.sum_of(pairs), literal))
