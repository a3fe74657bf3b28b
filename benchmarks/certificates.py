"""Times solving without a certificate, solving with one, and checking it.

Run it as `python benchmarks/certificates.py FILE.fzn...`. It uses free search and one process at a
time, and prints CPU seconds. Instances that stay open without a certificate are left out. It fails
if a certificate is rejected, or proves another result than the plain run's.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import NamedTuple

import click

KCSAT, FZN_KCSAT = (str(Path(sys.executable).with_name(name)) for name in ("kcsat", "fzn-kcsat"))


class Run(NamedTuple):
    output: str
    seconds: float
    megabytes: float


def measure(*command):
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as child:
        output = child.stdout.read().decode()
        usage = os.wait4(child.pid, 0)[2]
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return Run(output, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / unit)


def solve(file, seconds, *flags):
    return measure(FZN_KCSAT, "-f", "-s", "-t", str(int(1000 * seconds)), *flags, file)


def verdict_of(run):
    """In the words of `kcsat check`; None if the instance is still open."""
    objectives = re.findall(r"mzn-stat: objective=(\S+)", run.output)
    if "=====UNSATISFIABLE=====" in run.output:
        return "there is no solution"
    if not objectives:
        return "there is a solution" if "----------" in run.output else None
    is_closed = "==========" in run.output
    return f"its solution is optimal, with the objective {objectives[-1]}" if is_closed else None


@click.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False))
@click.option("--seconds", default=20.0, help="The time limit without a certificate.")
@click.option("--certified-seconds", default=100.0, help="The time limit with one.")
def main(files, seconds, certified_seconds):
    click.echo(f"{'':24}{'plain':>8}{'certified':>10}{'check':>8}{'file MB':>9}{'peak MB':>9}")
    closed, rows, faults = 0, [], []
    for file in files:
        name, plain = Path(file).stem[:23], solve(file, seconds)
        if (verdict := verdict_of(plain)) is None:
            continue
        closed += 1
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "certificate")
            certified = solve(file, certified_seconds, "--certificate", path)
            if verdict_of(certified) is None:
                click.echo(f"{name:24}{plain.seconds:8.2f}{'open':>10}")
                continue
            check = measure(KCSAT, "check", file, "--certificate", path)
            size = path.stat().st_size / 2**20
        if f"proved: {verdict}\n" not in check.output:
            faults.append(f"{name}: expected '{verdict}', but got: {check.output}")
            continue
        peak = max(certified.megabytes, check.megabytes)
        rows.append((certified.seconds / plain.seconds, check.seconds / certified.seconds, peak))
        times = f"{plain.seconds:8.2f}{certified.seconds:10.2f}{check.seconds:8.2f}"
        click.echo(f"{name:24}{times}{size:9.1f}{peak:9.0f}")
    click.echo(f"certified and checked: {len(rows)} of {closed}")
    if rows:
        solving, checking, peaks = zip(*rows, strict=True)
        click.echo(f"median ratio of solving with a certificate to without: {median(solving):.2f}")
        click.echo(f"median ratio of checking to that solving: {median(checking):.2f}")
        click.echo(f"peak memory: {max(peaks):.0f} MB")
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
