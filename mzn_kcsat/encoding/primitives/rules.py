"""Which function decomposes which constraint."""

from mzn_kcsat.constraints import basic as basic
from mzn_kcsat.constraints import globals as wide
from mzn_kcsat.encoding.primitives import arithmetic, combinatorial, logic, scheduling
from mzn_kcsat.encoding.primitives.decomposition import Rules

RULES: Rules = {
    basic.Clause: logic.clause,
    basic.Parity: logic.parity,
    basic.Member: logic.member,
    basic.Linear: arithmetic.linear,
    basic.Extremum: arithmetic.extremum,
    basic.Absolute: arithmetic.absolute,
    basic.Product: arithmetic.product,
    basic.Quotient: arithmetic.division,
    basic.Remainder: arithmetic.division,
    basic.Power: arithmetic.power,
    basic.Element: combinatorial.element,
    basic.Lookup: combinatorial.lookup,
    wide.AllDifferent: combinatorial.all_different,
    wide.Table: combinatorial.table,
    wide.Regular: combinatorial.regular,
    wide.Inverse: combinatorial.inverse,
    wide.Circuit: combinatorial.circuit,
    wide.Reachable: combinatorial.reachable,
    wide.Cumulative: scheduling.cumulative,
    wide.Disjunctive: scheduling.disjunctive,
}
