"""Whole models through the commands, on the engines of python-sat."""

import os
import signal
import subprocess

import pytest

from support.clauses import ENGINES, PROVING_ENGINES
from support.commands import CHECKOUT, FZN_KCSAT, KCSAT, statistics, succeed


def colouring(path, size):
    """A clique: a colouring is found at once, and refuting a better one is the pigeonhole."""
    nodes = range(size)
    lines = [f"var 1..{size}: x{node};" for node in nodes]
    lines.append(f"var 1..{size}: colours :: output_var;")
    lines += [f"constraint int_ne(x{one}, x{other});" for one in nodes for other in range(one)]
    # The detour through a remainder keeps any propagator from counting the pigeons.
    lines[:0] = [f"var 0..{size}: r{node};" for node in nodes]
    lines += [f"constraint int_mod(x{node}, {size + 1}, r{node});" for node in nodes]
    lines += [f"constraint int_le(r{node}, colours);" for node in nodes]
    path.write_text("\n".join([*lines, "solve minimize colours;", ""]))
    return path


@pytest.mark.parametrize("engine", ENGINES)
def test_the_bound_meets_the_optimum(tmp_path, engine):
    model = colouring(tmp_path / "m.fzn", 5)
    output = succeed(FZN_KCSAT, "--engine", engine, "--encoding", "direct", "-s", model)
    assert output.startswith("colours = 5;\n----------\n==========\n")
    assert statistics(output)["objectiveBound"] == "5"


@pytest.mark.parametrize(
    ("engine", "number"), [("cadical", signal.SIGINT), ("kissat", signal.SIGTERM)]
)
def test_a_signal_prints_the_best_solution(tmp_path, engine, number):
    model = colouring(tmp_path / "m.fzn", 30)
    command = [FZN_KCSAT, "--engine", engine, "--encoding", "direct", "-v", model]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, start_new_session=True, **pipes) as process:
        assert any("objective 30" in line for line in process.stderr)
        os.killpg(process.pid, number)
        assert process.stdout.read() == "colours = 30;\n----------\n"
    assert process.returncode == 0


@pytest.mark.parametrize("engine", PROVING_ENGINES)
def test_a_proof_through_minizinc_is_checked(tmp_path, engine):
    chain = [CHECKOUT / "examples" / "chain.mzn", "-D", "w=2;d=3;", "--encoding", "direct"]
    output = succeed(KCSAT, "solve", *chain, "--engine", engine, "--proof", "p", cwd=tmp_path)
    assert "=====UNSATISFIABLE=====" in output
    assert sorted(os.listdir(tmp_path)) == ["p", "p.cnf"]
    succeed(KCSAT, "check", "p.cnf", "--proof", "p", cwd=tmp_path)
