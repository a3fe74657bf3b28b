"""The Boolean builtins."""

from collections.abc import Sequence

from mzn_kcsat.constraints.basic import Clause, Parity
from mzn_kcsat.formats.flatzinc.predicates.registry import Lowering, predicate, reifiable
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.model import Model


def all_of(model: Model, literals: Sequence[int], control: int, equivalent: bool) -> None:
    if equivalent and control != TRUE:
        model.add(Clause([~literal for literal in literals], ~control, True))
    else:
        for literal in literals:
            model.add(Clause((literal,), control))


def _any_of(model: Model, literals: Sequence[int], control: int, equivalent: bool) -> None:
    model.add(Clause(literals, control, equivalent))


def _odd(model: Model, literals: Sequence[int], control: int, equivalent: bool) -> None:
    model.add(Parity(literals, control, equivalent))


@reifiable("bool_clause", "BB")
def _clause(
    model: Model, positive: list[int], negative: list[int], control: int, equivalent: bool
) -> None:
    model.add(Clause(positive + [~b for b in negative], control, equivalent))


def _on_pair(lower: Lowering, negate_first: bool = False) -> Lowering:
    def lower_pair(model: Model, a: int, b: int, control: int, equivalent: bool) -> None:
        lower(model, (~a if negate_first else a, b), control, equivalent)

    return lower_pair


reifiable("bool_eq", "bb")(_on_pair(_odd, negate_first=True))
reifiable("bool_le", "bb")(_on_pair(_any_of, negate_first=True))
reifiable("bool_lt", "bb")(_on_pair(all_of, negate_first=True))
reifiable("bool_not", "bb")(_on_pair(_odd))
reifiable("bool_ne", "bb")(_on_pair(_odd))


def _connective(name: str, operands: str, lower: Lowering) -> None:
    """Enter a connective, whose result is an optional last argument and is itself the control."""
    reifiable(name, operands)(lower)
    predicate(name, f"{operands}b", True)(lower)

    def lower_equation(model: Model, *arguments: int | list[int]) -> None:
        *operand_values, result, control, equivalent = arguments
        value = model.new_boolean()
        lower(model, *operand_values, value, True)
        _on_pair(_odd, negate_first=True)(model, value, result, control, equivalent)

    predicate(f"{name}_reif", f"{operands}bb", True)(lower_equation)
    predicate(f"{name}_imp", f"{operands}bb", False)(lower_equation)


_connective("bool_and", "bb", _on_pair(all_of))
_connective("bool_or", "bb", _on_pair(_any_of))
_connective("bool_xor", "bb", _on_pair(_odd))
_connective("array_bool_and", "B", all_of)
_connective("array_bool_or", "B", _any_of)
_connective("array_bool_xor", "B", _odd)
