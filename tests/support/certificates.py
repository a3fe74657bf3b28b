"""Random FlatZinc over every predicate, and certificates: written, taken apart or forged."""

import gzip
import json
import random
from array import array
from functools import partial

from mzn_kcsat.certificate import container
from mzn_kcsat.certificate.checking import check_certificate
from mzn_kcsat.certificate.meanings import MEANINGS
from mzn_kcsat.errors import InputError
from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from mzn_kcsat.kernel._native import Ledger
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.certifying.solver import CertifyingSolver
from support.flatzinc import listed

PREDICATES = sorted(key for key in MEANINGS if key[0] not in ("declared_elements", "fzn_assume"))


def solved(text, path, budget=None, favourite=None, **settings):
    """With a favourite, turns are short enough for tiny models, and that tactic gets most."""
    model = parse_flatzinc(text).model
    solver = CertifyingSolver(model, Settings(certificate=str(path), **settings))
    if favourite is not None:
        make_plan = solver._planner

        def line_up(plan, bench, thread):
            entries = plan.line_up(bench, thread)
            for entry in entries:
                entry.tactic.delay = 0
                entry.idle_share = 10_000 if entry.tactic.name == favourite else 1
            return entries

        def rehearse(*arguments):
            plan = make_plan(*arguments)
            return plan and plan._replace(line_up=partial(line_up, plan), first_turn=50)

        solver._planner = rehearse
    solver.solve(budget=budget)
    return solver


def frames_of(path):
    return list(container.read_frames(str(path)))


def write_frames(path, frames):
    stream = b"".join(container.packed(*frame) for frame in frames)
    path.write_bytes(container.FIRST_LINE + gzip.compress(stream, 1))
    return str(path)


def encoded(numbers):
    ledger = Ledger()
    ledger.write(array("q", numbers))
    return ledger.take()


def forged(path, text, steps, verdict="unsatisfiable", bound=None, solution=None, definitions=()):
    conclusion = {"verdict": verdict, "bound": bound, "solution": solution}
    contents = [text.encode(), json.dumps(definitions).encode(), encoded(steps)]
    contents.append(json.dumps(conclusion).encode())
    return write_frames(path, zip((b"M", b"D", b"S", b"C"), contents, strict=True))


def rejection(path):
    """The checker's message, or None if it accepts."""
    try:
        check_certificate(str(path))
    except InputError as error:
        return str(error)
    return None


