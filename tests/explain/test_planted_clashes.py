"""Gecode judges what is printed, from a model that is rebuilt out of the printed text alone."""

import re

import pytest

from support.clashes import PLANTED
from support.commands import KCSAT, succeed
from support.minizinc import GECODE, Answer, solve


def members_in(output):
    """Each as its line, its loop indices, and its text."""
    for block in output.split("\n\n")[1:-1]:
        place, *lines = block.splitlines()
        text = [line.strip() for line in lines if line.startswith("    ")]
        loops = [line.removeprefix("  for ") for line in lines if line.startswith("  for ")]
        for indices in loops or [""]:
            yield int(re.match(r".*?\.mzn:(\d+):", place)[1]), indices, text


def as_constraint(indices, text):
    *headings, body = text
    if indices:
        chosen = re.sub(r", (?=\w+ = )", r" /\\ ", indices)
        body = f"if {chosen} then {body} else true endif"
    for heading in reversed(headings):
        ending = " else true endif" * heading.endswith("then") + " endif" * heading.endswith("else")
        body = f"{heading.replace('...', 'true')} ({body}){ending}"
    return f"constraint {body};"


def gecode_solves(declarations, constraints):
    done = solve("\n".join([declarations, *constraints]), solver=GECODE)
    answer = Answer.from_output(done.stdout)
    assert answer.solutions or answer.verdict == "=====UNSATISFIABLE=====", done.stderr
    return bool(answer.solutions)


@pytest.mark.parametrize("kind", PLANTED)
def test_the_set_is_unsatisfiable_and_minimal(kind, tmp_path):
    declarations, constraints, planted, goal = PLANTED[kind]
    model = tmp_path / "model.mzn"
    model.write_text("\n".join([constraints, declarations, goal]))
    output = succeed(KCSAT, "explain", model)
    members = list(members_in(output))
    assert [f"{line} {indices}".strip() for line, indices, _ in members] == planted
    assert "The set is minimal" in output
    for line, _, text in members:
        assert text[-1] in constraints.splitlines()[line - 1]
    named = [as_constraint(indices, text) for _, indices, text in members]
    assert not gecode_solves(declarations, named)
    for dropped in range(len(named)):
        assert gecode_solves(declarations, named[:dropped] + named[dropped + 1 :])
