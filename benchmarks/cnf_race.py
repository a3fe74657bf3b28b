"""Times the built-in engine against the `minisat` and `cadical` commands on DIMACS files.

Times are CPU seconds of whole processes, start-up and reading included. A run that reaches the
limit counts as the limit. The exit status is 1 if two solvers disagree or one fails.
"""

import argparse
import resource
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean

COMMANDS = {
    "kcsat": [sys.executable, "-m", "mzn_kcsat.cli.main", "solve"],
    "minisat": ["minisat", "-verb=0"],
    "cadical": ["cadical", "-q", "-n"],
}
VERDICTS = {10: "SAT", 20: "UNSAT"}
# A file counts towards the means if MiniSat's time is in this range.
COUNTED_SECONDS = (1, 60)


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(solver: str, path: Path, limit: int) -> tuple[float, str | None]:
    before = children_seconds()
    status = subprocess.run(
        [*COMMANDS[solver], str(path)],
        stdout=subprocess.DEVNULL,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (limit, limit)),
    ).returncode
    seconds = children_seconds() - before
    if status in VERDICTS:
        return seconds, VERDICTS[status]
    if seconds < 0.9 * limit:
        sys.exit(f"{solver} failed on {path} with status {status}")
    return limit, None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE.cnf")
    parser.add_argument("--limit", type=int, default=60, help="CPU seconds for each run")
    parser.add_argument("--without", action="append", default=[], choices=["kcsat", "cadical"])
    arguments = parser.parse_args()
    solvers = [solver for solver in COMMANDS if solver not in arguments.without]
    for solver in solvers:
        if shutil.which(COMMANDS[solver][0]) is None:
            sys.exit(f"{solver} is not installed")

    print(f"{'file':40} {'answer':>6}", *[f"{solver:>8}" for solver in solvers])
    counted = []
    for path in arguments.files:
        runs = {solver: timed(solver, path, arguments.limit) for solver in solvers}
        verdicts = {verdict for _, verdict in runs.values() if verdict}
        if len(verdicts) > 1:
            sys.exit(f"the solvers disagree on {path}: {runs}")
        cells = [f"{seconds:7.2f}{' ' if verdict else '+'}" for seconds, verdict in runs.values()]
        print(f"{path.stem:40} {min(verdicts, default='?'):>6}", *cells, flush=True)
        seconds, verdict = runs["minisat"]
        if verdict and COUNTED_SECONDS[0] <= seconds <= COUNTED_SECONDS[1]:
            counted.append({solver: seconds for solver, (seconds, _) in runs.items()})

    print("{} files took minisat between {} and {} s".format(len(counted), *COUNTED_SECONDS))
    for peer in solvers[1:] if counted and "kcsat" in solvers else ():
        ratio = geometric_mean(times["kcsat"] / times[peer] for times in counted)
        print(f"kcsat's time over {peer}'s, in geometric mean: {ratio:.2f}")


if __name__ == "__main__":
    main()
