"""Random float expressions over small integers, as FlatZinc, with their meanings in fractions."""

import operator
import random
from fractions import Fraction
from itertools import product

from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.solver import Solver

NUMBERS = [Fraction(n, d) for n in (-7, -1, 1, 2, 3, 11) for d in (1, 3, 4, 7, 10)]
BINARY = {"plus": operator.add, "times": operator.mul, "div": operator.truediv}
BINARY |= {"min": min, "max": max}
VALUES = range(-2, 4)


class FloatExpressions:
    def __init__(self, seed):
        self.random = draw = random.Random(seed)
        self.declarations = [f"var -2..3: n{at} :: output_var;" for at in range(3)]
        self.calls, self.meanings, self.tests = [], {}, []
        for at in range(3):
            self._define(f"int2float(n{at},#)", lambda v, at=at: Fraction(v[at]))
        for _ in range(draw.randint(1, 4)):
            self._add_function()
        for at in range(draw.randint(1, 2)):
            self._add_comparison(f"b{at}")
        draw.shuffle(self.calls)
        self.objective = [*self.meanings][-1]

    def _define(self, call, meaning):
        name = f"f{len(self.meanings)}"
        self.declarations.append(f"var float: {name};")
        self.calls.append(call.replace("#", name))
        self.meanings[name] = meaning

    def _add_function(self):
        draw = self.random
        (a, f), (b, g) = draw.choices([*self.meanings.items()], k=2)
        p, q, r = draw.choices(NUMBERS, k=3)
        kind = draw.choice([*BINARY, "sum", "abs", "lookup", "element", "if"])
        if kind in BINARY:
            self._define(f"float_{kind}({a},{b},#)", lambda v: BINARY[kind](f(v), g(v)))
        elif kind == "sum":
            call = f"float_lin_eq([{float(p)},{float(q)},{float(r)}],[{a},{b},#],0.5)"
            self._define(call, lambda v: (Fraction(1, 2) - p * f(v) - q * g(v)) / r)
        elif kind == "abs":
            self._define(f"float_abs({a},#)", lambda v: abs(f(v)))
        elif kind == "lookup":
            call = f"array_float_element(n0,[{float(p)},{float(q)},{float(r)}],#)"
            self._define(call, lambda v: {1: p, 2: q, 3: r}[v[0]])
        elif kind == "element":
            call = f"array_var_float_element(n1,[{a},{float(p)},{b}],#)"
            self._define(call, lambda v: {1: f(v), 2: p, 3: g(v)}[v[1]])
        else:
            y = f"f{len(self.meanings)}"
            self.declarations += [f"var bool: {letter}{y};" for letter in "cte"]
            self.calls += [f"int_le_reif(n2,0,c{y})", f"float_eq_reif({y},{a},t{y})"]
            self.calls += [f"bool_clause([t{y}],[c{y}])", f"bool_clause([e{y},c{y}],[])"]
            self._define(f"float_eq_reif(#,{float(p)},e{y})", lambda v: f(v) if v[2] <= 0 else p)

    def _add_comparison(self, name):
        draw = self.random
        (a, f), (b, g) = draw.choices([*self.meanings.items()], k=2)
        p, q, r = draw.choices(NUMBERS, k=3)
        r = draw.choice((r, p + q, p, 0))
        relation, truth = draw.choice(("le", "lt", "eq", "ne")), draw.random() < 0.6
        arguments = f"[{float(p)},{float(q)}],[{a},{b}],{float(r)}"
        self.declarations.append(f"var bool: {name};")
        self.calls.append(f"float_lin_{relation}_reif({arguments},{name})")
        self.calls.append(f"bool_eq({name},{str(truth).lower()})")
        self.tests.append(lambda v: getattr(operator, relation)(p * f(v) + q * g(v), r) == truth)

    def by_brute_force(self):
        """Each solution, with its objective."""
        found = {}
        for values in product(VALUES, repeat=3):
            try:
                results = [meaning(values) for meaning in self.meanings.values()]
            except (ZeroDivisionError, KeyError):
                continue
            if all(test(values) for test in self.tests):
                found[values] = results[-1]
        return found

    def _solved(self, goal):
        lines = [*self.declarations, *(f"constraint {call};" for call in self.calls), goal]
        model = parse_flatzinc("\n".join(lines)).model
        assert not model.is_continuous
        return model, list(Solver(model, Settings(all_solutions=True)).solutions())

    def disagreement(self):
        expected = self.by_brute_force()
        model, solutions = self._solved("solve satisfy;")
        if sorted(tuple(each[x] for x in model.shown) for each in solutions) != sorted(expected):
            return f"kcsat has {len(solutions)} solutions, and brute force {len(expected)}"
        model, solutions = self._solved(f"solve maximize {self.objective};")
        if expected:
            best = expected[tuple(solutions[-1][x] for x in model.shown)]
            value = model.shown_objective(solutions[-1][model.objective.variable])
            if best != max(expected.values()) or abs(value - best) > 1e-6:
                return f"kcsat's optimum is {value}, and the true one {max(expected.values())}"
        return None
