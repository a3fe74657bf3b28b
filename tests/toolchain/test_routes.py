"""Each way to install kcsat, run for real in a new environment with an awkward path."""

import os
import re
import shutil
import sys
import zipfile
from pathlib import Path

import pytest

from mzn_kcsat import __version__
from support.commands import CHECKOUT, run, succeed

pytestmark = pytest.mark.routes
BUILD_SECONDS = 1800
NEWER = "99.0.0"


class User:
    """Someone with an empty home, and no kcsat on their PATH."""

    def __init__(self, tmp_path):
        self.home = tmp_path / "Zoë's home"
        self.model = self.home / "mes modèles" / "job shop é.mzn"
        self.model.parent.mkdir(parents=True)
        shutil.copy(CHECKOUT / "examples" / "job-shop.mzn", self.model)
        path = [folder for folder in os.get_exec_path() if not Path(folder, "kcsat").exists()]
        self.variables = os.environ | {"HOME": str(self.home), "PATH": os.pathsep.join(path)}
        for name in ("PYTHONPATH", "MZN_SOLVER_PATH", "XDG_DATA_HOME"):
            self.variables.pop(name, None)

    def run(self, *command, how=succeed):
        return how(*command, env=self.variables, cwd=self.model.parent, timeout=BUILD_SECONDS)

    def pip_install(self, folder, source):
        self.run(sys.executable, "-m", "venv", self.home / folder)
        self.run(self.home / folder / "bin" / "pip", "install", "--no-compile", source)
        return self.home / folder / "bin" / "kcsat"

    def registers_and_solves(self, kcsat):
        solvers = self.home / ".minizinc" / "solvers"
        self.run(kcsat, "register")
        once = {path: path.read_bytes() for path in solvers.iterdir()}
        self.run(kcsat, "register")
        assert {path: path.read_bytes() for path in solvers.iterdir()} == once
        self.solves()
        report = self.run(kcsat, "doctor")
        assert str(CHECKOUT) not in report
        return report

    def solves(self):
        answer = self.run("minizinc", "--solver", "kcsat", self.model)
        assert answer.endswith("finish = 32\n----------\n==========\n")

    def follows_the_doctor(self, kcsat, fault):
        done = self.run(kcsat, "doctor", how=run)
        assert done.returncode == 1
        found = re.search(f"FAULT .*{fault}.*\n +Fix: (.*)", done.stdout)
        assert found, done.stdout
        self.run("sh", "-c", found[1])
        self.run(kcsat, "doctor")


@pytest.fixture
def user(tmp_path):
    return User(tmp_path)


@pytest.fixture
def wheel(user):
    """The one that `make develop` built from the sdist."""
    (built,) = (CHECKOUT / "build" / "dist").glob("*.whl")
    return Path(shutil.copy(built, user.home))


def next_release(wheel):
    newer = wheel.with_name(wheel.name.replace(__version__, NEWER))
    with zipfile.ZipFile(wheel) as source, zipfile.ZipFile(newer, "w") as target:
        for name in source.namelist():
            data = source.read(name)
            if name.endswith(("mzn_kcsat/__init__.py", "METADATA", "RECORD")):
                data = data.replace(__version__.encode(), NEWER.encode())
            target.writestr(name.replace(__version__, NEWER), data)
    return newer


def test_wheel_through_an_upgrade_and_a_repair(user, wheel):
    kcsat = user.pip_install("env é", wheel)
    report = user.registers_and_solves(kcsat)
    assert re.search(r"env é/bin/python[\d.]*' -m pip install 'matplotlib", report)

    user.run(kcsat.with_name("pip"), "install", "--no-compile", next_release(wheel))
    user.solves()
    user.follows_the_doctor(kcsat, f"is for version {__version__}, and this is {NEWER}")
    assert f"kcsat {NEWER}" in user.run("minizinc", "--solvers")

    next(user.home.glob("env é/lib/*/*/mzn_kcsat/share/*/kcsat/fzn_circuit.mzn")).unlink()
    user.follows_the_doctor(kcsat, "lacks fzn_circuit.mzn")


def test_git(user):
    if not (CHECKOUT / ".git").exists():
        pytest.skip("this is not a git checkout")
    # Unoptimised, which takes a third of the time. The other routes have the optimised kernel.
    user.variables["SKBUILD_CMAKE_BUILD_TYPE"] = "None"
    user.registers_and_solves(user.pip_install("git é", f"git+{CHECKOUT.as_uri()}"))


def test_pipx(user, wheel):
    user.variables |= {"PIPX_HOME": str(user.home / "pipx"), "PIPX_BIN_DIR": str(user.home / "bin")}
    user.run(sys.executable, "-m", "pipx", "install", wheel)
    report = user.registers_and_solves(user.home / "bin" / "kcsat")
    assert "pipx inject mzn-kcsat 'matplotlib" in report
