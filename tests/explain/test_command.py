import json
import signal
import subprocess
import sys

import pytest

from support.commands import CHECKOUT, KCSAT, refusal, run, succeed

# A market split problem, which is far beyond any search that a test could wait for.
HARD = """array [1..70] of var 0..1: x;
function int: weight(int: row, int: i) = (pow(7919 * row + 104729 * i, 2) mod 1000003) mod 100;
predicate split(int: rows) = forall (row in 1..rows) (
  2 * sum (i in 1..70) (weight(row, i) * x[i]) = sum (i in 1..70) (weight(row, i)) div 2 * 2
);
constraint split(8);
"""
# Refuted at once, but whether the last constraint is needed is the hard question.
EASY_TO_REFUTE = HARD + "constraint x[1] <= x[2];\nconstraint sum(x) <= 2;"


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return name

    return write


def flatzinc_of(model):
    flags = ["-c", "--no-output-ozn", "--output-fzn-to-stdout"]
    return succeed("minizinc", "--solver", "kcsat", *flags, model)


def blocks(output):
    return output.split("\n\n")[1:-1]


def test_a_satisfiable_model_is_not_optimised(write):
    model = HARD.replace("constraint split(8);", "solve maximize bool2int(split(8));")
    done = run(KCSAT, "explain", write("m.mzn", model))
    assert done.returncode == 3
    assert done.stdout == "The model is satisfiable, so there is nothing to explain.\n"


def test_a_refutation_while_flattening_names_the_whole_clash_across_files(write):
    write("my règles/more.mzn", 'include "last.mzn";\nconstraint :: "low" x <= most;')
    write("my règles/last.mzn", '% constraint false;\nconstraint (y = x) :: "same; \\(most)"')
    model = 'include "my règles/more.mzn";\nint: most; int: least; var 1..9: x; var 1..9: y;\n'
    write("m.mzn", model + "constraint y >= least;")
    write("d.json", '{"most": 3}')
    output = succeed(KCSAT, "explain", "m.mzn", "d.json", "-D", "least = 5;")
    assert output.startswith("The model is unsatisfiable; MiniZinc refutes it while flattening.\n")
    assert blocks(output) == [
        "m.mzn:3:\n    y >= least",
        'my règles/more.mzn:2: "low"\n    x <= most',
        'my règles/last.mzn:2: "same; 3"\n    y = x',
    ]


def test_an_index_over_variables_is_named_by_position(write):
    model = (
        "array [0..2] of var 1..3: x;\nconstraint forall (v in x) (v > 1);\nconstraint x[1] = 1;"
    )
    output = succeed(KCSAT, "explain", write("m.mzn", model))
    assert blocks(output)[0].endswith("\n  for v = element 2")


def test_declarations_that_clash(write):
    model = "var 1..3: x; constraint\nx > 1;\nvar 1..3: z = x + 10;"
    output = succeed(KCSAT, "explain", write("m.mzn", model))
    assert output.endswith("without any constraint item.\nMiniZinc notices it at m.mzn:3.\n")


def test_minimality_is_not_claimed_where_a_constraint_is_needed_to_flatten(write):
    model = "var int: x;\nconstraint x in 1..3;\nconstraint forall (v in dom(x)) (x != v);"
    done = run(KCSAT, "explain", write("m.mzn", model))
    assert done.returncode == 4
    assert "The set may not be minimal.\nIt could not be decided without m.mzn:2:" in done.stdout
    assert "\n    m.mzn:3" in done.stdout


def test_time_runs_out_before_anything_is_known(write):
    done = run(KCSAT, "explain", "-t", "300", write("m.mzn", HARD))
    assert done.returncode == 5
    assert done.stdout == "Time ran out before it was known whether the model has a solution.\n"


@pytest.mark.parametrize(("limit", "cause"), [(500, "Time ran out"), (0, "Interrupted")])
def test_a_stop_that_a_finaliser_swallows_is_repeated(limit, cause):
    program = f"""
import signal
from mzn_kcsat.system.stopping import until_stopped
from support.endless import swallow_one_interruption
stages = []
interrupt = lambda: {limit} or signal.raise_signal(signal.SIGTERM)
print(until_stopped(lambda: swallow_one_interruption(stages, interrupt), {limit}), *stages)"""
    done = run(sys.executable, "-c", program, cwd=CHECKOUT / "tests")
    assert (done.stdout, done.stderr) == (f"{cause} swallowed tidied\n", "")


def test_time_runs_out_with_a_set_in_hand(write):
    # Every row rules out its own escape at once, and any smaller set is a market split problem.
    escapes = "array [1..8] of var 0..1: escape; constraint sum(escape) >= 1;"
    model = escapes + HARD.replace("  2 * sum", "  100000 * escape[row] + 2 * sum")
    flat = write("m.fzn", flatzinc_of(write("m.mzn", model)))
    done = run(KCSAT, "explain", "-t", "3000", flat)
    assert done.returncode == 4
    assert "int_lin_eq(" in done.stdout
    assert done.stdout.endswith(
        "Time ran out. This is the smallest set so far, and it may not be minimal.\n"
    )


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_prints_the_smallest_set_so_far(write, number, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    command = [KCSAT, "explain", "-v", write("m.mzn", EASY_TO_REFUTE)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as job:
        assert "constraints in the clash: 3" in job.stderr.readline()
        job.send_signal(number)
        output, _ = job.communicate(timeout=60)
    assert job.returncode == 4
    assert "m.mzn:6:\n    split(8)\n" in output
    assert "m.mzn:8:\n    sum(x) <= 2\n" in output
    assert "Interrupted. This is the smallest set so far" in output
    assert [path.name for path in tmp_path.iterdir()] == ["m.mzn"]


def test_flatzinc(write):
    flat = """var 1..3: x; var 1..3: y; var bool: b;
    constraint int_le(x, y); constraint int_lt_reif(x, y, b) :: mzn_constraint_name("order");
    constraint int_times(x, x, y);
    constraint bool_eq(b,
                       true);
    solve minimize x;"""
    assert blocks(succeed(KCSAT, "explain", write("m.fzn", flat))) == [
        'm.fzn:2: "order"\n    int_lt_reif(x, y, b)',
        "m.fzn:3:\n    int_times(x, x, y)",
        "m.fzn:4:\n    bool_eq(b,\n      true)",
    ]


def test_flatzinc_in_json(write):
    flat = {
        "variables": {"x": {"type": "int", "domain": [[1, 9]]}},
        "constraints": [
            {"id": "set_in", "args": ["x", {"set": [[1, 2], [4, 4]]}]},
            {"id": "int_ne", "args": ["x", 7]},
            {"id": "int_lin_le", "args": [[-1], ["x"], -5]},
        ],
        "output": ["x"],
        "solve": {"method": "satisfy"},
    }
    assert blocks(succeed(KCSAT, "explain", write("m.json", json.dumps(flat)))) == [
        "m.json: constraint 1:\n    set_in(x, 1..2 union 4..4)",
        "m.json: constraint 3:\n    int_lin_le([-1], [x], -5)",
    ]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.mzn", "var 1..3: x;\nconstraint x > nowhere;", "m.mzn:2"),
        ("m.fzn", "var 1..3: x;\nconstraint int_lt(x);\nsolve satisfy;", "m.fzn:2"),
        ("m.cnf", "p cnf 1 1\n1 0\n", "only MiniZinc and FlatZinc"),
    ],
)
def test_faults_are_placed_in_the_users_file(write, name, text, message):
    assert message in refusal(KCSAT, "explain", write(name, text))
