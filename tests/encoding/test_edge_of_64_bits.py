"""No verdict rests on the 64-bit range, however near its edge a model's numbers lie.

Each model is built around planted values, which Python's exact integers may put beyond 64 bits.
They are a solution, so the model is not unsatisfiable and no optimum is worse than theirs.
"""

import operator
import random

import pytest

import mzn_kcsat as kcsat

TOP = 2**63 - 1
COMPARISONS = {"eq": operator.eq, "ne": operator.ne, "le": operator.le, "lt": operator.lt}
FUNCTIONS = {
    "plus": operator.add,
    "times": operator.mul,
    "max": max,
    "min": min,
    "div": lambda x, y: abs(x) // abs(y) * (1 if (x < 0) == (y < 0) else -1) if y else None,
    "mod": lambda x, y: abs(x) % abs(y) * (-1 if x < 0 else 1) if y else None,
    "pow": lambda x, y: x**y if 0 <= y <= 3 else None,
}


def clamped(value):
    return max(-TOP, min(value, TOP))


class Planted:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.values, self.declarations, self.constraints = {}, [], []
        self.objective = self.variable(self.number(beyond=2))
        for _ in range(self.random.randint(1, 3)):
            self.random.choice(
                [self.comparison] * 3
                + [self.linear, self.function] * 2
                + [self.member, self.absolute, self.element, self.wide]
            )()
        for name, value in self.values.items():
            self.corner(name, value)
        self.sign = self.random.choice([0, 1, -1])

    def text(self):
        goal = ["satisfy", f"maximize {self.objective}", f"minimize {self.objective}"][self.sign]
        return "\n".join([*self.declarations, *self.constraints, f"solve {goal};"])

    def number(self, beyond=0):
        if self.random.random() < 0.3:
            return self.random.randint(-2, 3)
        near = self.random.choice([TOP] * 5 + [2**62])
        return self.random.choice([1, -1]) * (near + self.random.randint(-1, beyond))

    def variable(self, value):
        name, kind = f"x{len(self.values)}", "int"
        if abs(value) <= TOP and self.random.random() < 0.4:
            kind = f"{clamped(value - self.random.randint(0, 1))}..{clamped(value + 1)}"
        self.values[name] = value
        self.declarations.append(f"var {kind}: {name} :: output_var;")
        return name

    def operand(self):
        chance = self.random.random()
        if chance < 0.3:
            return (number := self.number()), number
        known = self.random.choice([*self.values])
        name = known if chance < 0.85 else self.variable(self.number(beyond=2))
        return name, self.values[name]

    def post(self, name, arguments, is_true=True, may_reify=True):
        words = [str(each).replace("'", "") for each in arguments]
        if may_reify and (not is_true or self.random.random() < 0.3):
            name += "_imp" if is_true and self.random.random() < 0.3 else "_reif"
            control = f"b{len(self.constraints)}"
            self.declarations.append(f"var bool: {control};")
            words.append(control)
            if self.random.random() < 0.8:
                truth = str(is_true).lower()
                self.constraints.append(f"constraint bool_eq({control}, {truth});")
        elif not is_true:
            return
        self.constraints.append(f"constraint {name}({', '.join(words)});")

    def corner(self, name, value):
        """Leave a variable few values but its own, so that losing that one shows in the verdict."""
        near = clamped(value)
        if value >= -TOP and self.random.random() < 0.6:
            self.post("int_le", [clamped(near - self.random.randint(0, 1)), name])
        if value <= TOP and self.random.random() < 0.6:
            self.post("int_le", [name, clamped(near + self.random.randint(0, 1))])
        if value != near and self.random.random() < 0.5:
            is_negated = self.random.random() < 0.5
            self.post("int_eq" if is_negated else "int_ne", [name, near], not is_negated)

    def comparison(self):
        name, compare = self.random.choice([*COMPARISONS.items()])
        (x, a), (y, b) = self.operand(), self.operand()
        self.post(f"int_{name}", [x, y], compare(a, b))

    def linear(self):
        name = self.random.choice(["eq", "ne", "le"])
        terms = [self.operand() for _ in range(self.random.choice([1, 1, 2, 2, 3, 4]))]
        weights = [self.random.choice([1, -1, 1, -1, 2, -4]) for _ in terms]
        total = sum(weight * value for weight, (_, value) in zip(weights, terms, strict=True))
        constant = clamped(total + self.random.choice([0, 0, 1, -1]))
        if name == "eq" and self.random.random() < 0.5:
            constant = self.number()
            terms.append((self.variable(total - constant), 0))
            weights, total = [*weights, -1], constant
        arguments = [weights, [x for x, _ in terms], constant]
        self.post(f"int_lin_{name}", arguments, COMPARISONS[name](total, constant))

    def function(self):
        name, apply = self.random.choice([*FUNCTIONS.items()])
        (x, a), (y, b) = self.operand(), self.operand()
        if name == "pow":
            y = self.variable(b := self.random.randint(0, 3))
        if (result := apply(a, b)) is not None:
            self.post(f"int_{name}", [x, y, self.variable(result)])

    def member(self):
        x, value = self.operand()
        members = sorted({self.number() for _ in range(3)})
        if self.random.random() < 0.5:
            self.post("set_in", [x, set(members)], value in members)
        else:
            low, high = members[0], members[-1]
            self.post("set_in", [x, f"{low}..{high}"], low <= value <= high)

    def absolute(self):
        x, value = self.operand()
        self.post("int_abs", [x, self.variable(abs(value))])

    def element(self):
        (x, a), (y, b) = self.operand(), self.operand()
        at = self.random.randint(1, 2)
        self.post(
            "array_var_int_element", [self.variable(at), [x, y], self.variable([a, b][at - 1])]
        )

    def wide(self):
        (x, a), (y, b), (z, c) = self.operand(), self.operand(), self.operand()
        number, apart = self.number(), abs(a - b) >= 2
        count = self.variable([a, b].count(number))
        call = self.random.choice(
            [
                ("all_different", [[x, y, z]], len({a, b, c}) == 3),
                ("disjunctive", [[x, y], [2, 2]], apart),
                ("cumulative", [[x, y], [2, 2], [1, 1], z], c >= 2 - apart),
                ("lex_int", [[x, y], [y, z], 0], (a, b) < (b, c)),
                ("loads", [[x, y], [1, 1], [number], [count]], True),
                ("value_precede", [0, number, [x, y]], number not in (a, b)),
            ]
        )
        self.post(f"kcsat_{call[0]}", *call[1:], may_reify=False)


