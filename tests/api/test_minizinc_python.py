"""kcsat as a solver for the package `minizinc`, where it is not registered."""

import asyncio
import shutil

import minizinc
import pytest

import mzn_kcsat as kcsat
from support.endless import RULER, is_ruler


@pytest.fixture
def instance(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("APPDATA", str(tmp_path))
    solver = kcsat.minizinc_solver()
    solver.mznlib = str(shutil.copytree(solver.mznlib, tmp_path / "ma bibliothèque"))
    return minizinc.Instance(solver)


def test_solve_with_extra_flags(instance):
    instance.add_string("array [1..3] of var 1..3: x; constraint x[1] < x[2] /\\ x[2] < x[3];")
    result = instance.solve(consistency=1, random_seed=3, free_search=True)
    assert result["x"] == [1, 2, 3]
    assert int(result.statistics["consistencyValues"]) == 6
    with pytest.raises(minizinc.MiniZincError, match="variant of the direct encoding"):
        instance.solve(**{"no-amo": True})


def test_solve_async(instance):
    instance.add_string("var 1..9: x; constraint x mod 4 = 0; solve maximize x;")
    result = asyncio.run(instance.solve_async(encoding="order", processes=2))
    assert (result.status, result["x"]) == (minizinc.Status.OPTIMAL_SOLUTION, 8)


def test_solutions_arrive_while_search_goes_on(instance):
    instance.add_string(RULER)
    found = []

    async def take_one():
        async for result in instance.solutions(intermediate_solutions=True):
            found.append(result["mark"])
            asyncio.current_task().cancel()

    with pytest.raises(asyncio.CancelledError):
        asyncio.run(take_one())
    assert is_ruler(found[0])
