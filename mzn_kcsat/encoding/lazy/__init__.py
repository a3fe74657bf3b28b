"""The `lazy` and `auto` encodings: propagators that explain themselves, and clauses where few.

In lazy clause generation (Ohrimenko, Stuckey and Codish, 2009), a constraint is not turned into
clauses up front. Its propagator gives the clause behind an inference when a conflict needs it. Each
constraint writes its own part of the kernel's program, and then a few passes look at the whole.
"""

from collections.abc import Callable

from mzn_kcsat.encoding.lazy import cliques, linear, lookups
from mzn_kcsat.encoding.lazy.context import LIMITS, Context
from mzn_kcsat.encoding.program import NO_SOURCE
from mzn_kcsat.presolve.simplify import Presolved


def encode(
    problem: Presolved, encoding: str, check_in: Callable[[], None] = lambda: None
) -> Context:
    """`check_in` is called now and then, and may raise to give up."""
    context = Context(problem, LIMITS[encoding])
    for context.source, constraint in enumerate(problem.constraints):
        constraint.encode(context)
        if not context.source & 255:
            check_in()
    context.source = NO_SOURCE
    if len(context.unequal_pairs) <= context.limits.hidden_pairs:
        cliques.encode_hidden_all_differents(context)
    if len(problem.constraints) <= context.limits.hidden_pairs:
        cliques.find_conditional_all_differents(context)
    if len(context.conditional_inequalities) <= context.limits.hidden_pairs:
        cliques.encode_hidden_disjunctives(context)
    has_parities = context.parities or context.same_parities or context.compared_booleans > 2
    if has_parities or len(context.halvings) > 2:
        from mzn_kcsat.encoding.lazy.parities import encode_parities

        encode_parities(context)
    if context.limits.distinct_literals and (context.distinct_sets or context.value_literals):
        from mzn_kcsat.encoding.lazy.matchings import encode_matchings

        encode_matchings(context)
    lookups.split_matrix_lookups(context)
    linear.encode_long_sums(context)
    linear.link_values(context)
    lookups.finish_lookups(context)
    return context
