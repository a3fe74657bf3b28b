"""Every format that kcsat reads: samples, the command that reads one, and the same in process."""

import io
import os
from collections.abc import Callable
from contextlib import redirect_stdout
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from mzn_kcsat.backends.base import STEP_WORK
from mzn_kcsat.cli.decode import decode
from mzn_kcsat.compare.campaign.plan import Campaign
from mzn_kcsat.compare.campaign.results import open_log
from mzn_kcsat.compare.campaign.suites import SuiteInstance, read_suite
from mzn_kcsat.compare.report import tables
from mzn_kcsat.compare.report.scoring import Standings
from mzn_kcsat.consistency import check_refutation
from mzn_kcsat.dimacs.drat import check_drat
from mzn_kcsat.dimacs.text import read_dimacs
from mzn_kcsat.formats.reading import read_model
from mzn_kcsat.model.output import format_solution
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.paper import tables as paper_tables
from mzn_kcsat.paper.experiments import Results
from mzn_kcsat.search.solver import Budget, Solver
from support.clauses import model_of

TESTS = Path(__file__).resolve().parents[1]
_PIGEONS = TESTS / "dimacs/samples/pigeons.cnf"
_TRIANGLE = TESTS / "consistency/samples/triangle.fzn"
_MAPPED = TESTS / "encoding/samples/mixed-v1.cnf"
_ANSWER = TESTS / "encoding/samples/mixed-v1.answer"
_MOST_STEPS = 12


class Format(NamedTuple):
    file: str  # the name to save it under
    samples: list[str]  # from tests/
    comment: str | None  # what starts one
    command: tuple  # the arguments of `kcsat`, with {file} and {folder}
    result: Callable[[Path], object]  # what kcsat makes of a file

    def texts(self):
        return [(TESTS / sample).read_text(encoding="utf-8") for sample in self.samples]

    def arguments(self, path):
        return [str(word).format(file=path, folder=path.parent) for word in self.command]


def prepare(folder):
    """Put the files that the suite tables name in a folder."""
    for name in ("m.mzn", "größe.mzn"):
        (folder / name).write_text("int: n; var 0..n: x; solve maximize x;\n")
    (folder / "d.dzn").write_text("n = 3;\n")
    return folder


def _solved(path):
    model, outputs = read_model(str(path))
    solver = Solver(model, Settings())
    # A damaged model may well be a hard one.
    found = solver.solutions(budget=Budget(work=_MOST_STEPS * STEP_WORK))
    return [format_solution(outputs, each) for each in islice(found, _MOST_STEPS)], solver.status


def _decided(path):
    cnf = read_dimacs(path)
    return cnf.variable_count, cnf.literals, model_of(cnf)


def _decoded(cnf, answer):
    with redirect_stdout(io.StringIO()) as output:
        decode.callback(str(cnf), str(answer))
    return output.getvalue()


def _instances(path):
    return [
        (x.name, [os.path.relpath(file, path.parent) for file in x.files], x.kind, x.status, x.best)
        for x in read_suite(path)
    ]


def _reported(path):
    with open_log(path.parent) as log:
        results = log.results
    reports = []
    for key, result in results.items():
        instances = [SuiteInstance(key.instance, ())]
        standings = Standings(
            Campaign(instances, [key.solver], [key.seed], result.conditions), results
        )
        reports.append((tables.terminal_report(standings), tables.run_table(standings)))
    return results, reports


def _paper_tables(path):
    results = Results(path.parent)
    return results.outcomes, paper_tables.table_1(results)


_SOLVE = ("solve", "{file}")
_COMPARE = ("--solver", "kcsat", "-o", "{folder}")
FORMATS = {
    "flatzinc": Format(
        "model.fzn",
        [
            "formats/flatzinc/samples/tour.fzn",
            "formats/samples/predicates.fzn",
            "compare/samples/mixed.fzn",
        ],
        "%",
        _SOLVE,
        _solved,
    ),
    "json": Format("model.json", ["formats/flatzinc/samples/tour.fzn.json"], None, _SOLVE, _solved),
    "wcsp": Format("model.wcsp", ["compare/samples/shared.wcsp"], None, _SOLVE, _solved),
    "cp": Format(
        "model.cp",
        ["compare/samples/seating.cp", "formats/samples/formulas.cp"],
        "#",
        _SOLVE,
        _solved,
    ),
    "dimacs": Format(
        "model.cnf",
        ["dimacs/samples/pigeons.cnf", "encoding/samples/mixed-v1.cnf"],
        "c",
        _SOLVE,
        _decided,
    ),
    "drat": Format(
        "proof.drat",
        ["dimacs/samples/pigeons.v1.drat"],
        "c",
        ("check", _PIGEONS, "--proof", "{file}"),
        lambda path: check_drat(_PIGEONS, path),
    ),
    "refutation": Format(
        "closure.proof",
        ["consistency/samples/triangle.v1.proof"],
        "%",
        ("check", _TRIANGLE, "--proof", "{file}"),
        lambda path: check_refutation(read_model(str(_TRIANGLE)).model, path),
    ),
    "map": Format(
        "mapped.cnf",
        ["encoding/samples/mixed-v1.cnf"],
        "c",
        ("decode", "{file}", _ANSWER),
        lambda path: _decoded(path, _ANSWER),
    ),
    "answer": Format(
        "answer.txt",
        ["encoding/samples/mixed-v1.answer", "formats/samples/competition.answer"],
        "c",
        ("decode", _MAPPED, "{file}"),
        lambda path: _decoded(_MAPPED, path),
    ),
    "suite": Format(
        "suite.csv",
        ["formats/samples/commas.csv", "formats/samples/semicolons.csv"],
        None,
        ("compare", "{file}", *_COMPARE),
        _instances,
    ),
    "results": Format(
        "results.jsonl",
        ["compare/samples/results.jsonl"],
        None,
        ("compare", "{folder}/m.mzn", "{folder}/d.dzn", *_COMPARE),
        _reported,
    ),
    "paper": Format(
        "results.json",
        ["paper/samples/results.v1.json"],
        None,
        ("paper", "--row", "2,2", "--solver", "none", "-o", "{folder}"),
        _paper_tables,
    ),
}
