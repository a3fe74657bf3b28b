"""Sends Ctrl-C to the process group of `kcsat solve model.mzn`, as a terminal does.

Each trial picks a random moment between 50 ms and twice the time to the first solution, so it may
fall in start-up, flattening, reading or search. The solver logs each solution that it finds, which
is how a lost one shows. MINIZINC names the driver. The exit status is 1 if any trial went wrong.
"""

import argparse
import os
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from itertools import combinations
from pathlib import Path

import psutil

MARKS = 24
# A first Golomb ruler is found at once, and better ones follow. A proof would take years.
MODEL = f"""include "all_different.mzn";
array [1..{MARKS}] of var 0..2000: mark;
constraint forall (i in 2..{MARKS}) (mark[i - 1] < mark[i]);
constraint all_different([mark[j] - mark[i] | i, j in 1..{MARKS} where i < j]);
solve :: int_search(mark, input_order, indomain_min) minimize mark[{MARKS}];
output ["\\(mark)\\n"];
"""
SECONDS_TO_STOP = 10
SOLVED, UNSOLVED = "printed the best solution", "had no solution yet"


def start(folder: Path) -> "subprocess.Popen[str]":
    return subprocess.Popen(
        [str(Path(sys.executable).with_name("kcsat")), "solve", "-v", str(folder / "ruler.mzn")],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(folder / "scratch")},
        start_new_session=True,
    )


def seconds_to_first_solution(folder: Path) -> float:
    started = time.monotonic()
    with start(folder) as process:
        assert process.stderr is not None
        next(line for line in process.stderr if "objective" in line)
        seconds = time.monotonic() - started
        process.terminate()
        process.communicate()
    return seconds


def trial(folder: Path, moment: float) -> tuple[str, str, float]:
    """Return the outcome, all that was printed, and the seconds from Ctrl-C to the exit."""
    with start(folder) as process:
        time.sleep(moment)
        family = [psutil.Process(process.pid)]
        family += family[0].children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        sent = time.monotonic()
        try:
            # The log's pipe stays open for as long as MiniZinc lives, too.
            output, log = process.communicate(timeout=SECONDS_TO_STOP)
        except subprocess.TimeoutExpired:
            for member in family:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
            return "hung, or ignored Ctrl-C", "", SECONDS_TO_STOP
    seconds = time.monotonic() - sent
    left = list((folder / "scratch").iterdir())
    outcome = "left files behind" if left else judge(process.returncode, output, log)
    return outcome, output + log, seconds


def judge(status: int, output: str, log: str) -> str:
    if "Traceback" in log:
        return "printed a traceback"
    if status != 0:
        return f"exited with status {status}"
    found = [int(value) for value in re.findall(r"objective (\d+)", log)]
    if output == "=====UNKNOWN=====\n":
        return "lost the best solution" if found else UNSOLVED
    if not (printed := re.fullmatch(r"\[([\d, ]+)\]\n-{10}\n", output)):
        return "printed something other than one solution"
    marks = [int(mark) for mark in printed[1].split(",")]
    if len({b - a for a, b in combinations(marks, 2)}) != MARKS * (MARKS - 1) // 2:
        return "printed a wrong solution"
    return SOLVED if all(marks[-1] <= value for value in found) else "lost the best solution"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trials", type=int)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--earliest", type=float, default=0.05, help="in seconds")
    arguments = parser.parse_args()
    # A shell's background job ignores SIGINT, and so would every process that it starts.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    chance, outcomes, slowest = random.Random(arguments.seed), Counter[str](), 0.0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "ruler.mzn").write_text(MODEL)
        (folder / "scratch").mkdir()
        latest = 2 * seconds_to_first_solution(folder)
        for _ in range(arguments.trials):
            moment = chance.uniform(arguments.earliest, latest)
            outcome, printed, seconds = trial(folder, moment)
            outcomes[outcome] += 1
            slowest = max(slowest, seconds)
            if outcome not in (SOLVED, UNSOLVED):
                print(f"At {moment:.3f} s, it {outcome}:\n{printed}", flush=True)
    print(f"Ctrl-C from {arguments.earliest:.2f} to {latest:.2f} s; slowest exit {slowest:.2f} s")
    for outcome, count in outcomes.most_common():
        print(f"{count:5} {outcome}")
    sys.exit(1 if outcomes.keys() - {SOLVED, UNSOLVED} else 0)


if __name__ == "__main__":
    main()
