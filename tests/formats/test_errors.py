"""Each kind of fault, for each command: one line that names it, and nothing left behind."""

import os
import re
import resource
import subprocess
import sys

import click
import pytest
from click.testing import CliRunner

from mzn_kcsat.cli.main import main
from mzn_kcsat.errors import InputError
from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from mzn_kcsat.system.files import write_whole
from support.commands import FZN_KCSAT, KCSAT, refusal, run, succeed
from support.formats import FORMATS, TESTS, prepare

TRIANGLE = TESTS / "consistency/samples/triangle.fzn"
PROOF = TESTS / "consistency/samples/triangle.v1.proof"
MAPPED, ANSWER = (TESTS / f"encoding/samples/mixed-v1.{kind}" for kind in ("cnf", "answer"))
HUGE = str(2**64)
COMMANDS = {name: main.get_command(None, name) for name in main.list_commands(None)}
pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")

# For each format: the fault, what is replaced in its first sample, by what, and the message.
FAULTS = {
    "flatzinc": [
        ("type", "set_in(x,odd)", "set_in(b,odd)", ":19: set_in: expected an integer, but 'b' is"),
        ("arity", "set_in(x,odd)", "set_in(x)", ":19: set_in takes 2 arguments, not 1"),
        ("name", "set_in(x,odd)", "set_in(x,even)", ":19: set_in: unknown name 'even'"),
        ("number", "-1..5", f"-1..{HUGE}", ":10: .* does not fit in 64 bits"),
    ],
    "json": [
        ("type", '"y", "b"]', '"y", "x"]', ":19: constraint 2: .* expected a Boolean, but 'x'"),
        ("arity", '"y", "b"]', '"y"]', ":19: constraint 2: int_lt_reif takes 3 arguments"),
        ("name", '"rhs": "x"', '"rhs": "z"', ":7: alias: unknown name 'z'"),
        ("number", "[3, 5]", f"[3, {HUGE}]", ":3: .* does not fit in 64 bits"),
    ],
    "wcsp": [
        ("type", "1 1 10", "1 one 10", ":5: expected a value's position, found 'one'"),
        ("arity", "2 1 2 0", "4 1 2 0", ":7: the arity .* must be at most 3"),
        ("name", "2 1 2 0", "2 1 7 0", ":7: a variable's number must be at most 2"),
        ("number", "1 1 10", f"1 1 {HUGE}", ":5: .* does not fit in 64 bits"),
    ],
    "cp": [
        ("type", "ann * 2", "ann / 2", ":8: the cost is 2.5, not an integer where ann = 5"),
        ("arity", "soft(4, ", "soft(", ":7: soft takes 2 arguments, not 1"),
        ("name", "ann * 2", "dan * 2", ":8: there is no variable dan"),
        ("number", "ann * 2", f"ann * {HUGE}", ":8: .* does not fit in 64 bits"),
    ],
    "dimacs": [
        ("type", " 0\n", " x 0\n", r":\d+: expected a literal, found 'x'"),
        ("arity", "p cnf", "p cnf 1", r":\d+: the header goes on"),
        ("name", " 0\n", " 99 0\n", r":\d+: literal 99 is beyond the header's"),
        ("number", " 0\n", f" {HUGE} 0\n", r":\d+: .* does not fit in 64 bits"),
    ],
    "drat": [
        ("type", " 0\n", " x 0\n", ":2: expected a literal, found 'x'"),
        ("number", " 0\n", f" {HUGE} 0\n", ":2: .* does not fit in 64 bits"),
    ],
    "refutation": [
        ("type", "2=1 3=1", "2=one 3=1", ":6: expected a variable or a step"),
        ("arity", "from 3 2:", "from 3:", ":9: step 4: no premise rules out u = 1"),
        ("name", "variable 3 w", "variable 3 z", ":5: the model has no variable z"),
        ("number", "2=1 3=1", f"2={HUGE} 3=1", f":6: .*{HUGE}"),
    ],
    "map": [
        ("type", '"id":2', '"id":"y"', ":3: .* expected an integer"),
        ("arity", "[[6,11]]", "[[6]]", ":3: .* expected a pair"),
        ("name", '"items":[3]', '"items":[9]', ":10: .* variable 9 is not described"),
        ("number", "[[100,", f"[[{HUGE},", ":3: .* does not fit in 64 bits"),
    ],
    "answer": [
        ("type", " -2 ", " two ", ":2: expected a verdict or literals: 'two'"),
        ("name", " -2 ", " -99 ", ":2: the CNF has no variable 99"),
        ("number", " -2 ", f" {HUGE} ", f":2: the CNF has no variable {HUGE}"),
    ],
    "suite": [
        ("type", "2.5", "many", ":3: best is 'many', which is not a number"),
        ("arity", "2.5,", "2,5,x", ":3: has more cells than the header"),
        ("name", ",m.mzn", ",n.mzn", ":3: there is no file .*n.mzn"),
        ("number", "2.5", HUGE, ":3: best: .* does not fit in 64 bits"),
    ],
    "results": [
        ("type", '"seed": 1', '"seed": "one"', ":1: has no valid 'seed'"),
        ("arity", "[0.4, 5]", "[0.4]", ":1: has no valid 'trace'"),
        ("name", "OPTIMAL", "BEST", ":1: has no valid 'status'"),
        ("number", '"seed": 1', f'"seed": {HUGE}', ":1: .* does not fit in 64 bits"),
    ],
    "paper": [
        ("type", '"seed": 1', '"seed": "one"', ": run 1 has no valid 'seed'"),
        ("number", '"seed": 1', f'"seed": {HUGE}', ":5: .* does not fit in 64 bits"),
    ],
}
# Where the first sample is cut, and the message.
CUTS = {
    "flatzinc": ("maximize", ":26: the file ends before its solve item does"),
    "json": ('"output"', ":23: invalid JSON.* cut short"),
    "wcsp": ("2 2 10", ":5: the file ends where .* cut short"),
    "cp": ("> gap", r":7: expected '\)', found the end of the line"),
    "dimacs": ("-1 ", r":\d+: there are only .* cut short"),
    "drat": (" 0\n", ":2: the last step does not end .* cut short"),
    "refutation": ("11 resolve", ": it ends without deriving the empty nogood"),
    "map": ("-16 2 0", r":\d+: there are only .* cut short"),
    "answer": ("-20", r": the assignment falsifies clause \d+"),
    "suite": ("and ", ":2: a quote is not closed; is the file cut short"),
    "paper": ('"minisat"', ":7: invalid JSON.* cut short"),
}
# A folder's results need not exist yet, and a campaign repeats the run whose line is torn.
OPTIONAL = ("results", "paper")
EMPTY = {"drat": ":1: the proof ends without", "answer": ": holds no answer", "results": None}
MODEL_COMMANDS = {
    "encode": ("-o", "{folder}/out.cnf"),
    "closure": ("-k", "2", "--proof", "{folder}/out.proof"),
    "width": (),
    "check": ("--proof", str(PROOF)),
}


