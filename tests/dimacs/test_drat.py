"""The proof checker, against the definition of DRAT."""

import random
from collections import Counter
from pathlib import Path

import pytest

from mzn_kcsat.dimacs import drat
from mzn_kcsat.dimacs.drat import check_drat
from mzn_kcsat.errors import InputError
from support.clauses import is_satisfiable, random_clauses, saved

SAMPLES = Path(__file__).with_name("samples")
ALL_PAIRS = [[1, 2], [1, -2], [-1, 2], [-1, -2]]


def check(tmp_path, clauses, proof):
    (tmp_path / "proof").write_text(proof)
    return check_drat(saved(tmp_path / "f.cnf", clauses), tmp_path / "proof")


def test_a_proof_of_format_version_1_is_still_read():
    assert check_drat(SAMPLES / "pigeons.cnf", SAMPLES / "pigeons.v1.drat") > 0


def test_a_proof_may_define_new_variables(tmp_path):
    definition = "2000000000 -1 0\n-2000000000 1 0\n"
    assert check(tmp_path, ALL_PAIRS, f"{definition}2000000000 0\n0\n") == 3


@pytest.mark.parametrize(
    ("proof", "message"),
    [
        ("", ":1: the proof ends without reaching a conflict"),
        ("c\n0\n", ":2: lemma 1, the empty clause, does not follow"),
        ("d 2 1 0\n1 0\n0\n", ":2: lemma 1 neither follows"),
        ("3 0\n\n-3 0\n", ":3: lemma 2 neither follows"),
        ("1 0\n2", ":2: the last step does not end with 0"),
        ("1 d 0\n", ":1: expected a literal, found 'd'"),
        (f"{2**31} 0\n", ":1: a literal is too large"),
        ("c kcsat drat 2\n1 0\n0\n", ":1: the proof has format version 2"),
        ("a\2\0a\0", ": is a binary file.*only text DRAT"),
    ],
)
def test_the_first_bad_step_is_named(tmp_path, monkeypatch, proof, message):
    monkeypatch.setattr(drat, "_CHARACTERS_PER_CALL", 1)
    with pytest.raises(InputError, match=f"proof{message}"):
        check(tmp_path, ALL_PAIRS, proof)


def propagated(clauses, true):
    """The literals that unit propagation makes true, or None on a conflict."""
    while not any(-literal in true for literal in true):
        rests = [{at for at in clause if -at not in true} for clause in clauses]
        if not all(rests):
            break
        units = {at for rest in rests if len(rest) == 1 for at in rest}
        if units <= true:
            return true
        true = true | units
    return None


def kind_of(lemma, clauses):
    denied = {-literal for literal in lemma}
    if propagated(clauses, denied) is None:
        return "RUP"
    partners = [set(clause) - {-lemma[0]} for clause in clauses if -lemma[0] in clause]
    is_rat = all(propagated(clauses, denied | {-at for at in rest}) is None for rest in partners)
    return "RAT" if is_rat else "bad"


def test_random_proofs_are_judged_as_the_definition_says(tmp_path):
    seen = Counter()
    for seed in range(400):
        rng = random.Random(seed)
        original = random_clauses(rng, 6, rng.randint(15, 40))
        clauses, lines, verdict = list(original), [], "without reaching"
        while len(lines) < 30 and (units := propagated(clauses, set())) is not None:
            victim = rng.choice(clauses)
            if rng.random() < 0.15 and not units.intersection(victim):
                clauses.remove(victim)
                lines.append(["d", *reversed(victim)])
                continue
            [lemma] = random_clauses(rng, 7, 1, (1, 2, 3))
            kind = kind_of(lemma, clauses)
            if kind == "bad" and rng.random() < 0.9:
                continue
            seen[kind] += 1
            lines.append(lemma)
            if kind == "bad":
                verdict = f"proof:{len(lines)}: lemma"
                break
            clauses.append(lemma)
        proof = "".join(" ".join(map(str, line)) + " 0\n" for line in lines)
        if propagated(clauses, set()) is None:
            seen["refutation"] += 1
            check(tmp_path, original, proof)
            assert not is_satisfiable(original, 6)
        else:
            with pytest.raises(InputError, match=verdict):
                check(tmp_path, original, proof)
    assert min(seen[kind] for kind in ("RUP", "RAT", "bad", "refutation")) > 30
