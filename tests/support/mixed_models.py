"""Random linear models with continuous variables, as FlatZinc, and their answers from HiGHS.

The oracle tries each way to settle the reified rows, extremes and lookups, and gives HiGHS what is
left. It shares nothing with kcsat's lowering or its cuts.
"""

import random
from itertools import chain, product
from math import inf

import highspy

from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.solver import Solver

GAP = 1e-6
STATE = highspy.HighsModelStatus


class MixedModel:
    def __init__(self, seed):
        self.random = draw = random.Random(seed)
        self.bounds, self.integers, self.declarations, self.calls = {}, set(), [], []
        # One list of rows must hold from each entry. A row is its terms and its two ends.
        self.ways = []
        is_large, self._has_differences = seed % 4 == 0, seed % 4 == 1
        for at in range(draw.randint(0, 10 if is_large else 3)):
            low = draw.randint(-2, 1)
            high = low + draw.choice((1, 1, 3, 12))
            self.declarations.append(f"var {low}..{high}: n{at} :: output_var;")
            self.calls.append(f"int2float(n{at},f{at})")
            self.integers.add(self._declare(f"f{at}", low, high))
        for at in range(draw.randint(1, 8 if is_large else 4)):
            low, high = draw.choice(((0, inf), (-inf, inf), (0, 9.5), (-4.25, 20), (-3, 3)))
            self._declare(f"x{at}", low, high)
        for at in range(draw.randint(0, 1 if is_large else 2)):
            self._add_function(f"y{at}")
        for _ in range(draw.randint(1, 10 if is_large else 4)):
            self._require(*self._comparison())
        if draw.random() < 0.6:
            self._add_logic()
        self.costs = self._terms(0.8)
        self.method = draw.choice(("minimize", "maximize") * 3 + ("satisfy",))

    def _declare(self, name, low=-inf, high=inf):
        self.bounds[name] = (low, high)
        if high == inf:
            self.calls += [f"float_le({float(low)},{name})"] * (low > -inf)
        kind = "float" if high == inf else f"{float(low)}..{float(high)}"
        self.declarations.append(f"var {kind}: {name} :: output_var;")
        return name

    def _require(self, relation, terms, constant):
        self.calls.append(f"float_lin_{relation}({_written(terms)},{constant})")
        self.ways.append(_ways(relation, terms, constant, True))

    def _terms(self, density):
        draw, names = self.random, list(self.bounds)
        chosen = [x for x in names if draw.random() < density] or [draw.choice(names)]
        digits = draw.choice((0, 1, 1, 3, 15))
        return {x: round(draw.uniform(-5, 5), digits) or 1.0 for x in chosen}

    def _comparison(self):
        relation = self.random.choice(("le",) * 7 + ("lt", "eq", "eq", "ne"))
        continuous = [x for x in self.bounds if x not in self.integers]
        if self._has_differences and len(continuous) > 1:
            terms = dict(zip(self.random.sample(continuous, 2), (1.0, -1.0), strict=True))
            return relation, terms, self.random.randint(-12, 12) / 4
        return relation, self._terms(0.5), round(self.random.uniform(-4, 12), 2)

    def _add_function(self, y):
        a, b = self.random.choices(list(self.bounds), k=2)
        kind = self.random.choice(("max", "min", "abs", "element"))
        self._declare(y)
        if kind == "element":
            self.declarations.append(f"var 0..3: i{y};")
            self.calls.append(f"array_var_float_element(i{y},[{a},{b}],{y})")
            self.ways.append([[({y: 1, x: -1}, 0, 0)] for x in (a, b)])
            return
        self.calls.append(
            f"float_{kind}({a},{y})" if kind == "abs" else f"float_{kind}({a},{b},{y})"
        )
        gaps = [{y: 1, a: -1}, {y: 1, a: 1} if kind == "abs" else {y: 1, b: -1}]
        ends = (-inf, 0) if kind == "min" else (0, inf)
        self.ways.append([[(one, 0, 0), (other, *ends)] for one, other in (gaps, gaps[::-1])])

    def _add_logic(self):
        sides = [self._comparison() for _ in "pq"]
        for name, (relation, terms, constant) in zip("pq", sides, strict=True):
            self.declarations.append(f"var bool: {name};")
            self.calls.append(f"float_lin_{relation}_reif({_written(terms)},{constant},{name})")
        call, truths = self.random.choice(
            (
                ("bool_clause([p,q],[])", [(0, 1), (1, 0), (1, 1)]),
                ("bool_clause([q],[p])", [(0, 0), (0, 1), (1, 1)]),
                ("bool_not(p,q)", [(0, 1), (1, 0)]),
            )
        )
        self.calls.append(call)
        pairs = [product(_ways(*sides[0], p), _ways(*sides[1], q)) for p, q in truths]
        self.ways.append([one + other for each in pairs for one, other in each])

    def flatzinc(self):
        lines = [*self.declarations, "var float: cost :: output_var;"]
        calls = [*self.calls, f"float_lin_eq({_written(self.costs | {'cost': -1.0})},0.0)"]
        goal = f"solve {self.method}{' cost' * (self.method != 'satisfy')};"
        return "\n".join([*lines, *(f"constraint {call};" for call in calls), goal, ""])

    def by_kcsat(self):
        model = parse_flatzinc(self.flatzinc()).model
        solver = Solver(model, Settings())
        status = solver.solve().name
        return status, model.shown_objective(solver.board.best_objective)

    def by_highs(self):
        sign = {"minimize": 1, "maximize": -1, "satisfy": 0}[self.method]
        best = min(self._least(chain(*rows), sign) for rows in product(*self.ways))
        if abs(best) == inf:
            return "UNSATISFIABLE" if best > 0 else "UNBOUNDED", None
        return ("OPTIMAL", sign * best) if sign else ("SATISFIED", None)

    def _least(self, rows, sign):
        highs = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "presolve": "off"}
        options |= {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9}
        for option in options.items():
            highs.setOptionValue(*option)
        places = {x: at for at, x in enumerate(self.bounds)}
        for x, bounds in self.bounds.items():
            highs.addVar(*bounds)
            if x in self.integers:
                highs.changeColIntegrality(places[x], highspy.HighsVarType.kInteger)
        for terms, low, high in rows:
            highs.addRow(low, high, len(terms), [places[x] for x in terms], [*terms.values()])
        highs.run()
        if highs.getModelStatus() == STATE.kInfeasible:
            return inf
        for x, weight in self.costs.items():
            highs.changeColCost(places[x], sign * weight)
        highs.run()
        return highs.getObjectiveValue() if highs.getModelStatus() == STATE.kOptimal else -inf

    def disagreement(self):
        (status, value), (expected, optimum) = self.by_kcsat(), self.by_highs()
        if status == expected and (optimum is None or abs(value - optimum) <= 1e-4):
            return None
        return f"kcsat says {status} {value}, and HiGHS {expected} {optimum}"


