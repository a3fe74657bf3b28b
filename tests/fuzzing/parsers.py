"""Feeds damaged samples to every reader, and carries on with whatever is accepted.

A case passes only by giving a result, or a KcsatError that is no InternalError. It is named by its
format and seed, which replay it. A crash or a hang ends the run, and leaves its input behind.
"""

import faulthandler
import random
import resource
import shutil
import signal
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

import click

from fuzzing.mutation import mutated
from mzn_kcsat.errors import InternalError, KcsatError
from mzn_kcsat.system.files import read_text
from mzn_kcsat.toolchain.tokens import calls_in, items_of
from support.formats import FORMATS, Format, prepare

_HANG_SECONDS = 20  # of processor time
_MOST_BYTES = 2**32
# Shares of a timed run, where they are not 1.
_SHARES = {"flatzinc": 6, "json": 3, "cp": 2}


def _cut_into_items(path):
    return [calls_in(item) for item in items_of(read_text(path))]


# MiniZinc reads models, but `kcsat explain` also cuts them up.
_MODELS = ["../examples/roster.mzn", "../examples/job-shop.mzn"]
TARGETS = FORMATS | {"minizinc": Format("model.mzn", _MODELS, "%", (), _cut_into_items)}


def outcome(result, path):
    signal.setitimer(signal.ITIMER_PROF, _HANG_SECONDS)
    try:
        result(path)
    except Exception as error:
        if isinstance(error, KcsatError) and not isinstance(error, InternalError):
            return "refused"
        traceback.print_exc(limit=-6)
        return "failed"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return "accepted"


def _fuzz(name, folder, first_seed, is_over):
    form, counts = TARGETS[name], Counter()
    texts, path = form.texts(), folder / form.file
    while not is_over(counts.total()):
        seed = first_seed + counts.total()
        rng = random.Random(f"{name} {seed}")
        data = mutated(rng, rng.choice(texts))
        path.write_bytes(data)
        verdict = outcome(form.result, path)
        counts[verdict] += 1
        if verdict == "failed":
            (folder / f"{seed}-{form.file}").write_bytes(data)
            click.echo(f"FAILED: {name} --seed {seed} --cases 1", err=True)
    path.unlink(missing_ok=True)
    return counts


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(TARGETS)))
@click.option("--minutes", type=float, help="Run for so much processor time, from a fresh seed.")
@click.option("--cases", type=int, default=200, help="Otherwise, run so many for each format.")
@click.option("--seed", type=int, help="The first seed.")
def main(names, minutes, cases, seed):
    if seed is None:
        seed = random.getrandbits(32) if minutes else 0
    folder = prepare(Path(tempfile.mkdtemp(prefix="kcsat-fuzz-")))
    click.echo(f"first seed: {seed}; inputs are in {folder}")
    resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
    faulthandler.enable()
    # This shows where it hangs, even in the kernel, and then lets the signal end the process.
    faulthandler.register(signal.SIGPROF, chain=True)
    shares = {name: _SHARES.get(name, 1) for name in names or TARGETS}
    failures = 0
    for name, share in shares.items():
        end = time.process_time() + 60 * (minutes or 0) * share / sum(shares.values())

        def is_over(done, end=end):
            return time.process_time() >= end if minutes else done >= cases

        counts = _fuzz(name, folder, seed, is_over)
        figures = (f"{counts[key]:>7} {key}" for key in ("accepted", "refused", "failed"))
        click.echo(f"{name:<11}{''.join(figures)}")
        failures += counts["failed"]
    if failures:
        raise SystemExit(1)
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
