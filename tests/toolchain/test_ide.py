"""What the MiniZinc IDE needs from a solver's configuration, and what it sends."""

import json

import pytest

from support.commands import CHECKOUT, run, succeed

JOB_SHOP = CHECKOUT / "examples" / "job-shop.mzn"
LONGEST_LABEL_IN_PANE = 30


def extra_flags(solver):
    described = run("minizinc", "--solver-json", solver)
    if described.returncode:
        pytest.skip(f"{solver} is not installed")
    return json.loads(described.stdout)["extraFlags"]


def test_labels_leave_room_for_the_values():
    assert all(len(label) <= LONGEST_LABEL_IN_PANE for _, label, _, _ in extra_flags("kcsat"))


@pytest.mark.parametrize(
    ("solver", "model"), [("kcsat", JOB_SHOP), ("toulbar2", CHECKOUT / "examples" / "sudoku.mzn")]
)
def test_adding_all_known_parameters_changes_nothing(solver, model):
    with_values = [flag for flag in extra_flags(solver) if flag[2] != "bool"]
    defaults = [word for flag, _, _, default in with_values for word in (flag, default)]
    assert "" in defaults
    solve = ("minizinc", "--solver", solver, "-i", model)
    assert succeed(*solve, *defaults) == succeed(*solve)
