"""Sees at a glance that a model has a large matrix of sums or clauses, and so is wide.

If 24 rows each cross 24 columns, any order of elimination must carry about 24 partial sums at once.
Sums that mostly overlap, such as running totals, do not count: those can share their partial sums.
"""

from collections import Counter, defaultdict

from mzn_kcsat.constraints.basic import Clause, Linear
from mzn_kcsat.model.constraint import variable_of
from mzn_kcsat.presolve.simplify import Presolved

_SIDE = 24
_SHORTEST = 12
_SAMPLE = 8
_MOST_SHARED = 0.15  # of the shorter of two sums that cross


def has_large_matrix(problem: Presolved) -> bool:
    aliases, domains = problem.aliases, problem.domains
    scopes = (
        c.operands()
        for c in problem.constraints
        if (type(c) is Linear and len(c.variables) >= _SHORTEST)
        or (type(c) is Clause and len(c.literals) >= _SHORTEST)
    )
    sums = [
        {variable_of(aliases.get(x, x)) for x in scope if domains[x].size > 1} for scope in scopes
    ]
    if len(sums) < 2 * _SIDE:
        return False
    users = defaultdict(list)
    for number, variables in enumerate(sums):
        for x in variables:
            users[x].append(number)

    def is_crossed(variables: set[int]) -> bool:
        shared = Counter(number for x in variables for number in users[x])
        return (
            sum(
                count <= _MOST_SHARED * min(len(variables), len(sums[number]))
                for number, count in shared.items()
            )
            >= _SIDE
        )

    sample = sums[:: len(sums) // _SAMPLE]
    return sum(map(is_crossed, sample)) >= 0.75 * len(sample)
