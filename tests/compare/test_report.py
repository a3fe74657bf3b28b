"""The stored results, and what the report makes of them."""

import base64
import csv
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from mzn_kcsat.compare.campaign.plan import Campaign
from mzn_kcsat.compare.campaign.results import Conditions, open_log
from mzn_kcsat.compare.campaign.suites import SuiteInstance
from mzn_kcsat.compare.report import page, tables
from mzn_kcsat.compare.report.judging import judge
from mzn_kcsat.compare.report.scoring import Standings
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.system import extras

LINE = (Path(__file__).with_name("samples") / "results.jsonl").read_text()


def load(folder, text):
    (folder / "results.jsonl").write_text(text)
    with open_log(folder) as log:
        return list(log.results.values())


@pytest.fixture
def sample(tmp_path):
    return load(tmp_path, LINE)[0]


def standings_of(*results):
    names, solvers, seeds = (
        list(dict.fromkeys(keys)) for keys in zip(*(r.key for r in results), strict=True)
    )
    instances = [SuiteInstance(name, ()) for name in names]
    campaign = Campaign(instances, solvers, seeds, Conditions(20, None, True))
    return Standings(campaign, {result.key: result for result in results})


def test_format_1_is_read_and_written(sample, tmp_path):
    assert (*sample.key, sample.objective, sample.seconds) == ("knapsack", "kcsat", 1, 9, 1.9)
    with open_log(tmp_path / "new") as log:
        log.append(sample)
    assert log.path.read_text() == LINE


@pytest.mark.parametrize("text", [LINE + LINE[:50], LINE[:-1], f"\ufeff{LINE[:-1]}\r\n\r\n"])
def test_an_untidy_end_is_mended(text, tmp_path):
    assert len(load(tmp_path, text)) == 1
    assert (tmp_path / "results.jsonl").read_bytes() == LINE.encode()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LINE.replace('"format": 1', '"format": 2'), ":1: has format 2"),
        (LINE[:50] + "\n" + LINE, ":1: is not JSON"),
        (LINE.replace("1.9", '"1.9"'), ":1: has no valid 'seconds'"),
        (LINE.replace("1.9", "NaN"), ":1: has no valid 'seconds'"),
        (LINE * 2, ":2: repeats a run"),
    ],
    ids=["newer", "damaged", "mistyped", "not a number", "repeated"],
)
def test_other_faults_are_refused_and_left_alone(text, message, tmp_path):
    with pytest.raises(KcsatError, match=message):
        load(tmp_path, text)
    assert (tmp_path / "results.jsonl").read_text() == text


def test_one_campaign_at_a_time_writes_to_a_folder(tmp_path):
    with open_log(tmp_path), pytest.raises(KcsatError, match="another campaign"):
        load(tmp_path, "")


OPEN = {"status": "SAT", "seconds": 20.3}
NOTHING = {"status": "UNKNOWN", "objective": None, "check": None}


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ({"seconds": 1.9}, {"seconds": 3.2}, (0.75, 0.25)),
        ({"seconds": 0.9}, {"seconds": 1.1}, (1, 0)),
        ({"seconds": 0.1}, {"seconds": 0.9}, (0.5, 0.5)),
        ({"seconds": 19}, OPEN, (1, 0)),
        (OPEN, OPEN | {"objective": 8}, (1, 0)),
        (OPEN | {"kind": "min"}, OPEN | {"kind": "min", "objective": 8}, (0, 1)),
        (OPEN, OPEN | {"seconds": 2}, (0.5, 0.5)),
        (OPEN, NOTHING, (1, 0)),
        (NOTHING, NOTHING, (0, 0)),
        ({"check": "wrong"}, OPEN, (0, 1)),
        ({}, OPEN | {"objective": 10}, (0, 1)),
    ],
)
def test_the_challenge_rule(one, other, expected, sample):
    runs = [
        replace(sample, solver=solver, seed=seed, **changes)
        for solver, changes in (("a", one), ("b", other))
        for seed in (1, 2)
    ]
    standings = standings_of(*runs)
    assert (standings.score("a"), standings.score("b")) == expected


@pytest.mark.parametrize(
    ("known", "rival", "expected"),
    [
        ((), NOTHING | {"status": "UNSAT"}, ["ok", "wrong"]),
        ((), OPEN | {"objective": 10, "check": "unchecked"}, ["disputed", "unchecked"]),
        ((), OPEN | {"objective": 10, "check": "wrong"}, ["ok", "wrong"]),
        ((), OPEN | {"objective": 9.0000000001}, ["ok", "ok"]),
        (("SAT", 10), NOTHING, ["wrong", ""]),
        ((None, 10), NOTHING, ["wrong", ""]),
        ((None, 8), NOTHING, ["ok", ""]),
        (("OPTIMAL", 8), OPEN | {"check": "unchecked"}, ["disputed", "wrong"]),
        (("UNSAT",), NOTHING | {"status": "UNSAT"}, ["disputed", "wrong"]),
    ],
)
def test_contradictions(known, rival, expected, sample):
    runs = judge(SuiteInstance("knapsack", (), "max", *known), [sample, replace(sample, **rival)])
    assert [run.verdict for run in runs] == expected


def test_names_stay_text(sample, tmp_path):
    name = "=1+<b>$\\frac$\x1b"
    runs = [replace(sample, instance=name, solver=s, note=name, objective=-9) for s in (name, "_b")]
    standings = standings_of(*runs)
    html = page.render_page(standings, name)
    assert "<b>" not in html
    assert "=1+&lt;b&gt;" in html
    images = re.findall(r'src="([^"]*)"', html)
    assert len(images) == 3
    for image in images:
        svg = base64.b64decode(image.removeprefix("data:image/svg+xml;base64,"))
        words = "".join(ElementTree.fromstring(svg).itertext())
        assert name[:-1] in words
        assert "_b" in words
    tables.write_csv(tmp_path / "runs.csv", tables.run_table(standings))
    row = next(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))
    assert (row["instance"], row["objective"]) == ("'" + name, "-9")
    assert "\x1b" not in tables.terminal_report(standings)


def test_without_matplotlib_the_page_says_how_to_get_plots(sample, monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    html = page.render_page(standings_of(sample), "title")
    assert "mzn-kcsat[plots]" in html
    assert "<img" not in html
