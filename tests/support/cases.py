"""The models in tests/cases. Each says which fault it looks for, and the right answer."""

import re

from support.commands import CHECKOUT

CASES = sorted((CHECKOUT / "tests" / "cases").glob("*.mzn"))


def expectation(case):
    """Either ("solutions", their number) or ("objective", the optimum)."""
    kind, value = re.search(r"^% expect: (\w+)=(-?\d+)$", case.read_text(), re.M).groups()
    return kind, int(value)