def kcsat(*words):
    """The exit status and standard error. A fork spares the time that Python takes to start."""
    reader, writer = os.pipe()
    if (child := os.fork()) == 0:
        try:
            with open(os.devnull, "w") as sys.stdout, open(writer, "w", buffering=1) as sys.stderr:
                main(words)
        except SystemExit as end:
            os._exit(end.code or 0)
        finally:
            os._exit(99)
    os.close(writer)
    with open(reader) as errors:
        return errors.read(), os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def damaged(name):
    """Pairs of a file's bytes, or None for no file, and the message that it must get."""
    text = FORMATS[name].texts()[0]
    for _, old, new, message in FAULTS[name]:
        assert old in text
        yield text.replace(old, new, 1).encode(), message
    if name in CUTS:
        yield text[: text.index(CUTS[name][0])].encode(), CUTS[name][1]
    if message := EMPTY.get(name, ": the file is empty"):
        yield b"", message
    yield b"\x7fELF\2\1\1" + bytes(9) + bytes(range(256)), ": is a binary file"
    if name not in OPTIONAL:
        yield None, "(' does not exist|: cannot be read: No such file)"


def check_refused(words, path, data, message):
    path.unlink(missing_ok=True)
    if data is not None:
        path.write_bytes(data)
    before = set(path.parent.iterdir())
    if words[0] == FZN_KCSAT:
        errors = refusal(*words)
    else:
        errors, status = kcsat(*words)
        assert status in (1, 2), errors
    assert errors.count("Error: ") == 1, errors
    assert re.match(f"Error: .*{re.escape(path.name)}{message}", errors.splitlines()[-1]), errors
    assert set(path.parent.iterdir()) == before


@pytest.mark.parametrize("name", FORMATS)
def test_faults_in_each_format(name, tmp_path):
    path = prepare(tmp_path) / FORMATS[name].file
    for data, message in damaged(name):
        check_refused(FORMATS[name].arguments(path), path, data, message)


