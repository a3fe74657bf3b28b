"""CPMpy's global constraints that kcsat has too, where they must hold unconditionally."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

from cpmpy import NoOverlap

from mzn_kcsat.cpmpy.calls import Sum, truth_of, weighted
from mzn_kcsat.cpmpy.expressions import Expression, Expressions, number
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.domain import Domain

# Whether a task of length 0 may lie inside another. CPMpy changed its mind after 1.0.
_IS_STRICT = not NoOverlap([0, 1], [2, 0]).value()


def _all_different(to: Expressions, e: Expression) -> None:
    to.calls.call("kcsat_all_different", to.integers(e.args))


def _all_different_except(to: Expressions, e: Expression) -> None:
    free = Domain.of(map(number, e.args[1]))
    to.calls.call("kcsat_all_different_except", to.integers(e.args[0]), free)


def _circuit(to: Expressions, e: Expression) -> None:
    to.calls.call("kcsat_circuit", to.integers(e.args), 0)


def _inverse(to: Expressions, e: Expression) -> None:
    to.calls.call("kcsat_inverse", to.integers(e.args[0]), 0, to.integers(e.args[1]), 0)


def _table(to: Expressions, e: Expression) -> None:
    cells = [number(cell) for row in e.args[1] for cell in row]
    to.calls.call("kcsat_table_int", to.integers(e.args[0]), cells)


def _regular(to: Expressions, e: Expression) -> None:
    word, transitions, start, accepting = e.args
    targets = {(state, letter): target for state, letter, target in transitions}
    named = [start, *accepting, *(state for row in transitions for state in row[::2])]
    states = {state: at for at, state in enumerate(dict.fromkeys(named), 1)}
    letters = Domain.of(number(letter) for _, letter in targets)
    rows = [states.get(targets.get((state, letter)), 0) for state in states for letter in letters]
    ends = Domain.of(states[state] for state in accepting)
    to.calls.call("kcsat_regular", to.integers(word), letters, rows, states[start], ends)


def _lex(may_be_equal: int, to: Expressions, e: Expression) -> None:
    to.calls.call("kcsat_lex_int", *map(to.integers, e.args), may_be_equal)


def _precedence(to: Expressions, e: Expression) -> None:
    items = to.integers(e.args[0])
    for earlier, later in pairwise(map(number, e.args[1])):
        to.calls.call("kcsat_value_precede", earlier, later, items)


def _tasks(
    to: Expressions, e: Expression, times: Sequence[Expression]
) -> tuple[list[int], list[Sum], list[int]]:
    """Starts, durations, and literals for being present. `times` may have ends as a third list."""
    starts, durations, *ends = ([*map(to.sum, each)] for each in times)
    is_optional = e.name.endswith("_optional")
    presence = [*map(to.literal, e.args[-1])] if is_optional else [TRUE] * len(starts)
    for at, end in enumerate(ends[0] if ends else ()):
        gap = weighted([(1, starts[at]), (1, durations[at]), (-1, end)])
        to.calls.compare(gap, "==", presence[at])
    return [*map(to.calls.integer, starts)], durations, presence


def _if_present(to: Expressions, amount: Sum, is_present: int) -> int:
    return to.calls.integer(to.product(truth_of(is_present), amount))


def _no_overlap(to: Expressions, e: Expression) -> None:
    starts, durations, presence = _tasks(to, e, e.args if e.name == "no_overlap" else e.args[:-1])
    lengths = [*map(partial(_if_present, to), durations, presence)]
    to.calls.call(
        "kcsat_disjunctive_strict" if _IS_STRICT else "kcsat_disjunctive", starts, lengths
    )


def _cumulative(to: Expressions, e: Expression) -> None:
    *times, demands, capacity = e.args if e.name == "cumulative" else e.args[:-1]
    starts, durations, presence = _tasks(to, e, times)
    lengths = [*map(to.calls.integer, durations)]
    for at, length in enumerate(lengths):
        # Only a task that is absent may have a negative duration.
        if to.calls.model.domains[length].min < 0:
            lengths[at] = _if_present(to, durations[at], presence[at])
    heights = [*map(partial(_if_present, to), map(to.sum, demands), presence)]
    to.calls.call("kcsat_cumulative", starts, lengths, heights, to.integer(capacity))


GLOBALS: dict[str, Callable[[Expressions, Expression], None]] = {
    "alldifferent": _all_different,
    "alldifferent_except_n": _all_different_except,
    "circuit": _circuit,
    "cumulative": _cumulative,
    "cumulative_optional": _cumulative,
    "inverse": _inverse,
    "lex_less": partial(_lex, 0),
    "lex_lesseq": partial(_lex, 1),
    "no_overlap": _no_overlap,
    "precedence": _precedence,
    "regular": _regular,
    "table": _table,
}
if not _IS_STRICT:  # an absent task is given length 0
    GLOBALS["no_overlap_optional"] = _no_overlap