def verdict_on(text, encoding):
    """Some of these models creep through 2^64 values, and so end with no verdict."""
    return kcsat.solve(kcsat.parse_flatzinc(text), encoding=encoding, time_limit=0.2)


@pytest.mark.parametrize(
    ("encoding", "seeds"),
    [("auto", range(500)), ("lazy", range(500, 700)), ("log", range(60)), ("order", range(20))],
)
def test_no_verdict_denies_the_planted_solution(encoding, seeds):
    solved = 0
    for seed in seeds:
        planted = Planted(seed)
        try:
            result = verdict_on(planted.text(), encoding)
        except kcsat.KcsatError as error:
            if "too large" in str(error):
                continue
            raise
        assert result.status.name != "UNSATISFIABLE", planted.text()
        if result.status.name == "OPTIMAL":
            gain = result.objective - planted.values[planted.objective]
            assert planted.sign * gain >= 0, planted.text()
        solved += result.solution is not None
    assert solved >= len(seeds) // 20


@pytest.mark.parametrize("encoding", ["auto", "lazy", "log"])
@pytest.mark.parametrize(
    "text",
    [
        f"var int: x; constraint int_le({TOP}, x); constraint int_ne(x, {TOP}); solve satisfy;",
        f"""var {2**61 - 1}..{2**61}: b; var 0..7: e; var int: p;
        constraint int_pow(b, e, p); constraint int_lin_ne([1], [p], {TOP}); solve maximize e;""",
        f"""var {2**62}..{2**62 + 1}: a; var 0..1: b; var int: s; constraint int_le(s, {-TOP});
        constraint int_lin_eq([-4, 1, -1], [a, b, s], 0); solve satisfy;""",
        f"""var 1..2: a; var 0..1: b; var int: s; var bool: c;
        constraint int_lin_eq([{TOP - 1}, 1, -1], [a, b, s], 0); constraint int_eq_reif(s, 7, c);
        constraint int_eq_reif(s, {TOP - 1}, c); solve maximize a;""",
    ],
    ids=["unequal", "power", "sum", "index"],
)
def test_solutions_beyond_the_edge_leave_the_question_open(text, encoding):
    assert verdict_on(text, encoding).status.name in ("UNKNOWN", "SATISFIED")
