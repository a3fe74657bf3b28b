"""The paper's bounds on the expected number of restarts of a standard randomised solver."""

from math import comb


def theorem_2_bound(booleans: int, k: int, length: int) -> int:
    """For any asserting scheme, on clauses with a refutation of width k and this length."""
    return length * booleans * k**2 * comb(booleans, k)


def theorem_3_bound(booleans: int, k: int, length: int) -> int:
    """For the Decision scheme, likewise."""
    return length * comb(booleans, k)


def theorem_4_bound(n: int, d: int, k: int) -> int:
    """For the Decision scheme, on n variables of up to d values with an empty closure at k.

    It is for the direct encoding; by Corollary 2, also for the support encoding of a binary
    instance when k is at least 2.
    """
    return theorem_3_bound(n * d, k, sum(d**size * comb(n, size) for size in range(1, k + 1)))
