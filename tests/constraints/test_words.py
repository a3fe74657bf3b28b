"""Constraints that are read along a word, against their definitions."""

import random
from itertools import product

from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.encoding import lazy
from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from mzn_kcsat.presolve.simplify import presolve
from support.flatzinc import listed, solution_values


def random_word(rng):
    """The domains of some variables, their declarations, and a word that may repeat them."""
    domains = [sorted(rng.sample(range(-1, 3), rng.randint(1, 4))) for _ in range(3)]
    lines = [f"var {set(domain)}: x{at} :: output_var;" for at, domain in enumerate(domains)]
    return domains, lines, [rng.randrange(3) for _ in range(rng.randint(0, 4))]


def braced(values):
    return "{" + listed(values)[1:-1] + "}"


def totals_of_walks(letters, edges, accepting):
    walks = {(1, 0)}
    for letter in letters:
        walks = {
            (target, total + cost)
            for state, total in walks
            for source, label, target, cost in edges
            if source == state and letter in label
        }
    return {total for state, total in walks if state in accepting}


def test_every_walk_of_a_non_deterministic_automaton_with_costs():
    count = 0
    for seed in range(150):
        rng = random.Random(seed)
        domains, lines, word = random_word(rng)
        spread = rng.choice([0, 3])
        edges = [
            (
                *(rng.randrange(3), rng.sample(range(-1, 4), rng.randint(0, 3))),
                *(rng.randrange(3), rng.randint(-spread, spread)),
            )
            for _ in range(rng.randint(1, 10))
        ]
        accepting = rng.sample(range(3), rng.randint(0, 3))
        sources, labels, targets, costs = zip(*edges, strict=True)
        arrays = [f"x{at}" for at in word], sources, map(braced, labels), targets, costs
        arguments = ", ".join([*map(listed, arrays), "1", braced(accepting), "total"])
        lines += ["var -4..6: total :: output_var;", f"constraint kcsat_walk({arguments});"]
        expected = [
            (*values, total)
            for values in product(*domains)
            for total in sorted(totals_of_walks([values[at] for at in word], edges, accepting))
            if -4 <= total <= 6
        ]
        assert solution_values("\n".join([*lines, "solve satisfy;"])) == expected, seed
        count += len(expected)
    assert count > 500


def test_the_cheapest_walk_bounds_the_total_before_any_search():
    # Each place has a free step, but no two free steps follow each other.
    word = [f"x{at}" for at in range(20)]
    automaton = "[1,1,2], [{0},{1},{1}], [2,1,1], [0,5,5], 1, {1,2}"
    lines = [f"var 0..1: {x};" for x in word] + ["var 0..100: total;"]
    lines += [f"constraint kcsat_walk({listed(word)}, {automaton}, total);"]
    model, _ = parse_flatzinc("\n".join([*lines, "solve minimize total;"]))
    kernel = Kernel(model, lazy.encode(presolve(model), "auto"), 0)
    kernel.step()
    assert kernel.floor_of(model.objective.cost) == 50


def test_every_word_in_which_one_value_precedes_another():
    for seed in range(100):
        rng = random.Random(seed)
        domains, lines, word = random_word(rng)
        earlier, later = rng.randint(-1, 3), rng.randint(-1, 3)
        items = listed(f"x{at}" for at in word)
        lines += [f"constraint kcsat_value_precede({earlier}, {later}, {items});", "solve satisfy;"]
        expected = [
            values
            for values in product(*domains)
            for letters in [[values[at] for at in word]]
            if later not in letters or earlier in letters[: letters.index(later)]
        ]
        assert solution_values("\n".join(lines)) == expected, seed
