"""The manual's sample is what the code gives."""

from support.commands import CHECKOUT


def test_the_documented_refutation_is_the_checked_sample():
    sample = CHECKOUT / "tests" / "consistency" / "samples" / "triangle.v1.proof"
    assert sample.read_text() in (CHECKOUT / "docs" / "proofs.md").read_text()
