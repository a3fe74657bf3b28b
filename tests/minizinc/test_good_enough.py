"""Stopping short of a proof, and saying how good the answer is."""

import json
import logging
import re

import pytest

import mzn_kcsat as kcsat
from mzn_kcsat.options.quantities import fraction, milliseconds
from support.commands import FZN_KCSAT, KCSAT, refusal, run, succeed
from support.endless import RULER

# Its solutions are 100, 101, 102 and so on, and the bound is 200.
CLIMB = """var 100..200: x :: output_var;
solve :: int_search([x], input_order, indomain_min, complete) maximize x;"""
SINK = CLIMB.replace("indomain_min", "indomain_max").replace("maximize", "minimize")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    (folder / "climb.fzn").write_text(CLIMB)
    (folder / "climb.mzn").write_text(CLIMB.replace(":: output_var", ""))
    (folder / "ruler.mzn").write_text(RULER.replace("24", "16"))
    succeed("minizinc", "--solver", "kcsat", "-c", folder / "ruler.mzn")
    return folder


@pytest.mark.parametrize(
    ("text", "options", "objective"),
    [
        (CLIMB, {"target": 120}, 120),
        (SINK, {"target": 120}, 120),
        (CLIMB, {"gap": 0.25}, 160),
        (SINK, {"gap": 0.2}, 125),
        (CLIMB, {"gap": 0.25, "target": 170}, 160),
    ],
)
def test_a_search_stops_at_the_first_solution_that_is_good_enough(text, options, objective):
    result = kcsat.solve(kcsat.parse_flatzinc(text), **options)
    assert (result.status, result.objective) == (kcsat.Status.SATISFIED, objective)
    assert result.gap == abs(result.bound - objective) / objective


def test_a_target_out_of_reach_leaves_the_search_to_its_proof():
    result = kcsat.solve(kcsat.parse_flatzinc(CLIMB), target=201, stall=600)
    assert (result.status, result.objective, result.gap) == (kcsat.Status.OPTIMAL, 200, 0)


def test_python_logs_each_solution_and_why_it_stopped(caplog):
    with caplog.at_level(logging.INFO, "mzn_kcsat"):
        kcsat.solve(kcsat.parse_flatzinc(CLIMB), target=102)
    events = [(each.progress.objective, each.progress.ending) for each in caplog.records]
    assert events == [(100, None), (101, None), (102, None), (102, "The target was reached")]


@pytest.mark.parametrize(
    "command",
    [
        [FZN_KCSAT, "climb.fzn"],
        [KCSAT, "solve", "climb.mzn"],
        ["minizinc", "--solver", "kcsat", "climb.mzn"],
    ],
)
def test_each_command_stops_with_no_claim(folder, command):
    options = ["--gap", "25%", "--target", "190", "--stall", "10m"]
    assert succeed(*command, *options, cwd=folder) == "x = 160;\n----------\n"


def test_a_float_objective_is_judged_and_logged_by_its_value(tmp_path):
    (tmp_path / "m.mzn").write_text(
        CLIMB.replace(":: output_var", "").replace("ize x", "ize x / 4")
    )
    done = run(KCSAT, "solve", "-v", "--target", "30.1", tmp_path / "m.mzn")
    assert done.stdout == "x = 121;\n----------\n"
    assert done.stderr.endswith("The target was reached: best 30.25, bound 50.0, gap 65.29%.\n")


def test_a_stall_ends_an_endless_search(folder):
    done = run(KCSAT, "solve", "-v", "--stall", "0.1s", folder / "ruler.mzn")
    best = re.search(r"(\d+)\];\n-{10}\n$", done.stdout)[1]
    *_, progress, last = done.stderr.splitlines()
    assert re.search(
        rf" s  solutions \d+, objective {best}, bound \d+, gap .*%.*found by", progress
    )
    assert re.search(rf" s  The search stalled: best {best}, bound \d+, gap [\d.]+%\.$", last)


@pytest.mark.parametrize(("flags", "count"), [("-t 2s", 1), ("-f -t 0.5s", 0), ("-n 1 -t 1m", 0)])
def test_free_search_is_suggested_when_annotations_run_out_of_time(folder, flags, count):
    done = run(FZN_KCSAT, *flags.split(), folder / "ruler.fzn")
    assert done.stderr.count("-f may do better") == count


def test_solve_takes_include_folders_and_an_output_mode(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "rule.mzn").write_text("constraint x > 2;")
    (tmp_path / "m.mzn").write_text('include "rule.mzn"; var 1..3: x; output ["no"];')
    output = succeed(KCSAT, "solve", "m.mzn", "-I", "lib", "--output-mode", "json", cwd=tmp_path)
    assert json.loads(output.removesuffix("----------\n")) == {"x": 3}
    assert "width: 0" in succeed(KCSAT, "width", "m.mzn", "-I", "lib", cwd=tmp_path)
    (tmp_path / "m.mzn").write_text('include "rule.mzn"; var 1..2: x;')
    assert "lib/rule.mzn:1" in succeed(KCSAT, "repair", "m.mzn", "-I", "lib", cwd=tmp_path)


def test_quantities():
    words = ["250", "250ms", "90s", "1.5m", "2h", "0.0001s"]
    assert [*map(milliseconds, words)] == [250, 250, 90_000, 90_000, 7_200_000, 1]
    assert fraction("5%") == fraction("0.05") == 0.05


@pytest.mark.parametrize(
    ("flag", "word"), [("-t", "5x"), ("--stall", "1.5"), ("--gap", "5"), ("--target", "low")]
)
def test_a_bad_quantity_is_refused(folder, flag, word):
    assert f"'{word}' is not a" in refusal(FZN_KCSAT, flag, word, folder / "climb.fzn")
