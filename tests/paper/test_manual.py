"""The manual's snippets and sample are what the code gives."""

import doctest

from support.commands import CHECKOUT


def test_the_snippets_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = str(CHECKOUT / "docs" / "paper.md")
    failed, attempted = doctest.testfile(page, module_relative=False, encoding="utf-8")
    assert failed == 0
    assert attempted > 30


def test_the_documented_refutation_is_the_checked_sample():
    sample = CHECKOUT / "tests" / "consistency" / "samples" / "triangle.v1.proof"
    assert sample.read_text() in (CHECKOUT / "docs" / "proofs.md").read_text()
