"""Random cases for each extension module, judged by brute force or a proof checker.

The tests' own seeds are fixed. These are fresh, for long runs under the sanitizers.
"""

import random
import tempfile
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

import click

from fuzzing.mutation import mutated
from mzn_kcsat.consistency import check_refutation, k_closure, singleton_closure
from mzn_kcsat.dimacs.drat import check_drat
from mzn_kcsat.errors import InputError
from mzn_kcsat.model.guidance import Branching, Choice, Selection
from mzn_kcsat.model.model import Objective
from support.clauses import cnf_of, model_of, random_clauses, satisfies, saved
from support.generators import KINDS, mixed_model, model_with
from support.instances import random_instance
from support.oracle import brute_force, optimum, solve_all
from support.relaxation import check_random_objectives, knapsacks, solve_relaxed


def _solve(rng, encodings, space, **settings):
    seed = rng.getrandbits(48)
    kind = rng.choice([None, rng.choice(list(KINDS))])
    model = mixed_model(seed, space) if kind is None else model_with(kind, seed, space)
    variables = rng.sample(range(len(model.domains)), len(model.domains))
    if rng.random() < 0.5:
        branching = Branching(variables, rng.choice(list(Selection)), rng.choice(list(Choice)))
        model.guidance.branchings = [branching]
    settings |= {"encoding": rng.choice(encodings), "seed": seed}
    expected = brute_force(model)
    assert solve_all(model, **settings) == expected
    model.objective = x, maximise = Objective(variables[0], rng.random() < 0.5)
    best = (max if maximise else min)((values[x] for values in expected), default=None)
    assert optimum(model, free_search=rng.random() < 0.5, **settings) == best


def native(rng, folder):
    _solve(rng, ("auto", "lazy"), 3000, check_explanations=rng.random() < 0.5)


def relaxation(rng, folder):
    seed = rng.getrandbits(48)
    if rng.random() < 0.2:
        model, best = knapsacks(seed, rng.choice([1, 10**4, 10**10]))
        assert solve_relaxed(model, seed)[0] == best
    else:
        check_random_objectives(mixed_model(seed, 500), seed)


def encoders(rng, folder):
    _solve(rng, ("direct", "support", "order", "log"), 500)


def closure(rng, folder):
    model, k = random_instance(rng.getrandbits(48)), rng.randint(1, 4)
    solutions = brute_force(model)
    found = k_closure(model, k, folder / "proof")
    if found.is_empty:
        assert check_refutation(model, folder / "proof").width <= k
    else:
        for nogood in found.nogoods():
            assert not any(all(values[x] == v for x, v in nogood) for values in solutions)
    assert not (solutions and singleton_closure(model).is_empty)
    assert solve_all(model, consistency=k, singleton=rng.random() < 0.5) == solutions


def cnf(rng, folder):
    size = rng.choice([8, 30, 90, 150])
    widths = rng.choice([(3,), (2, 3, 3, 3, 4, 5), (1, 2, *[3] * 20)])
    clauses = random_clauses(rng, size, round(size * rng.uniform(3, 5)), widths)
    proof = folder / "proof"
    truths = model_of(cnf_of(clauses, size), proof=str(proof), seed=rng.getrandbits(32))
    if truths is not None:
        assert satisfies(truths, clauses)
        return
    formula = saved(folder / "f.cnf", clauses, size)
    check_drat(formula, proof)
    for path in (proof, formula):
        path.write_bytes(mutated(rng, path.read_text()[:20_000]))
        with suppress(InputError):
            check_drat(formula, proof)


@click.command()
@click.option("--minutes", type=float, help="Run for so much processor time, from a fresh seed.")
@click.option("--cases", type=int, default=100, help="Otherwise, run so many for each module.")
@click.option("--seed", type=int, help="The first seed.")
def main(minutes, cases, seed):
    if seed is None:
        seed = random.getrandbits(32) if minutes else 0
    click.echo(f"first seed: {seed}")
    with tempfile.TemporaryDirectory() as folder:
        for done in count(1):
            for check in (native, relaxation, encoders, closure, cnf):
                try:
                    check(random.Random(seed), Path(folder))
                except Exception:
                    click.echo(f"{check.__name__} fails with --seed {seed} --cases 1", err=True)
                    raise
            seed += 1
            if time.process_time() >= 60 * minutes if minutes else done == cases:
                break
    click.echo(f"{done} cases passed for each of _native, _encoders, _closure and _cnf")


if __name__ == "__main__":
    main()
