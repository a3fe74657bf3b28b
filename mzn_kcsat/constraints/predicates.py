"""How a family enters its FlatZinc predicates, and refuses bad arguments.

A signature has a letter for each argument; the capital is an array of the same.

    n number   t truth value   d constant set   i integer   b Boolean   s set
    x set, left as a Domain if it is constant
"""

from collections.abc import Callable, Sized
from typing import NamedTuple, TypeVar

from mzn_kcsat.errors import out_of_range
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.system.limits import MAX_VALUE


class ItemError(Exception):
    """A fault in one item, raised where the item's place is not known."""


Lowering = Callable[..., None]
L = TypeVar("L", bound=Lowering)


class Builtin(NamedTuple):
    signature: str
    # Takes the model, then the arguments, then `extra`.
    lower: Lowering
    extra: tuple[int | bool, ...] = ()


# By name and number of arguments. It holds only the families that have been imported.
BUILTINS: dict[tuple[str, int], Builtin] = {}


def predicate(name: str, signature: str, *extra: int | bool) -> Callable[[L], L]:
    def register(lower: L) -> L:
        BUILTINS[name, len(signature)] = Builtin(signature, lower, extra)
        return lower

    return register


def reifiable(name: str, signature: str) -> Callable[[L], L]:
    """Enter a predicate with its `_reif` and `_imp` forms.

    Its lowering takes two more arguments: the control literal, and whether that is equivalent to
    the constraint or only implies it.
    """

    def register(lower: L) -> L:
        predicate(name, signature, TRUE, False)(lower)
        predicate(f"{name}_reif", f"{signature}b", True)(lower)
        return predicate(f"{name}_imp", f"{signature}b", False)(lower)

    return register


def require_same_length(*arrays: Sized) -> None:
    if len({len(array) for array in arrays}) > 1:
        raise ItemError("the arrays differ in length")


def fitting(number: int) -> int:
    if abs(number) > MAX_VALUE:
        raise ItemError(out_of_range(str(number)))
    return number


def require_indices_fit(array: Sized, first: int) -> None:
    fitting(first + len(array))
