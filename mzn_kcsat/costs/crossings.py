"""Sees at a glance that a model has a large matrix of sums, and so is wide.

If 24 rows each cross 24 columns, any order of elimination must carry about 24 partial sums at once.
Sums that mostly overlap, such as running totals, do not count: those can share their partial sums.
"""

from collections import Counter, defaultdict

from mzn_kcsat.constraints.basic import Linear
from mzn_kcsat.model.constraint import TRUE, variable_of
from mzn_kcsat.presolve.simplify import Presolved

_SIDE = 24
_SAMPLE = 8
_MOST_SHARED = 0.15  # of the shorter of two sums that cross


def has_large_matrix(problem: Presolved) -> bool:
    aliases, domains = problem.aliases, problem.domains
    sums = [
        {variable_of(aliases.get(x, x)) for x in c.variables if domains[x].size > 1}
        for c in problem.constraints
        if type(c) is Linear and c.control == TRUE and len(c.variables) >= _SIDE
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
