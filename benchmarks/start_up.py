"""Times MiniZinc's flattening against fzn-kcsat's way from FlatZinc to its first decision.

Each argument is a model and its data, as words for MiniZinc: 'model.mzn data.dzn', or
'model.mzn -D n=100'. Times are wall-clock seconds, the least of seven runs.
"""

import re
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RUNS = 7


def flatten(words: list[str], flat: Path) -> float:
    command = ["minizinc", "--solver", "kcsat", "-c", "--no-output-ozn", "--fzn", str(flat)]
    started = time.monotonic()
    subprocess.run([*command, *words], check=True, capture_output=True)
    return time.monotonic() - started


def start(flat: Path, seconds: float) -> tuple[float, float]:
    """Seconds from the start of the process until search begins, and peak megabytes."""
    solver = Path(sys.executable).with_name("fzn-kcsat")
    command = [str(solver), "-f", "-s", "-n", "1", "-t", str(int(1000 * seconds)), str(flat)]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    figures = dict(re.findall(r"mzn-stat: (\w+)=(\S+)", output))
    if "propagators" not in figures:
        return start(flat, 2 * seconds)
    return float(figures["initTime"]), float(figures["peakMem"])


def main() -> None:
    print("FlatZinc MB  flatten s  kcsat s  kcsat MB  model")
    with tempfile.TemporaryDirectory() as folder:
        flat = Path(folder, "model.fzn")
        for model in sys.argv[1:]:
            flattening = min(flatten(shlex.split(model), flat) for _ in range(RUNS))
            seconds, megabytes = min(start(flat, flattening + 0.3) for _ in range(RUNS))
            size = flat.stat().st_size / 1e6
            print(f"{size:11.2f} {flattening:10.2f} {seconds:8.2f} {megabytes:9.0f}  {model}")


if __name__ == "__main__":
    main()
