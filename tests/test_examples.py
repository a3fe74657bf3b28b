"""What the examples print is a solution."""

import re

from support.commands import CHECKOUT, succeed
from support.minizinc import Answer


def solve(example, *flags):
    output = succeed("minizinc", "--solver", "kcsat", CHECKOUT / "examples" / example, *flags)
    return Answer.from_output(output)


def only_solution(example, *flags):
    [solution], verdict = solve(example, *flags)
    assert verdict == "=========="
    return solution.splitlines()


def test_sudoku():
    lines = only_solution("sudoku.mzn", "-a")
    rows = [digits for line in lines if (digits := re.findall(r"\d", line))]
    corners = [(top, left) for top in (0, 3, 6) for left in (0, 3, 6)]
    boxes = [[d for row in rows[r : r + 3] for d in row[c : c + 3]] for r, c in corners]
    for group in (*rows, *zip(*rows, strict=True), *boxes):
        assert sorted(group) == list("123456789")


# Gecode proves the same two optima.
def test_job_shop():
    *chart, finish = only_solution("job-shop.mzn")
    assert finish == "finish = 32"
    for minute in zip(*(row.split()[0] for row in chart), strict=True):
        jobs = [job for job in minute if job != "."]
        assert len(jobs) == len(set(jobs))


def test_roster():
    dates, *lines, refused = only_solution("roster.mzn")
    assert dates.split()[::6] == ["Mon", "Sun"]
    assert refused == "refused = 4"
    assert "".join(lines).count("*") == 4
    weeks = ["".join(re.findall("[DN-]", line)) for line in lines]
    assert not any(re.search("ND|[DN]{4}", week) for week in weeks)
    assert {"".join(sorted(day)) for day in zip(*weeks, strict=True)} == {"--DDDN"}


def test_chain():
    assert solve("chain.mzn", "-D", "w=3; d=6;") == ([], "=====UNSATISFIABLE=====")


# HiGHS proves the same optimum.
def test_lot_sizing():
    cost, *plans = only_solution("lot-sizing.mzn")
    assert cost == "cost 597.15"
    assert [round(sum(map(float, plan.split()))) for plan in plans] == [116, 88, 92]
