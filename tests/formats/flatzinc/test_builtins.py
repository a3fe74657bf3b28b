"""Every FlatZinc builtin, in each form, against its meaning as the specification states it."""

import json
import operator
import random
from fractions import Fraction
from itertools import combinations, product
from math import isqrt, trunc

import pytest

from support.families import all_predicates
from support.flatzinc import accepted_by_the_check, printed_solutions


def weighted(weights, values):
    return sum(weight * value for weight, value in zip(weights, values, strict=True))


def element(index, array, result):
    return 1 <= index <= len(array) and array[index - 1] == result


def power(x, y, z):
    if abs(y) > 99:  # beyond 64 bits, only its sign and parity matter
        y = (98 + y % 2) * (1 if y > 0 else -1)
    return (x != 0 or y >= 0) and trunc(Fraction(x) ** y) == z


# By name: a letter for each argument, and the meaning. i, b and s are integers, Booleans and sets;
# n, t and d are the same but constant; a capital is an array.
MEANINGS = {
    "int_eq": ("ii", operator.eq),
    "int_ne": ("ii", operator.ne),
    "int_le": ("ii", operator.le),
    "int_lt": ("ii", operator.lt),
    "int_lin_eq": ("NIn", lambda a, x, c: weighted(a, x) == c),
    "int_lin_ne": ("NIn", lambda a, x, c: weighted(a, x) != c),
    "int_lin_le": ("NIn", lambda a, x, c: weighted(a, x) <= c),
    "int_plus": ("iii", lambda x, y, z: x + y == z),
    "int_abs": ("ii", lambda x, y: abs(x) == y),
    "int_times": ("iii", lambda x, y, z: x * y == z),
    "int_div": ("iii", lambda x, y, z: y != 0 and trunc(Fraction(x, y)) == z),
    "int_mod": ("iii", lambda x, y, z: y != 0 and x - y * trunc(Fraction(x, y)) == z),
    "int_pow": ("iii", power),
    "int_pow_fixed": ("ini", power),
    "int_max": ("iii", lambda x, y, z: max(x, y) == z),
    "int_min": ("iii", lambda x, y, z: min(x, y) == z),
    "array_int_maximum": ("iI", lambda m, x: max(x, default=None) == m),
    "array_int_minimum": ("iI", lambda m, x: min(x, default=None) == m),
    "array_int_element": ("iNi", element),
    "array_bool_element": ("iTb", element),
    "array_set_element": ("iDs", element),
    "array_var_int_element": ("iIi", element),
    "array_var_bool_element": ("iBb", element),
    "array_var_set_element": ("iSs", element),
    "array_var_int_element_nonshifted": ("iIi", element),
    "array_var_bool_element_nonshifted": ("iBb", element),
    "array_var_set_element_nonshifted": ("iSs", element),
    "bool2int": ("bi", operator.eq),
    "bool_eq": ("bb", operator.eq),
    "bool_ne": ("bb", operator.ne),
    "bool_not": ("bb", operator.ne),
    "bool_le": ("bb", operator.le),
    "bool_lt": ("bb", operator.lt),
    "bool_and": ("bb", operator.and_),
    "bool_or": ("bb", operator.or_),
    "bool_xor": ("bb", operator.xor),
    "array_bool_and": ("B", all),
    "array_bool_or": ("B", any),
    "array_bool_xor": ("B", lambda x: sum(x) % 2 == 1),
    "bool_clause": ("BB", lambda positive, negative: any(positive) or not all(negative)),
    "bool_lin_eq": ("NBi", lambda a, x, c: weighted(a, x) == c),
    "bool_lin_le": ("NBn", lambda a, x, c: weighted(a, x) <= c),
    "set_in": ("is", lambda x, s: x in s),
    "set_card": ("si", lambda s, n: len(s) == n),
    "set_eq": ("ss", operator.eq),
    "set_ne": ("ss", operator.ne),
    "set_subset": ("ss", operator.le),
    "set_superset": ("ss", operator.ge),
    "set_le": ("ss", lambda s, t: sorted(s) <= sorted(t)),
    "set_lt": ("ss", lambda s, t: sorted(s) < sorted(t)),
    "set_union": ("sss", lambda s, t, u: s | t == u),
    "set_intersect": ("sss", lambda s, t, u: s & t == u),
    "set_diff": ("sss", lambda s, t, u: s - t == u),
    "set_symdiff": ("sss", lambda s, t, u: s ^ t == u),
}


def equivalence(meaning):
    return lambda *arguments: meaning(*arguments[:-1]) == arguments[-1]


def implication(meaning):
    return lambda *arguments: meaning(*arguments[:-1]) or not arguments[-1]


def all_forms():
    plain = list(MEANINGS.items())
    # A connective may have its result as a last argument.
    plain += [
        (name, (letters + "b", equivalence(meaning)))
        for name, (letters, meaning) in MEANINGS.items()
        if name.endswith(("_and", "_or", "_xor"))
    ]
    for name, (letters, meaning) in plain:
        yield name, letters, meaning
        yield f"{name}_reif", letters + "b", equivalence(meaning)
        yield f"{name}_imp", letters + "b", implication(meaning)


def as_text(value):
    if isinstance(value, list):
        return "[" + ",".join(map(as_text, value)) + "]"
    if isinstance(value, frozenset):
        return "{" + ",".join(map(str, sorted(value))) + "}"
    return str(value).lower()


