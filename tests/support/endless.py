"""Models that give solutions at once and whose search never ends, and other work to interrupt."""

import time
from itertools import combinations

# A first ruler is found without a failure. Proving one the shortest would take years.
RULER = """include "all_different.mzn";
array [1..24] of var 0..2000: mark;
constraint forall (i in 2..24) (mark[i - 1] < mark[i]);
constraint all_different([mark[j] - mark[i] | i, j in 1..24 where i < j]);
solve :: int_search(mark, input_order, indomain_min) minimize mark[24];
"""
# The most pigeons that fit in 20 holes, which clause learning cannot prove. It encodes small.
PIGEONS = """array [1..21, 1..20] of var bool: sits;
constraint forall (h in 1..20, p, q in 1..21 where p < q) (not sits[p, h] \\/ not sits[q, h]);
solve maximize sum (p in 1..21) (exists (h in 1..20) (sits[p, h]));
"""


def is_ruler(marks):
    return len({b - a for a, b in combinations(marks, 2)}) == 24 * 23 // 2


def swallow_one_interruption(stages, interrupt=lambda: None):
    """Wait in a finaliser, whose exceptions Python discards, and then outside it."""

    def wait(seconds):
        for _ in range(int(100 * seconds)):
            time.sleep(0.01)

    class Doomed:
        def __del__(self):
            interrupt()
            wait(30)

    Doomed()
    stages.append("swallowed")
    try:
        wait(30)
        stages.append("never stopped")
    finally:
        wait(0.1)
        stages.append("tidied")
