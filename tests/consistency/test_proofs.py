"""Refutations: those that must pass, and every small change that must not."""

import re
from pathlib import Path

import pytest

from mzn_kcsat.consistency import check_refutation, k_closure
from mzn_kcsat.constraints.basic import UNEQUAL, Linear
from mzn_kcsat.errors import InputError
from mzn_kcsat.formats.flatzinc.reader import read_flatzinc
from mzn_kcsat.model.model import Model
from mzn_kcsat.paper import chain
from support.instances import random_instance
from support.oracle import brute_force

SAMPLES = Path(__file__).with_name("samples")
SAMPLE = (SAMPLES / "triangle.v1.proof").read_text()
TRIANGLE = read_flatzinc(str(SAMPLES / "triangle.fzn")).model


def refuted(seeds, path):
    for seed in seeds:
        model = random_instance(seed)
        if k_closure(model, 3, path).is_empty:
            yield model, path.read_text().splitlines()


def alterations(line):
    head, pairs = line.split(":")
    yield ""
    if pairs:
        rest, value = pairs.rsplit("=", 1)
        yield f"{head}:{rest}={int(value) + 1}"
    # Not for a given nogood, which another constraint may forbid in a shorter form.
    if pairs and "from " in head:
        yield f"{head}:{pairs.rsplit(' ', 1)[0]}"
    if "from " in head:
        yield f"{head.rsplit(' ', 1)[0]}:{pairs}"
        yield f"{head.rsplit(' ', 1)[0]} {head.split()[0]}:{pairs}"


def test_the_stored_sample_of_version_1_still_passes():
    assert check_refutation(TRIANGLE, SAMPLES / "triangle.v1.proof") == (2, 5)


def test_no_step_can_be_removed_or_altered(tmp_path):
    path, tried = tmp_path / "proof", 0
    for model, lines in refuted(range(1, 80), path):
        for at, line in enumerate(lines[:40]):
            for changed in alterations(line) if line[0].isdigit() else ():
                path.write_text("\n".join([*lines[:at], changed, *lines[at + 1 :]]))
                with pytest.raises(InputError):
                    check_refutation(model, path)
                tried += 1
    assert tried > 1000


def test_no_proof_passes_for_a_model_with_a_solution(tmp_path):
    path, tried = tmp_path / "proof", 0
    for model, _ in refuted(range(150), path):
        while not brute_force(model):
            model.constraints.pop()
        with pytest.raises(InputError, match=r"step \d+: no constraint .* forbids"):
            check_refutation(model, path)
        tried += 1
    assert tried > 30


def test_a_proof_for_smaller_domains_does_not_pass(tmp_path):
    assert k_closure(chain(2, 2), 3, tmp_path / "proof").is_empty
    with pytest.raises(InputError, match=r"no premise rules out x\[\d,\d\] = 2"):
        check_refutation(chain(2, 3), tmp_path / "proof")


def test_names_may_be_missing_repeated_or_hold_spaces(tmp_path):
    model = Model()
    x, y, z = (model.new_boolean(name) for name in ("1 in s", "1 in s", ""))
    for pair in ((x, y), (y, z), (x, z)):
        model.add(Linear((1, -1), pair, UNEQUAL, 0))
    k_closure(model, 2, tmp_path / "proof")
    assert check_refutation(model, tmp_path / "proof").width == 2


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        ("refutation 1", "refutation 2", ":1: the format's version is 2"),
        ("kcsat refutation 1", "hello", ":1: this is not a refutation"),
        ("width 2", "width 1", r"step \d+: it is wider than the stated width, 1"),
        ("width 2\n", "", ":2: expected 'width'"),
        ("variable 1 u", "variable 1 t", ":3: the model has no variable t"),
        ("variable 2 v", "variable 1 v", ":4: variable 1 is declared twice"),
        ("variable 2 v", "variable 2 u", "step .* two values for u"),
        ("variable 1 u\n", "", "variable 1 is not declared"),
        ("\n2 given", "\n1 given", ":7: step 1: an earlier step has the same number"),
        ("\n2 given", "\n2 trust", ":7: expected a variable or a step"),
        ("\n2 given", "\n" + "9" * 5000 + " given", ":7: expected a variable or a step"),
        (r"\n1 given: (\d)=\d", r"\n1 given: \1=7", ":6: step 1: 7 is not in the domain"),
        (r"\n1 given:.*", r"\n1 given:", ":6: step 1: no constraint .* forbids the empty"),
        (r"\n[^\n]*\n$", "\n", "ends without deriving the empty nogood"),
        ("(?s).*", "", "the file is empty"),
    ],
)
def test_a_fault_is_named_with_its_place(pattern, replacement, message, tmp_path):
    (tmp_path / "proof").write_text(re.sub(pattern, replacement, SAMPLE, count=1))
    with pytest.raises(InputError, match=message):
        check_refutation(TRIANGLE, tmp_path / "proof")


def test_spacing_comments_and_encodings_do_not_matter(tmp_path):
    text = "% a comment\n" + SAMPLE.replace(" ", " \t").replace("\n", " \r\n\r\n")
    (tmp_path / "proof").write_bytes(text.encode("utf-16"))
    assert check_refutation(TRIANGLE, tmp_path / "proof").width == 2