def as_json(value):
    if isinstance(value, list):
        return [*map(as_json, value)]
    return {"set": [[v, v] for v in sorted(value)]} if isinstance(value, frozenset) else value


def substituted(argument, values):
    if isinstance(argument, list):
        return [substituted(each, values) for each in argument]
    return values[argument] if isinstance(argument, str) else argument


class Case:
    """One call with random arguments: holes, negatives, repeats, constants and empty arrays."""

    MOST_ASSIGNMENTS = 150

    def __init__(self, name, letters, seed, numbers=range(-3, 5)):
        self.numbers = numbers
        self.name = name
        self.rng = rng = random.Random(f"{name} {letters} {seed}")
        self.variables = {}  # by name: the domain or universe, and all values
        self.assignments = 1
        length = rng.choice([0, 1, 2, 2, 3, 3])
        self.arguments = []
        for letter in reversed(letters):
            length = length if "_lin_" in name else rng.choice([0, 1, 2, 2, 3, 3])
            items = [self.scalar(letter.lower()) for _ in range(length if letter.isupper() else 1)]
            self.arguments.insert(0, items if letter.isupper() else items[0])

    def scalar(self, letter):
        rng = self.rng
        known = [name for name in self.variables if name[0] == letter]
        is_full = self.assignments > self.MOST_ASSIGNMENTS
        if known and (is_full or rng.random() < 0.2):
            return rng.choice(known)
        if letter in "ntd" or is_full or rng.random() < 0.2:
            if letter in "sd":
                return frozenset(rng.sample(range(-1, 4), rng.randrange(4)))
            return rng.choice(self.numbers) if letter in "in" else rng.random() < 0.5
        domain, values = None, [False, True]
        if letter == "i":
            domain = values = rng.sample(self.numbers, rng.randint(1, 7))
        elif letter == "s":
            domain = rng.sample(range(-1, 4), rng.choice([0, 1, 2, 3, 3]))
            values = [frozenset(c) for size in range(4) for c in combinations(domain, size)]
        name = f"{letter}{len(self.variables)}"
        self.variables[name] = domain, values
        self.assignments *= len(values)
        return name

    def text(self):
        lines = []
        for name, (domain, _) in self.variables.items():
            kind = "bool" if domain is None else as_text(frozenset(domain))
            lines.append(f"var {'set of ' * (name[0] == 's')}{kind}: {name}:: output_var;")
        lines.append(f"constraint {self.name}({as_text(self.arguments)[1:-1]});")
        return "\n".join([*lines, "solve satisfy;\n"])

    def json(self):
        kinds = {"i": "int", "b": "bool", "s": "set of int"}
        variables = {
            name: {"type": kinds[name[0]]}
            | ({} if domain is None else {"domain": [[v, v] for v in domain]})
            for name, (domain, _) in self.variables.items()
        }
        call = {"id": self.name, "args": as_json(self.arguments)}
        parts = {"variables": variables, "constraints": [call], "output": list(variables)}
        return json.dumps(parts | {"solve": {"method": "satisfy"}})

    def solutions(self, meaning):
        for row in product(*(values for _, values in self.variables.values())):
            values = dict(zip(self.variables, row, strict=True))
            if meaning(*substituted(self.arguments, values)):
                yield "".join(f"{name}={as_text(value)};\n" for name, value in values.items())


@pytest.mark.parametrize(
    ("name", "letters", "meaning"),
    [pytest.param(*form, id=f"{form[0]}/{len(form[1])}") for form in all_forms()],
)
def test_solution_sets(name, letters, meaning):
    satisfied = violated = 0
    for seed in range(16):
        case = Case(name, letters, seed)
        text = case.text() if seed % 4 else case.json()
        expected = sorted(case.solutions(meaning))
        found = printed_solutions(text, seed=seed)
        assert sorted(each.replace(" ", "") for each in found) == expected, text
        satisfied += len(expected)
        violated += case.assignments - len(expected)
    assert satisfied
    assert violated


@pytest.mark.parametrize("name", [name for name in MEANINGS if "i" in MEANINGS[name][0].lower()])
def test_nothing_wraps_around(name):
    letters, meaning = MEANINGS[name]
    for seed in range(30):
        # Larger coefficients, times such values, would pass the limit on sums.
        large = (2**31, 2**32, 2**53 + 1, 2**60 if "_lin_" in name else 2**63 - 1)[seed % 4]
        numbers = [0, 1, -1, 2, large, -large, large - 1, large // 2, -(large // 2), isqrt(large)]
        case = Case(name, letters, seed, numbers)
        found = [each.replace(" ", "") for each in printed_solutions(case.text())]
        assert sorted(found) == sorted(case.solutions(meaning)), case.text()


@pytest.mark.parametrize("name", MEANINGS)
def test_the_solution_check_accepts_exactly_the_solutions(name):
    for form, letters, meaning in all_forms():
        for seed in range(4 * (form.removesuffix("_reif").removesuffix("_imp") == name)):
            case = Case(form, letters, seed)
            assert sorted(accepted_by_the_check(case.text())) == sorted(case.solutions(meaning))


def test_every_builtin_has_a_meaning_here():
    # Globals and the predicates that steer a search have tests of their own.
    others = ("kcsat_", "fzn_assume", "fzn_on_restart_")
    builtins = {key for key in all_predicates() if not key[0].startswith(others)}
    assert builtins == {(name, len(letters)) for name, letters, _ in all_forms()}