@pytest.mark.parametrize("name", ["flatzinc", "json", "wcsp", "cp"])
@pytest.mark.parametrize("command", MODEL_COMMANDS)
def test_faults_in_a_model_under_each_command(command, name, tmp_path):
    path = tmp_path / FORMATS[name].file
    rest = [word.format(folder=tmp_path) for word in MODEL_COMMANDS[command]]
    for data, message in damaged(name):
        check_refused([command, str(path), *rest], path, data, message)


@pytest.mark.parametrize("name", ["flatzinc", "json"])
def test_faults_in_a_model_to_explain(name, tmp_path):
    path = tmp_path / FORMATS[name].file
    for data, message in damaged(name):
        check_refused(
            ["explain", str(path)],
            path,
            data,
            message if data != b"" else ".* the file (is empty|ends before)",
        )


def test_faults_in_flatzinc_from_minizinc(tmp_path):
    for data, message in damaged("flatzinc"):
        check_refused([FZN_KCSAT, tmp_path / "m.fzn"], tmp_path / "m.fzn", data, message)


def test_a_message_is_one_short_line_whatever_the_file_holds():
    with pytest.raises(InputError) as caught:
        parse_flatzinc('{"solve": {"method": "\\u001b[2J\\n' + "x" * 10_000 + '"}}', "m")
    assert str(caught.value).startswith('m:1: unknown solve method "\\x1b[2J\\nxxx')
    assert len(str(caught.value)) < 700


PATH = 'mzn_path("/home/m.mzn|1|58|1|60|id|{};|0|0|0|0|il|1;")'
GRID = "array [1..2] of var int: x :: output_array([2..2,2..3]) = [1,X_INTRODUCED_0_];"
LET = 'mzn_path("C:\\\\m.mzn|2|1|2|9|ca|f;C:\\\\m.mzn|2|35|2|44|vd;std/a.mzn|7|1|7|2|l;")'
FLOAT_GRID = GRID.replace(" int", " float")
SQUARE = "constraint float_times(X_INTRODUCED_0_,X_INTRODUCED_0_,2.0);"


