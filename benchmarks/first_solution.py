"""Measures the time and memory from FlatZinc to a first solution, with free search.

Each argument is a model with an `int: n;`, then the sizes to try: queens.mzn:100,1000. With several
sizes, the last line gives the growth from the first to the last.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

LIMIT_MILLISECONDS = 60_000


def measure(model: str, size: int, folder: Path) -> tuple[float, float]:
    """Return seconds and megabytes."""
    flat = folder / "model.fzn"
    flatten = ["minizinc", "--solver", "kcsat", "-c", "--no-output-ozn", "--fzn", str(flat)]
    subprocess.run(
        [*flatten, "--allow-multiple-assignments", model, "-D", f"n={size};"], check=True
    )
    solver = Path(sys.executable).with_name("fzn-kcsat")
    command = [solver, "-f", "-s", "-n", "1", "-t", str(LIMIT_MILLISECONDS), flat]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    figures = dict(re.findall(r"mzn-stat: (\w+)=(\S+)", output))
    seconds = float(figures["initTime"]) + float(figures["solveTime"])
    return seconds if "----------" in output else float("inf"), float(figures["peakMem"])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for argument in sys.argv[1:]:
            model, _, sizes = argument.rpartition(":")
            rows = []
            for size in map(int, sizes.split(",")):
                rows.append(measure(model, size, Path(folder)))
                print(f"{Path(model).stem:14} {size:6} {rows[-1][0]:6.2f} s {rows[-1][1]:5.0f} MB")
            if len(rows) > 1:
                time, memory = (last / first for first, last in zip(rows[0], rows[-1], strict=True))
                print(f"{'':21} {time:6.1f} x {memory:5.1f} x", flush=True)


if __name__ == "__main__":
    main()