def _written(terms):
    return f"[{','.join(map(str, terms.values()))}],[{','.join(terms)}]"


def _ways(relation, terms, constant, is_true):
    below, above = (-inf, constant - GAP), (constant + GAP, inf)
    ends = {
        "le": ([above], [(-inf, constant)]),
        "lt": ([(constant, inf)], [below]),
        "eq": ([below, above], [(constant, constant)]),
        "ne": ([(constant, constant)], [below, above]),
    }
    return [[(terms, *each)] for each in ends[relation][is_true]]


class FixedCharges(MixedModel):
    """Amounts that need a set-up, and meet some demands. Its relaxation gets cutting planes."""

    def __init__(self, seed, count=9):
        self.random = draw = random.Random(seed)
        self.bounds, self.integers, self.declarations, self.calls = {}, set(), [], []
        self.ways, self.costs, digits = [], {}, draw.choice((0, 1, 2, 15))
        self.method, sign = draw.choice((("minimize", 1), ("maximize", -1)))
        for at in range(count):
            most = draw.choice((1, 1, 3))
            self.declarations.append(f"var 0..{most}: n{at} :: output_var;")
            self.calls.append(f"int2float(n{at},f{at})")
            self.integers.add(self._declare(f"f{at}", 0, most))
            self._declare(f"x{at}", *draw.choice(((0, inf), (0, 9.5), (0, 0.75), (-0.25, 20))))
            self._require("le", {f"x{at}": 1.0, f"f{at}": -round(draw.uniform(1, 9), digits)}, 0.0)
            self.costs[f"f{at}"] = sign * round(draw.uniform(3, 20), digits)
            self.costs[f"x{at}"] = sign * round(draw.uniform(0.5, 3), digits)
        for _ in range(count // 2):
            terms = {
                f"x{at}": -round(draw.uniform(0.6, 2), digits)
                for at in draw.sample(range(count), 4)
            }
            self._require(draw.choice(("le", "eq")), terms, -round(draw.uniform(1, 8), 2))
