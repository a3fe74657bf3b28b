"""`kcsat paper`."""

import csv
import shutil
from pathlib import Path

import pytest

from mzn_kcsat.errors import InputError
from mzn_kcsat.paper import report
from mzn_kcsat.paper.experiments import Results, Trial, plan, run_jobs
from mzn_kcsat.paper.published import TABLE_1, captioned_growth, growth
from mzn_kcsat.paper.solvers import SOLVERS
from mzn_kcsat.system import extras
from support.commands import KCSAT, run

SAMPLE = Path(__file__).with_name("samples") / "results.v1.json"


def rows_of(path):
    return {(row["w"], row["d"]): row for row in csv.DictReader(path.read_text().splitlines())}


def test_the_command_writes_tables_and_a_figure_and_resumes(tmp_path):
    shutil.copy(SAMPLE, tmp_path / "results.json")
    done = run(KCSAT, "paper", "-o", tmp_path, "--row", "2,3", "--solver", "closure")
    assert done.returncode == 0, done.stderr
    progress = [line for line in done.stderr.splitlines() if line.startswith("[")]
    assert len(progress) == 4 * 5 - 2
    assert progress[0].startswith("[3/20] w=2 d=3 Minimised 1UIP, seed 3")
    first, second = rows_of(tmp_path / "table1.csv"), rows_of(tmp_path / "table2.csv")
    assert (len(first), len(second)) == (17, 16)
    assert first["2", "3"]["paper_minimised_restarts"] == "157"
    assert 120 < int(first["2", "3"]["minimised_restarts"]) < 200
    assert (first["2", "2"]["minisat_seconds"], first["2", "4"]["minimised_restarts"]) == (">3", "")
    assert second["2", "3"]["decision_runs"] == "5"
    assert all(row["clauses"] == row["paper_clauses"] for row in second.values())
    assert rows_of(tmp_path / "figure3.csv")["2", "10"]["growth"] == "114000"
    assert "<svg" in (tmp_path / "figure3.svg").read_text()
    assert 'src="figure3.svg"' in (tmp_path / "report.html").read_text()


def test_without_matplotlib_the_page_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    shutil.copy(SAMPLE, tmp_path / "results.json")
    assert "mzn-kcsat[plots]" in report.write_report(Results(tmp_path), tmp_path).read_text()
    row = rows_of(tmp_path / "table1.csv")["2", "3"]
    assert (row["minimised_seconds"], row["minimised_restarts"]) == ("0.500", "150")


@pytest.mark.parametrize("key", SOLVERS)
def test_each_installed_solver_refutes_the_smallest_chain(key):
    if not SOLVERS[key].is_installed():
        pytest.skip(f"{key} is not installed")
    assert SOLVERS[key].run(2, 2, 1, 100).finished


def test_a_solver_that_ran_out_of_time_is_tried_again_only_with_more(tmp_path):
    (tmp_path / "results.json").write_text(SAMPLE.read_text().replace("minisat", "closure"))
    results, told = Results(tmp_path), []
    jobs = [job for job in plan([(2, 2), (2, 3)], ["closure"]) if job.solver == "closure"]
    run_jobs(jobs, results, 3, told.append)
    assert told == []
    run_jobs(jobs, results, 4, told.append)
    assert len(told) == 10
    assert Results(tmp_path).outcomes[Trial("closure", 2, 2, 1)].finished


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "has version 2"),
        ("kcsat paper", "other", "was not written by"),
        ('"runs"', '"walks"', "no list of runs"),
        ("0.75", '"slow"', "run 2 has no valid 'seconds'"),
        ("0.75", "NaN", "run 2 has no valid 'seconds'"),
        ("]", "", r"results.json:\d+: invalid JSON"),
    ],
)
def test_damaged_results_are_refused(old, new, message, tmp_path):
    (tmp_path / "results.json").write_text(SAMPLE.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        Results(tmp_path)


def test_the_growth_curve_follows_the_published_restarts_and_the_captions_does_not():
    for row, figures in TABLE_1.items():
        restarts = int(figures["minimised.restarts"])
        assert 0.7 < growth(*row) / restarts < 1.3
        assert captioned_growth(*row) > 8 * restarts
