"""Negative-hyper-resolution (Jeavons and Petke's Definition 3) on clauses in DIMACS numbering.

One step resolves away all the positive literals of a clause, the nucleus, each against a side
clause that has only negative ones. The nucleus (1, 2) with the sides (-1, -3) and (-2, -4) gives
(-3, -4). The width of a derivation is the length of its longest resolvent. On the direct encoding,
width k refutes exactly what k-consistency does.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from mzn_kcsat.consistency.arguments import Clause, as_clause, require_at_least
from mzn_kcsat.errors import KcsatError

_MOST_RESOLVENTS = 1_000_000


def hyper_resolve(nucleus: Iterable[int], sides: Mapping[int, Iterable[int]]) -> Clause:
    """The resolvent of a clause with, for each of its positive literals x, a side that holds -x."""
    literals = as_clause(nucleus)
    positives = {literal for literal in literals if literal > 0}
    if positives != set(sides):
        raise KcsatError(f"one side clause is needed for each of {sorted(positives)}, and no more")
    resolvent = literals - positives
    for x in positives:
        side = as_clause(sides[x])
        if -x not in side or max(side) > 0:
            raise KcsatError(f"the side clause for {x} must hold {-x}, and no positive literal")
        resolvent |= side - {-x}
    return resolvent


def saturate(clauses: Iterable[Iterable[int]], k: int) -> set[Clause]:
    """The minimal negative clauses that are given, or have a derivation of width at most k.

    So the result holds the empty clause exactly if there is a refutation of width at most k.
    """
    require_at_least(0, k=k)
    given = set(map(as_clause, clauses))
    nuclei = [clause for clause in given if max(clause, default=0) > 0]
    known = _minimal(given.difference(nuclei))
    while True:
        rests = defaultdict(list)
        for clause in known:
            for literal in clause if len(clause) <= k + 1 else ():
                rests[-literal].append(clause - {literal})
        found = known.union(*(_resolvents(nucleus, rests, k) for nucleus in nuclei))
        if (found := _minimal(found)) == known:
            return known
        known = found


def has_refutation(clauses: Iterable[Iterable[int]], k: int) -> bool:
    """Whether the clauses have a negative-hyper-resolution refutation of width at most k."""
    return frozenset() in saturate(clauses, k)


def _resolvents(nucleus: Clause, rests: Mapping[int, Sequence[Clause]], k: int) -> set[Clause]:
    negatives = frozenset(literal for literal in nucleus if literal < 0)
    partial = {negatives}
    for x in nucleus - negatives:
        unions = set()
        for clause in partial:
            unions.update([both for rest in rests[x] if len(both := clause | rest) <= k])
            if len(unions) > _MOST_RESOLVENTS:
                raise KcsatError(
                    f"saturation at width {k} is too large: one clause has over "
                    f"{_MOST_RESOLVENTS:,} resolvents"
                )
        partial = _minimal(unions)
    return partial


def _minimal(clauses: set[Clause]) -> set[Clause]:
    if frozenset() in clauses:
        return {frozenset()}
    kept: defaultdict[int, list[Clause]] = defaultdict(list)  # by least literal
    for clause in sorted(clauses, key=len):
        if not any(other <= clause for literal in clause for other in kept.get(literal, ())):
            kept[min(clause)].append(clause)
    return {clause for group in kept.values() for clause in group}
