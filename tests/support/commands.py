"""Runs the installed commands and the real MiniZinc."""

import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
KCSAT = str(Path(sys.executable).with_name("kcsat"))
FZN_KCSAT = str(Path(sys.executable).with_name("fzn-kcsat"))


def run(*command, timeout=120, **options):
    words = [str(word) for word in command]
    return subprocess.run(words, capture_output=True, text=True, timeout=timeout, **options)


def succeed(*command, **options):
    done = run(*command, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def refusal(*command, **options):
    """The message of a command that must fail cleanly."""
    done = run(*command, **options)
    assert done.returncode > 0, done.stdout
    assert "Traceback" not in done.stderr
    assert "bug in kcsat" not in done.stderr
    return done.stderr


def statistics(output):
    """The last value of each statistic."""
    lines = [line for line in output.splitlines() if line.startswith("%%%mzn-stat: ")]
    return dict(line.removeprefix("%%%mzn-stat: ").split("=", 1) for line in lines)
