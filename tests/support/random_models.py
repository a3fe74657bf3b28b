"""Seeded random MiniZinc models, small enough to list every solution."""

import random
import re

GRAPH = "[1, 1, 2, 3], [2, 3, 3, 1]"
# `$i` is an integer, `$p` a non-negative one, `$b` a Boolean, `$s` a set and `$o` an optional
# integer. `$n` and `$c` are constants, the second non-negative, and `$d` is a constant set. `$v` is
# mostly an index of the call's arrays. A capital is an array; those of one call share their index
# set unless marked with `'`. `$M` is a matrix of integers, `$T` a table and `$A` an automaton.
# These may stand inside a formula.
REIFIABLE = [
    "$i + $n * $i <= $i",
    "$n * $i + $n * $i + $n * $i = $n",
    "$n * $i + $n * $i != $i",
    "$i * $i = $i",
    "$i div $i < $i",
    "$i mod $i = $i",
    "abs($i - $i) > $i",
    "min($i, $i) = max([$i, $i, $i])",
    "($I)[$v] = $i",
    "($N)[$v] <= $i",
    "($B)[$v]",
    "($M)[$v, $i] != $i",
    "$i in ($S)[$v]",
    "if $b then $i else $i endif = $i",
    "sum($B) >= $i",
    "xorall($B)",
    "iffall($B)",
    "clause($B, $B')",
    "$i in $d",
    "$i in $s",
    "card($s union $s) = $i",
    "($s diff $s) subset ($s symdiff $s)",
    "($s intersect $s) != $s",
    "max($s) > $i",
    "sum(e in $s)(e) = $i",
    "$o = $o",
    "$o + $o < $i",
    "absent($o) \\/ deopt($o) > $i",
    "all_different($I)",
    "all_different_except($I, $d)",
    "all_equal($I)",
    "among($i, $I, $d)",
    "bin_packing($c + 1, $V, $C)",
    "count($I, $i, $i)",
    "count($I, $n, $i)",
    "cumulative($I, $P, $P, $i)",
    "diffn($I, $I, $P, $P)",
    "disjunctive($I, $P)",
    "disjunctive_strict($I, $P)",
    "global_cardinality($I, [0, 2], [$i, $i])",
    "increasing($I)",
    "inverse($V, $V)",
    "lex_less($I, $I')",
    "lex_less($B, $B')",
    "lex_lesseq($I, $I')",
    "lex_lesseq($B, $B')",
    "member($I, $i)",
    "nvalue($i, $I)",
    "table([$i, $i], [| $n, $n | $n, $n | $n, $n | $n, $n |])",
]
ROOT_ONLY = [
    "all_different($O)",
    "all_different($S)",
    "all_disjoint($S)",
    "alternative($o, $p, $O, $P)",
    "arg_sort($I, array1d($V))",
    "arg_max($I) = $v",
    "arg_min($B) = $v",
    "at_most1($S)",
    "bin_packing_capa($C, $V, $C)",
    "bin_packing_load($P, $V, $C)",
    f"bounded_path(3, 4, {GRAPH}, [1, 2, 1, 3], $p, $p, [$b, $b, $b], [$b, $b, $b, $b], $p)",
    "circuit($V)",
    f"connected({GRAPH}, [$b, $b, $b], [$b, $b, $b, $b])",
    "cost_regular($P, 2, 2, [| 1, 2 | 2, 0 |], 1, 1..2, [| $n, $n | $n, $n |], $i)",
    "cost_mdd([$p, $p], 3, [1, 2, 2], 4, [1, 1, 2, 3], [{0}, {1, 2}, $d, $d], [1, $c, $c, 2], "
    "[2, 3, 0, 0], $p)",
    "cumulative($O, $P, $C, $p)",
    "cumulative($I, $C, $C, $c + 1)",
    f"dag({GRAPH}, [$b, $b, $b], [$b, $b, $b, $b])",
    "diffn_k([| $i, $i | $i, $i |], [| $p, $p | $p, $p |])",
    "diffn_nonstrict($I, $I, $P, $P)",
    "disjoint($s, $s)",
    "disjunctive($O, $P)",
    "distribute([$p, $p], [$i, $i], $I)",
    f"dpath(3, 4, {GRAPH}, $p, $p, [$b, $b, $b], [$b, $b, $b, $b])",
    f"dreachable({GRAPH}, $p, [$b, $b, $b], [$b, $b, $b, $b])",
    f"dtree({GRAPH}, $p, [$b, $b, $b], [$b, $b, $b, $b])",
    "geost(1, [| 2 | 1 |], [| 0 | 1 |], [{1}, {2}], [| $i | $i |], [$p, $p])",
    "global_cardinality_closed($I, [0, 1, 2], [0, 0, 0], [$c, 2, 3])",
    "global_cardinality($I, [0, 1, -1], [$n, 0, 1], [$c, 1, 3])",
    "int_set_channel($V, $S)",
    "inverse($V, $V')",
    "inverse_in_range($V, $V')",
    "inverse_set($S, $S)",
    "knapsack($C, $C, $P, $p, $i)",
    "lex2($M)",
    "lex_chain_less($M)",
    "link_set_to_booleans($s, array1d(-1..2, [$b, $b, $b, $b]))",
    "maximum($i, $I)",
    "mdd([$p, $p], 3, [1, 2, 2], 4, [1, 1, 2, 3], [{0}, {1, 2}, $d, $d], [2, 3, 0, 0])",
    "mdd_nondet([$p, $p], 3, [1, 2, 2], 4, [1, 1, 2, 3], [$d, $d, $d, $d], [2, 3, 0, 0])",
    "network_flow([| 1, 2 | 2, 3 | 1, 3 |], [2, 0, -2], [$p, $p, $p])",
    "partition_set($S, $d)",
    "range(array1d(-1..2, [$i, $i, $i, $i]), $s, $s)",
    f"reachable(3, 4, {GRAPH}, $p, [$b, $b, $b], [$b, $b, $b, $b])",
    "regular($P, 3, 2, $A, 1, {1, 1 + $c mod 3})",
    "regular($I, 3, -1..0, array2d(1..3, -1..0, $A), 2, {1, 3})",
    "regular_nfa($P, 2, 2, [| {1, 2}, {} | {2}, {1} |], 1, {2})",
    "roots(array1d(-1..2, [$i, $i, $i, $i]), $s, $s)",
    "seq_precede_chain($P)",
    "sliding_sum($n, $c, 2, $I)",
    "sort($I, $I)",
    "span($o, $p, $O, $P)",
    f"steiner(3, 4, {GRAPH}, [1, 2, 1, 3], [$b, $b, $b], [$b, $b, $b, $b], $p)",
    "strictly_decreasing($I)",
    "subcircuit($V)",
    "sum_set([-1, 0, 1, 2], [$n, $n, $n, $n], $s, $i)",
    "symmetric_all_different($V)",
    "table($I, $T)",
    "table([$b, $b], [| true, false | false, false |])",
    f"tree(3, 4, {GRAPH}, $p, [$b, $b, $b], [$b, $b, $b, $b])",
    "value_precede($n, $n, $I)",
    "value_precede_chain([2, 0, 1], $I)",
    "writes($I, [$v], [$i], $I)",
]
TEMPLATES = REIFIABLE + ROOT_ONLY
SELECTIONS = ["input_order", "first_fail", "smallest", "largest", "max_regret", "dom_w_deg"]
CHOICES = ["indomain_max", "indomain_median", "indomain_random", "indomain_split", "outdomain_min"]


