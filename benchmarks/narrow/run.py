"""Solves each narrow model at its own size, and at ten times that.

Run it as `python benchmarks/narrow/run.py`, with kcsat registered. It prints the solver's CPU
seconds and memory, without flattening, and fails if a model stays open or has the wrong optimum.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
OPTIMA = {"band": 6586, "spins": -3133, "lamps": 172, "parity": None, "reservoir": 49725}
OPTIMA |= {"sites": 6185}


def solve(name, factor, folder):
    """The objective, and a cell of the table."""
    text = (HERE / f"{name}.mzn").read_text("utf-8")
    model = Path(folder) / f"{name}.mzn"
    model.write_text(re.sub(r"int: n = (\d+)", rf"int: n = {factor} * \1", text), "utf-8")
    subprocess.run(["minizinc", "-c", "--solver", "kcsat", "-I", HERE, model], check=True)
    before = sum(os.times()[2:4])
    command = ["fzn-kcsat", "-f", "-s", "-t", "60000", model.with_suffix(".fzn")]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    seconds = sum(os.times()[2:4]) - before
    if "==========" not in output and "UNSATISFIABLE" not in output:
        sys.exit(f"{name} at {factor} times its size is not closed")
    figures = dict(re.findall(r"mzn-stat: (\w+)=(\S+)", output))
    objective = int(figures["objective"]) if "objective" in figures else None
    return objective, f"width {figures.get('width', '-')}, {seconds:.1f} s, {figures['peakMem']} MB"


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name, optimum in OPTIMA.items():
            objective, small = solve(name, 1, folder)
            if objective != optimum:
                sys.exit(f"{name} has the optimum {optimum}, not {objective}")
            large = "" if name == "sites" else solve(name, 10, folder)[1]
            print(f"{name:10} | {small:30} | {large}", flush=True)


if __name__ == "__main__":
    main()
