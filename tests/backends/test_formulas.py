"""Plain clauses on every engine: each model is evaluated, and each refutation checked."""

import random
from array import array
from collections import Counter

import pytest

from mzn_kcsat.backends.sat import BuiltinSat
from mzn_kcsat.dimacs.drat import check_drat
from mzn_kcsat.dimacs.proof import ProofDraft
from mzn_kcsat.dimacs.text import unpacked
from mzn_kcsat.errors import InternalError, KcsatError
from mzn_kcsat.kernel import _cnf
from support.clauses import (
    ENGINES,
    PROVING_ENGINES,
    cnf_of,
    is_satisfiable,
    model_of,
    pigeonhole,
    random_clauses,
    satisfies,
    saved,
)


def decide(tmp_path, clauses, variable_count=None, engine="builtin", **settings):
    proof = tmp_path / "proof"
    proof.unlink(missing_ok=True)
    proves = engine in PROVING_ENGINES
    cnf = cnf_of(clauses, variable_count)
    truths = model_of(cnf, engine=engine, proof=str(proof) if proves else None, **settings)
    assert proof.exists() == (proves and truths is None)
    if truths is not None:
        assert satisfies(truths, clauses)
    elif proves:
        assert proof.read_text().endswith("\n0\n")
        check_drat(saved(tmp_path / "f.cnf", clauses, variable_count), proof)
    return truths is not None


def circuit(rng, inputs, gates):
    """Conjunctions, which elimination treats specially, and some clauses over them."""
    clauses = []
    for output in range(inputs + 1, inputs + gates + 1):
        [operands] = random_clauses(rng, output - 1, 1, (1, 2, 2, 3))
        clauses += [[output, *[-at for at in operands]], *[[-output, at] for at in operands]]
    return clauses + random_clauses(rng, inputs + gates, 2 * inputs + gates // 3, (2, 3, 3, 3))


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_small_formulas_against_brute_force(tmp_path, preset):
    verdicts = Counter()
    for seed in range(200):
        rng = random.Random(seed)
        clauses = random_clauses(rng, 8, rng.randint(0, 45), (1, 2, 2, *[3] * 12, 4))
        verdict = decide(tmp_path, clauses, 8, preset=preset, seed=seed)
        assert verdict == is_satisfiable(clauses, 8), seed
        verdicts[verdict] += 1
    assert min(verdicts[True], verdicts[False]) > 30


def test_circuits(tmp_path):
    verdicts = Counter(
        decide(tmp_path, circuit(random.Random(seed), 10 + seed % 30, 20 + seed % 70))
        for seed in range(400)
    )
    assert min(verdicts[True], verdicts[False]) > 50


def test_elimination_removes_most_of_a_circuit():
    cnf = cnf_of(circuit(random.Random(0), 300, 600))
    simpler = unpacked(*_cnf.Simplifier(cnf.literals, cnf.variable_count, False).simplify())
    assert 0 < simpler.variable_count < cnf.variable_count / 2


def test_the_engines_agree_on_random_3_sat(tmp_path):
    verdicts = set()
    for seed in range(6):
        clauses = random_clauses(random.Random(seed), 170, 725)
        [verdict] = {decide(tmp_path, clauses, engine=engine) for engine in ENGINES}
        verdicts.add(verdict)
    assert verdicts == {False, True}


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"learning": "decision"},
        {"no_minimise": True, "restarts": "glue"},
        {"engine": "cadical"},
        {"engine": "glucose"},
    ],
)
def test_a_proof_long_enough_for_clauses_to_be_deleted(tmp_path, settings):
    assert not decide(tmp_path, pigeonhole(7), **settings)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("clauses", "verdict"),
    [([], True), ([[]], False), ([[1], [-1]], False), ([[2, -2], [3, 3]], True)],
)
def test_degenerate_formulas(tmp_path, engine, clauses, verdict):
    assert decide(tmp_path, clauses, engine=engine) == verdict


def test_a_false_model_is_withheld(monkeypatch):
    monkeypatch.setattr(BuiltinSat, "solution", lambda _: array("q", [1, 1, 0]))
    with pytest.raises(InternalError, match="violates clause 2"):
        model_of(cnf_of([[1], [-1, 2]]), preset="paper")


def test_a_proof_that_is_stopped_half_way_leaves_no_file(tmp_path, monkeypatch):
    draft = ProofDraft(str(tmp_path / "proof"))

    def stopped_text(cnf, comments):
        yield "p cnf 1 2\n"
        draft._is_abandoned = True
        yield "1 0\n"

    monkeypatch.setattr("mzn_kcsat.dimacs.proof.dimacs_text", stopped_text)
    with pytest.raises(KcsatError, match="stopped before the proof was written"):
        draft.publish(cnf_of([[1], [-1]]))
    assert not list(tmp_path.iterdir())