@pytest.mark.parametrize(
    ("items", "message"),
    [
        (f"var float: X_INTRODUCED_0_; {FLOAT_GRID} {SQUARE}", "'x[2,3]' is a continuous"),
        (f"var set of 1..9999999: X_INTRODUCED_0_; {GRID}", "'x[2,3]': a set with 9,999,999"),
        (f"var int: X_INTRODUCED_0_; {GRID} constraint bool_eq(X_INTRODUCED_0_,true);", "'x[2,3]'"),
        (f"var float: X_INTRODUCED_0_ :: {PATH.format('speed')}; {SQUARE}", "'element 2 of speed'"),
        (f"var set of int: X_INTRODUCED_0_ :: {LET};", "'the value at m.mzn:2.35' needs a finite"),
        ("var set of int: X_INTRODUCED_0_; var set of int: s = X_INTRODUCED_0_;", "'s' needs"),
    ],
    ids=range(6),
)
def test_messages_name_the_modellers_variable(items, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse_flatzinc(f"{items} solve satisfy;")


def test_an_unbounded_variable_is_named_from_its_path(tmp_path):
    (tmp_path / "m.fzn").write_text(
        f"var int: X_INTRODUCED_4_ :: {PATH.format('load')};"
        f"constraint int_times({2**62}, 4, X_INTRODUCED_4_); solve satisfy;"
    )
    assert "declare bounds for element 2 of load" in run(FZN_KCSAT, tmp_path / "m.fzn").stderr


def working_arguments(name, folder):
    prepare(folder)
    return {
        "solve": [TRIANGLE],
        "explain": [TRIANGLE],
        "repair": [TRIANGLE],
        "encode": [TRIANGLE, "-o", folder / "out.cnf"],
        "decode": [MAPPED, ANSWER],
        "closure": [TRIANGLE, "-k", 2],
        "width": [TRIANGLE],
        "check": [TRIANGLE, "--proof", PROOF],
        "paper": ["--row", "2,2", "--solver", "none", "-o", folder / "out"],
        "compare": [folder / "m.mzn", folder / "d.dzn", "--solver", "kcsat", "-o", folder / "out"],
    }.get(name, [])


def options_of(command, *kinds):
    return [x.opts[0] for x in command.params if isinstance(x.type, kinds) and x.opts[0][0] == "-"]


@pytest.mark.parametrize("name", COMMANDS)
def test_bad_option_values(name, tmp_path):
    words = [name, *map(str, working_arguments(name, tmp_path))]
    kinds = (click.types.IntParamType, click.types.FloatParamType, click.Choice)
    for flag in ["--no-such-option", *options_of(COMMANDS[name], *kinds)]:
        for value in ("many", "", "9" * 5000 + "x"):
            done = CliRunner().invoke(main, [*words, flag, value], catch_exceptions=False)
            assert done.exit_code == 2
            assert flag in done.output.partition("Error: ")[2]


@pytest.mark.parametrize("name", COMMANDS)
def test_options_beyond_64_bits_work_or_are_refused(name, tmp_path):
    words = [name, *map(str, working_arguments(name, tmp_path))]
    for flag in options_of(COMMANDS[name], click.types.IntParamType, click.types.FloatParamType):
        output, status = kcsat(*words, flag, str(10**400))
        assert status == 0 or (status == 2 and flag in output), (flag, output)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no device that is full")
@pytest.mark.parametrize("name", ["--help", *(x for x in COMMANDS if x != "encode")])
def test_output_that_cannot_be_written(name, tmp_path):
    # These two take seconds to reach their first line of output.
    is_slow = name in ("paper", "compare")
    command = [KCSAT, name, *map(str, ["--help"] if is_slow else working_arguments(name, tmp_path))]
    reader, writer = os.pipe()
    os.close(reader)
    home = {"HOME": str(tmp_path), "APPDATA": str(tmp_path)}
    with open("/dev/full", "wb") as full, open(writer, "wb") as closed:
        for output, cause in ((full, "No space left on device"), (closed, "Broken pipe")):
            done = subprocess.run(
                command, stdout=output, stderr=subprocess.PIPE, text=True, env=os.environ | home
            )
            assert done.returncode == 1
            assert done.stderr.endswith(f"Error: cannot write the results: {cause}\n")
            assert done.stderr.count("Error") == 1


@pytest.mark.parametrize(
    "words",
    [
        ("encode", TRIANGLE, "-o", "kept"),
        ("closure", TRIANGLE, "-k", 2, "--proof", "kept"),
        ("solve", TESTS / "dimacs/samples/pigeons.cnf", "--proof", "kept"),
        ("paper", "--row", "2,2", "--solver", "none", "-o", "."),
        ("register",),
    ],
    ids=lambda words: words[0],
)
def test_a_disk_that_fills_up_leaves_no_half_written_file(words, tmp_path):
    def leave_little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    (tmp_path / "kept").write_text("as it was")
    environment = os.environ | {"HOME": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
    errors = refusal(KCSAT, *words, cwd=tmp_path, preexec_fn=leave_little_room, env=environment)
    assert re.search(r"Error: \S+: cannot be written: File too large\n$", errors), errors
    own = [x for x in tmp_path.rglob("*") if x.is_file() and "matplotlib" not in str(x)]
    assert {path.name: path.read_text() for path in own} == {"kept": "as it was"}


def test_a_result_that_does_not_fit_is_taken_back(tmp_path):
    script = """
import pathlib, resource
from mzn_kcsat.compare.campaign.results import open_log
with open_log(pathlib.Path()) as log:
    resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))
    log.append(*log.results.values())
"""
    [line] = FORMATS["results"].texts()
    (tmp_path / "results.jsonl").write_text(line)
    done = run(sys.executable, "-c", script, cwd=tmp_path)
    assert "results.jsonl: cannot be written: File too large" in done.stderr
    assert (tmp_path / "results.jsonl").read_text() == line


def test_writing_keeps_links_and_pipes(tmp_path):
    (tmp_path / "link").symlink_to("target")
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)) as pipe:
        for name in ("link", "pipe"):
            with write_whole(tmp_path / name) as file:
                file.write("text")
        assert pipe.read() == (tmp_path / "target").read_text() == "text"
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "pipe").is_fifo()


def test_a_name_that_is_half_a_character_is_escaped(tmp_path):
    (tmp_path / "m.cnf").write_text(MAPPED.read_text().replace('"grid"', '"\\ud800"'))
    assert "\n\\ud800 = array2d(" in succeed(KCSAT, "decode", tmp_path / "m.cnf", ANSWER)


def test_a_name_that_the_terminal_cannot_show_is_escaped(tmp_path):
    (tmp_path / "m.fzn").write_text("var 1..2: 'λ'; solve satisfy;", encoding="utf-8")
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert "'\\u03bb'" in succeed(KCSAT, "width", tmp_path / "m.fzn", env=environment)
