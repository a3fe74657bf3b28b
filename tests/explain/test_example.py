from support.commands import CHECKOUT, KCSAT, succeed


def test_the_manual_shows_what_the_example_prints():
    output = succeed(KCSAT, "explain", "examples/timetable.mzn", cwd=CHECKOUT)
    assert output in (CHECKOUT / "docs" / "explain.md").read_text()
