"""Registration and `kcsat solve`."""

import os
import shutil
import sys
import sysconfig
from pathlib import Path

import pytest

import mzn_kcsat
from mzn_kcsat.toolchain.library import library_folder
from support.commands import CHECKOUT, KCSAT, refusal, run, succeed
from support.minizinc import Answer

EXAMPLES = CHECKOUT / "examples"


def test_registration_from_an_environment_with_an_awkward_path(tmp_path):
    home, environment = tmp_path / "Zoë's home", tmp_path / "mes solveurs é"
    succeed(sys.executable, "-m", "venv", "--without-pip", environment)
    packages = Path(sysconfig.get_path("purelib", "posix_prefix", {"base": environment}))
    shutil.copytree(Path(mzn_kcsat.__file__).parent, packages / "mzn_kcsat")
    shutil.copytree(
        library_folder("kcsat").parent, packages / "mzn_kcsat/share/minizinc", dirs_exist_ok=True
    )
    (packages / "dependencies.pth").write_text("\n".join(sys.path))
    kcsat = [environment / "bin" / "python", "-m", "mzn_kcsat.cli.main"]
    script = environment / "bin" / "fzn-kcsat"
    script.write_text(f'#!/bin/sh\nexec "{kcsat[0]}" -m mzn_kcsat.cli.fzn "$@"\n', "utf-8")
    script.chmod(0o755)
    solvers = home / ".minizinc" / "solvers"
    options = {"env": os.environ | {"HOME": str(home)}, "cwd": tmp_path}
    solve = ["minizinc", "--solver", "kcsat", EXAMPLES / "sudoku.mzn"]

    succeed(*kcsat, "register", **options)
    assert (solvers / "org.kcsat.kcsat.msc").read_text("utf-8").count(str(environment)) == 2
    listed = succeed("minizinc", "--solvers", **options)
    assert "org.kcsat.kcsat" in listed
    assert "org.gecode.gecode" in listed
    assert succeed(*solve, **options).endswith("----------\n")

    (solvers / "other.msc").write_text('{"id": "other", "name": "other", "version": "1"}')
    succeed(*kcsat, "unregister", **options)
    assert [path.name for path in solvers.iterdir()] == ["other.msc"]
    assert run(*solve, **options).returncode


def test_solve_needs_no_registration(tmp_path):
    model, data = tmp_path / "my modèle.mzn", tmp_path / "my data.dzn"
    model.write_text('int: a; int: b; var a..b: x; solve satisfy; output ["got \\(x)\\n"];')
    data.write_text("a = 3;")
    unregistered = os.environ | {"HOME": str(tmp_path)}
    output = succeed(KCSAT, "solve", model, data, "-D", "b = 4;", "-a", env=unregistered)
    found = Answer.from_output(output)
    assert (sorted(found.solutions), found.verdict) == (["got 3\n", "got 4\n"], "==========")
    assert "`b'" in refusal(KCSAT, "solve", model, data)


@pytest.mark.parametrize("sample", ["tour.fzn", "tour.fzn.json"])
def test_solve_flatzinc(sample):
    output = succeed(
        KCSAT, "solve", CHECKOUT / "tests" / "formats" / "flatzinc" / "samples" / sample
    )
    assert "alias = 5;" in output
    assert output.endswith("----------\n==========\n")
