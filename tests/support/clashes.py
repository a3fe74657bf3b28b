"""Unsatisfiable models, each with one planted clash among constraints that do no harm."""

from typing import NamedTuple


class Planted(NamedTuple):
    declarations: str
    constraints: str
    # Each member as its line within `constraints`, then its loop indices.
    clash: list[str]
    solve: str = "solve satisfy;"


PLANTED = {
    "bounds folded into a domain": Planted(
        "var 1..9: x; var 1..9: y;",
        """constraint x >= 2;
        constraint x >= 6 /\\ y != 3;
        constraint y > 1 /\\
          x <= 4;""",
        ["2", "4"],
    ),
    "a chain of aliases": Planted(
        "array [1..6] of var 1..9: x;",
        """constraint forall (i in 1..5) (x[i] = x[i + 1]);
        constraint x[2] != x[4];""",
        ["1 i = 2", "1 i = 3", "2"],
    ),
    "a subexpression shared with a harmless constraint": Planted(
        "var 1..5: x; var 1..5: y; var bool: b;",
        """constraint x * y <= 20;
        constraint b \\/ x * y = 7;
        constraint not b;""",
        ["2", "3"],
    ),
    "a bound that another constraint would have tightened": Planted(
        "var 0..9: x; var 0..9: y; var int: total = x + y;",
        """constraint x <= 8;
        constraint y <= 2;
        constraint total >= 12;""",
        ["2", "3"],
    ),
    "pigeons in one row of globals": Planted(
        'include "all_different.mzn"; array [1..3, 1..3] of var 1..3: x;',
        """constraint forall (r in 1..3) (all_different(x[r, ..]));
        constraint forall (c in 1..3) (x[2, c] != 2);""",
        ["1 r = 2", "2 c = 1", "2 c = 2", "2 c = 3"],
    ),
    "a global that the library decomposes": Planted(
        'include "global_cardinality.mzn"; array [1..4] of var 1..3: x;',
        """constraint global_cardinality(x, [1, 2], [2, 1]);
        constraint x[1] < x[2];
        constraint sum(x) >= 8;""",
        ["1", "3"],
    ),
    "an overloaded resource, with an objective": Planted(
        """include "cumulative.mzn";
        array [1..3] of var 0..9: s; array [1..3] of int: d = [3, 3, 1];""",
        """constraint cumulative(s, d, [2, 2, 1], 3);
        constraint forall (t in 1..3) (s[t] + d[t] <= 5);""",
        ["1", "2 t = 1", "2 t = 2"],
        "solve :: int_search(s, first_fail, indomain_min) minimize max(s);",
    ),
    "a triangle in a graph of enums": Planted(
        """enum Land = { Aa, Bb, Cc, Dd }; array [Land] of var bool: red;
        array [Land] of set of Land: near = [{Bb}, {Cc, Dd}, {Dd}, {}];""",
        """constraint forall (a in Land) (
          forall ([red[a] != red[b] | b in near[a]])
        );""",
        ["2 a = Bb, b = Cc", "2 a = Bb, b = Dd", "2 a = Cc, b = Dd"],
    ),
    "sets": Planted(
        "array [1..3] of var set of 1..4: s;",
        """constraint forall (i, j in 1..3 where i < j) (s[i] intersect s[j] = {});
        constraint forall (k in [{1}, {1, 3}]) (2 in array_intersect([s[i] | i in k]));""",
        ["1 i = 1, j = 3", "2 k = {1,3}"],
    ),
    "branches and definitions": Planted(
        "array [1..4] of var 0..5: x; var bool: strict;",
        """constraint forall (i in 1..3) (let { int: j = i + 1 } in
          if i = 1 then x[i] <= x[j] else
            x[i] < x[j] /\\
            x[j] != 1
          endif);
        constraint strict -> forall (i in 3..4) (x[i] <= x[2] + i - 2 - bool2int(i = 4));
        constraint strict;""",
        ["3 i = 2", "3 i = 3", "6 i = 4", "7"],
    ),
    "an index that is partial": Planted(
        "var 0..5: i; array [1..3] of var 1..9: a;",
        """constraint a[1] < a[2];
        constraint a[i] >= 1;
        constraint i > 3;""",
        ["2", "3"],
    ),
    "a loop that itself constrains": Planted(
        "var 0..5: i; array [1..3] of var 1..9: a;",
        """constraint forall (v in [a[i], a[1]]) (v >= 1);
        constraint i > 3;""",
        ["1", "2"],
    ),
    "a predicate with a local variable": Planted(
        "predicate even(var int: v) = let { var 0..9: half } in v = 2 * half; var 1..9: x;",
        """constraint even(x);
        constraint x < 8;
        constraint redundant_constraint(x > 1 /\\ even(x + 1));""",
        ["1", "3"],
    ),
}