class RandomModel:
    """Its first constraint follows the template. Two models in three have no objective."""

    MOST_ASSIGNMENTS = 600

    def __init__(self, template, seed):
        self.rng = rng = random.Random(f"{template} {seed}")
        self.declarations = {}
        self.assignments = 1
        constraints = [self.formula(template)]
        constraints += [self.formula(rng.choice(REIFIABLE)) for _ in range(rng.choice([0, 0, 1]))]
        self.optimises = rng.random() < 1 / 3
        goal = "satisfy"
        if self.optimises:
            goal = self.fill(rng.choice(["minimize $i + $n * $i", "maximize $i * $i - $b"]))
        if rng.random() < 0.4:
            search = f"int_search([$i, $i, $i], {rng.choice(SELECTIONS)}, {rng.choice(CHOICES)})"
            goal = f":: {self.fill(search)} {goal}"
        lines = ['include "globals.mzn";']
        lines += [f"var {kind}: {name};" for name, kind in self.declarations.items()]
        lines += [f"constraint {constraint};" for constraint in constraints]
        self.text = "\n".join([*lines, f"solve {goal};\n"])

    def formula(self, template):
        rng = self.rng
        if template in ROOT_ONLY or rng.random() < 0.4:
            return self.fill(template)
        other = self.fill("$b" if rng.random() < 0.6 else rng.choice(REIFIABLE[:28]))
        return f"({other}) {rng.choice(['<->', '->', '<-', 'xor'])} ({self.fill(template)})"

    def fill(self, template):
        self.indices = self.index_set()
        # On an empty array, MiniZinc 2.6.4 may reject an access, and wrongly refutes a subcircuit.
        while not self.indices and re.search(r"\)\[|subcircuit", template):
            self.indices = self.index_set()
        return re.sub(r"\$(\w)('?)", lambda found: self.argument(*found.groups()), template)

    def index_set(self):
        first = self.rng.choice([1, 1, 1, 0, -2, 3])
        return range(first, first + self.rng.choice([0, 1, 2, 2, 3, 3, 3, 3, 4, 4]))

    def argument(self, letter, own_indices):
        if letter.islower():
            return self.scalar(letter)
        indices = self.index_set() if own_indices else self.indices
        span = f"{indices.start}..{indices.stop - 1}"
        if letter == "A":
            return f"array2d(1..3, 1..2, {[self.rng.randint(0, 3) for _ in range(6)]})"
        if letter == "T":
            rows = self.rng.randrange(9)
            return f"array2d(1..{rows}, {span}, {self.listed('n', rows * len(indices))})"
        if letter == "M":
            return f"array2d({span}, 0..1, {self.listed('i', 2 * len(indices))})"
        return f"array1d({span}, {self.listed(letter.lower(), len(indices))})"

    def listed(self, letter, count):
        if not count:
            # MiniZinc cannot always tell the type of `[]`.
            return f"[{ {'b': 'true', 's': '{0}'}.get(letter, '0') } | none in 1..0]"
        return "[" + ", ".join(self.scalar(letter) for _ in range(count)) + "]"

    def scalar(self, letter):
        rng = self.rng
        values = range(4) if letter in "pc" else range(-2, 4)
        if letter == "v":
            values = range(self.indices.start - 1, self.indices.stop + 1)
        known = [name for name in self.declarations if name[0] == letter]
        is_full = self.assignments > self.MOST_ASSIGNMENTS
        if known and rng.random() < (0.6 if is_full else 0.08):
            return rng.choice(known)
        if letter in "ncd" or is_full or rng.random() < 0.08:
            if letter in "sd":
                return self.some_of(range(-1, 3), rng.randrange(4))
            return rng.choice(["true", "false"]) if letter == "b" else f"({rng.choice(values)})"
        if letter == "b":
            kind, size = "bool", 2
        elif letter == "s":
            kind, size = f"set of {self.some_of(range(-1, 3), 3)}", 8
        else:
            size = rng.randint(max(2, len(values) - 3), len(values))
            kind = "opt " * (letter == "o") + self.some_of(values, size)
        name = f"{letter}{len(self.declarations)}"
        self.declarations[name] = kind
        self.assignments *= size
        return name

    def some_of(self, values, count):
        return "{" + ", ".join(map(str, sorted(self.rng.sample(values, count)))) + "}"