class RandomFlatZinc:
    def __init__(self, seed, integers=4, booleans=3, sets=2, reach=4, length=4):
        self.random = rng = random.Random(seed)
        self.reach, self.length = reach, length
        self.domains = {f"x{at}": self.values(0.7) for at in range(integers)}
        self.names = {
            "i": list(self.domains),
            "b": [f"b{at}" for at in range(booleans)],
            "s": [f"s{at}" for at in range(sets)],
        }
        self.universes = {s: sorted(rng.sample(range(4), 3)) for s in self.names["s"]}
        self.calls = []

    def values(self, density):
        rng = self.random
        low = rng.randint(-self.reach // 2, 1)
        span = range(low, low + rng.randint(2, self.reach + 1))
        return span if rng.random() < density else sorted({low, *rng.sample(span, len(span) - 1)})

    def scalar(self, letter):
        rng = self.random
        if letter == "x":
            letter = rng.choice("sd")
        if self.names.get(letter) and rng.random() < 0.85:
            return rng.choice(self.names[letter])
        if letter in "bt":
            return rng.choice(["true", "false"])
        if letter in "sd":
            return braced(rng.sample(range(-1, 4), rng.randint(0, 4)))
        return rng.randint(-2, self.reach)

    def array(self, letter, count):
        names = self.names.get(letter, ())
        if count <= len(names) and self.random.random() < 0.6:
            return listed(self.random.sample(names, count))
        return listed(self.scalar(letter) for _ in range(count))

    def numbers(self, count, low, high):
        return listed(self.random.randint(low, high) for _ in range(count))

    def amounts(self, count):
        rng = self.random
        return listed(
            self.scalar("i") if rng.random() < 0.2 else rng.randint(0, 3) for _ in range(count)
        )

    def arguments(self, name, signature):
        rng, count = self.random, self.random.randint(1, self.length)
        given = [self.array(x.lower(), count) if x.isupper() else self.scalar(x) for x in signature]
        states, edges, flag = (
            rng.randint(1, self.length - 1),
            rng.randint(1, 2 * self.length - 2),
            rng.randint(0, 1),
        )
        if name.startswith("kcsat_table"):
            given[1] = self.array(signature[1].lower(), count * rng.randint(0, 12))
        elif name == "kcsat_regular":
            given[1:] = ["0..2", self.numbers(3 * states, 0, states), 1, f"{1 + flag}..{states}"]
        elif name == "kcsat_walk":
            ends = [self.numbers(edges, 0, states - 1) for _ in range(2)]
            given[1:7] = [
                ends[0],
                self.array("d", edges),
                ends[1],
                self.numbers(edges, -1, 2),
                0,
                "0..1",
            ]
        elif name in ("kcsat_reachable", "kcsat_tree", "kcsat_path"):
            given[:3] = [
                *(self.numbers(edges, 0, count - 1) for _ in range(2)),
                self.array("b", edges),
            ]
            given[4], given[-1] = 0, flag
        elif name in ("kcsat_circuit", "kcsat_subcircuit", "kcsat_inverse"):
            given[1::2] = [rng.randint(-1, 1) for _ in given[1::2]]
        elif name == "kcsat_cumulative" or name.startswith("kcsat_disjunctive"):
            given[1:3] = [self.amounts(count) for _ in given[1:3]]
        elif name.startswith("kcsat_lex"):
            given[1:] = [self.array(signature[0].lower(), rng.choice([count, count, 2])), flag]
        elif name == "kcsat_load_limits":
            given[3:] = [self.numbers(count, -2, 1), self.numbers(count, 0, 4)]
        return given

    def add(self, key=None):
        key = key or self.random.choice(PREDICATES)
        arguments = self.arguments(key[0], MEANINGS[key][0])
        self.calls.append(f"constraint {key[0]}({', '.join(map(str, arguments))});\n")

    def text(self, is_optimising=False):
        lines = [
            f"var {braced(values)}: {x} :: output_var;\n" for x, values in self.domains.items()
        ]
        lines += [f"var bool: {b} :: output_var;\n" for b in self.names["b"]]
        lines += [
            f"var set of {braced(u)}: {s} :: output_var;\n" for s, u in self.universes.items()
        ]
        if not is_optimising:
            return "".join([*lines, *self.calls, "solve satisfy;\n"])
        rng, terms = self.random, [*self.domains, *(f"n{b}" for b in self.names["b"])]
        lines += [f"var 0..1: n{b};\n" for b in self.names["b"]]
        lines.append("var -9999..9999: cost;\n")
        calls = [f"constraint bool2int({b}, n{b});\n" for b in self.names["b"]]
        weights = listed([*(rng.randint(-9, 9) for _ in terms), -1])
        calls.append(f"constraint int_lin_eq({weights}, {listed([*terms, 'cost'])}, 0);\n")
        goal = f"solve {rng.choice(['minimize', 'maximize'])} cost;\n"
        return "".join([*lines, *self.calls, *calls, goal])


def knapsack(seed, items=12, rows=3):
    """Hard enough for cuts and cores, and small enough to enumerate."""
    rng = random.Random(seed)
    names = [f"x{at}" for at in range(items)]
    lines = [f"var 0..{rng.choice([1, 1, 3])}: {x};" for x in names] + ["var 0..9999: gain;"]
    for _ in range(rows):
        weights = [rng.randint(2, 30) for _ in names]
        lines.append(f"constraint int_lin_le({weights}, {listed(names)}, {sum(weights) // 2});")
    gains = [rng.randint(1, 40) for _ in names]
    lines.append(f"constraint int_lin_eq({[*gains, -1]}, {listed([*names, 'gain'])}, 0);")
    return "\n".join([*lines, "solve maximize gain;"])


def tour(seed, size=9, predicate="kcsat_circuit"):
    """Points in clusters, which the relaxation would rather visit in separate loops."""
    rng = random.Random(seed)
    points = [(at // 3 * 30 + rng.randint(0, 12), rng.randint(0, 12)) for at in range(size)]
    nexts, legs = ([f"{kind}{at}" for at in range(size)] for kind in ("next", "leg"))
    lines = [f"var 1..{size}: {x};" for x in nexts] + [f"var int: {x};" for x in (*legs, "cost")]
    lines.append(f"constraint {predicate}({listed(nexts)}, 1);")
    for (x, y), following, leg in zip(points, nexts, legs, strict=True):
        costs = [abs(x - a) + abs(y - b) or 40 for a, b in points]
        lines.append(f"constraint array_int_element({following}, {costs}, {leg});")
    lines.append(f"constraint int_lin_eq({[1] * size + [-1]}, {listed([*legs, 'cost'])}, 0);")
    return "\n".join([*lines, "solve minimize cost;"])


def braced(values):
    return "{" + ", ".join(map(str, sorted(values))) + "}"
