"""MiniZinc's standard flags, and kcsat's own."""

import json
import sys

import click
import pytest

from mzn_kcsat.cli.configuration import generated_files
from mzn_kcsat.cli.fzn import read_plain_arguments, with_lapsed_limit
from mzn_kcsat.cli.options import with_options
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.options.table import OPTIONS
from mzn_kcsat.toolchain.configuration import installed_configuration
from support.commands import CHECKOUT, FZN_KCSAT, refusal, run, statistics, succeed
from support.minizinc import Answer, answer, solve

PAIRS = "var 1..4: x; var 1..4: y; constraint x < y; solve satisfy;"
CLIMB = "var 1..4: x; solve :: int_search([x], input_order, indomain_min) maximize x;"
QUEENS = """include "all_different.mzn";
array [1..12] of var 1..12: q;
constraint forall (slope in -1..1) (all_different([q[i] + slope * i | i in 1..12]));
solve :: int_search(q, input_order, indomain_random) satisfy;
"""


@pytest.mark.parametrize(
    ("flags", "count", "verdict"),
    [
        ("", 1, ""),
        ("-a", 6, "=========="),
        ("-n 4", 4, ""),
        ("-n 9", 6, "=========="),
        ("-a -f -p 2 -r -1 -t 100000", 6, "=========="),
    ],
)
def test_satisfaction(flags, count, verdict):
    found = answer(PAIRS, *flags.split())
    assert len(found.solutions) == len(set(found.solutions)) == count
    assert found.verdict == verdict


@pytest.mark.parametrize(
    ("flags", "values"), [("", [4]), ("-i", [1, 2, 3, 4]), ("-a", [1, 2, 3, 4])]
)
def test_optimisation(flags, values):
    found = answer(CLIMB, *flags.split())
    assert found == ([f"x = {v};\n_objective = {v};\n" for v in values], "==========")


def test_the_seed_decides_the_run():
    def trace(seed):
        output = solve(QUEENS, "-n", "3", "-r", seed, "--solver-statistics").stdout
        return [line for line in output.splitlines() if "Time" not in line and "Mem" not in line]

    first = trace(7)
    assert first == trace(7)
    assert first != trace(8)


def test_statistics_as_a_json_stream():
    lines = solve(CLIMB, "-s", "--json-stream").stdout.splitlines()
    messages = [json.loads(line) for line in lines if line]
    figures = {key: value for m in messages for key, value in m.get("statistics", {}).items()}
    assert figures["objective"] == figures["objectiveBound"] == figures["solutions"] == 4
    for key in (
        "nodes",
        "failures",
        "restarts",
        "propagations",
        "initTime",
        "solveTime",
        "peakMem",
    ):
        assert figures[key] >= 0
    assert [m["status"] for m in messages if m["type"] == "status"] == ["OPTIMAL_SOLUTION"]


def test_progress_goes_to_standard_error():
    done = solve(CLIMB, "--verbose-solving")
    assert "objective 4" in done.stderr
    assert Answer.from_output(done.stdout) == answer(CLIMB)


def test_statistics_of_a_model_refuted_before_search(tmp_path):
    (tmp_path / "m.fzn").write_text("var 1..2: x; constraint int_lt(2, x); solve minimize x;")
    output = succeed(FZN_KCSAT, "-s", tmp_path / "m.fzn")
    assert output.startswith("=====UNSATISFIABLE=====\n")
    assert statistics(output)["solutions"] == "0"


def words_for(option):
    value = option.choices[-1] if option.choices else "out" if option.placeholder == "FILE" else "3"
    return [option.flags[0]] + [value] * (not option.is_switch)


def test_every_flag_arrives(tmp_path):
    """MiniZinc silently keeps a flag that it has itself, even one that the solver declares."""
    echo = [sys.executable, "-c", "import sys; print('', *sys.argv[1:], file=sys.stderr)"]
    solver = tmp_path / "echo.msc"
    solver.write_text(json.dumps(installed_configuration() | {"executable": echo}))
    # These three depend on each other and on the goal; the tests above cover them.
    sent = [words_for(option) for option in OPTIONS if option.flags[0] not in ("-a", "-i", "-t")]
    words = [word for flag in sent for word in flag]
    output = solve(PAIRS, *words, "-t", "90000", solver=[solver]).stderr
    assert [flag for flag in [*sent, ["-t"]] if f" {' '.join(flag)} " not in output] == []


@pytest.mark.parametrize("option", OPTIONS, ids=lambda option: option.field)
def test_plain_reading_agrees_with_click(option):
    command = click.command()(with_options()(lambda **options: Settings(**options)))
    values = [*option.choices, "0", "3", "-1", "1.5", "", "nonsense", "²", "9" * 5000]
    read = 0
    for flag in option.flags:
        for words in ([flag], *([flag, value] for value in values)):
            if plain := read_plain_arguments([*words, "m.fzn"]):
                assert plain == ("m.fzn", command.main(words, standalone_mode=False))
                read += 1
    assert read or option.placeholder in ("FILE", "ADDRESS")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "Missing argument"),
        (["--encoding", "morse", "m.fzn"], "morse"),
        (["-n", "-2", "m.fzn"], "-2"),
        (["--nonsense", "m.fzn"], "--nonsense"),
        (["absent.fzn"], "absent.fzn: cannot be read"),
    ],
)
def test_bad_command_lines(words, cause):
    assert cause in refusal(FZN_KCSAT, *words)


def test_a_plain_run_imports_nothing_heavy(tmp_path):
    (tmp_path / "m.fzn").write_text("var 1..2: x; solve satisfy;")
    done = run(sys.executable, "-X", "importtime", FZN_KCSAT, "-a", "-r", "1", tmp_path / "m.fzn")
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "ply" in imported
    assert not imported & {
        "click",
        "minizinc",
        "networkx",
        "numpy",
        "psutil",
        "pysat",
        "subprocess",
    }


def test_generated_files_are_up_to_date():
    for path, text in generated_files(CHECKOUT).items():
        assert path.read_text() == text, "run python -m mzn_kcsat.cli.configuration"


def test_a_time_limit_that_flattening_overran_ends_the_search_at_once():
    words = with_lapsed_limit(["-r", "-15", "-t", "-15", "m.fzn"])
    assert words == ["-r", "-15", "-t", "1", "m.fzn"]
