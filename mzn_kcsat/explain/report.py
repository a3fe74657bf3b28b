"""Puts what a search for a clash has found into words, and an exit code."""

import textwrap
from collections.abc import Iterator
from enum import IntEnum

from mzn_kcsat.explain.repairing import Repairer
from mzn_kcsat.explain.shrinking import Shrinker
from mzn_kcsat.explain.subject import Citation, Indices, Members, Subject

# Beyond this, a loop that is in the clash as a whole is not spelt out.
_MOST_OF_A_WHOLE_LOOP = 10


class Outcome(IntEnum):
    """The exit codes, beside 1 for an error and 2 for wrong usage."""

    EXPLAINED = 0
    SATISFIABLE = 3
    NOT_PROVED_MINIMAL = 4
    UNKNOWN = 5
    BEYOND_REPAIR = 6


def report(shrinker: Shrinker | None, stop: str) -> tuple[Outcome, str]:
    """`stop` says why the search ended early, if it did."""
    if shrinker is not None and shrinker.is_satisfiable:
        return Outcome.SATISFIABLE, "The model is satisfiable, so there is nothing to explain."
    if shrinker is None or shrinker.clash is None:
        return Outcome.UNKNOWN, f"{stop} before it was known whether the model has a solution."
    subject, clash = shrinker.subject, shrinker.clash
    opening = "The model is unsatisfiable"
    opening += (
        "; MiniZinc refutes it while flattening." if subject.is_refuted_by_flattening else "."
    )
    if not clash:
        lines = [opening, _clash_of_the_given(subject)]
        if subject.inconsistent_declaration:
            lines.append(f"MiniZinc notices it at {subject.inconsistent_declaration}.")
        return Outcome.EXPLAINED, "\n".join(lines)
    these = (
        "This constraint clashes" if len(clash) == 1 else f"These {len(clash)} constraints clash"
    )
    given = "the declarations" + " and what is kept" * bool(subject.kept_names)
    lines = [opening, f"{these}, given {given}:", "", *_listed(subject, clash)]
    if shrinker.is_minimal:
        lines.append("The set is minimal: without any one member, the rest can be satisfied.")
        return Outcome.EXPLAINED, "\n".join(lines)
    if stop:
        lines.append(f"{stop}. This is the smallest set so far, and it may not be minimal.")
    else:
        lines.append("The set may not be minimal.")
        for sentence, reasons in (
            ("It could not be decided without {}:", shrinker.obstacles),
            ("{} could not be divided into its instances:", shrinker.undivided),
        ):
            for member, reason in sorted(reasons.items()):
                (citation,) = subject.cite(frozenset([member]))
                place = " for ".join(
                    filter(None, [citation.place, _spelt(citation.instances[0][1])])
                )
                lines += [sentence.format(place), textwrap.indent(reason, "    ")]
    return Outcome.NOT_PROVED_MINIMAL, "\n".join(lines)


def report_repair(repairer: Repairer | None, stop: str) -> tuple[Outcome, str]:
    """All but the solution."""
    if repairer is not None and repairer.is_impossible:
        return Outcome.BEYOND_REPAIR, f"No repair exists. {_clash_of_the_given(repairer.subject)}"
    if repairer is None or repairer.best is None:
        doubt = "" if repairer is None else repairer.doubt
        text = f"{stop} before a repair was found." if stop else f"No repair was found: {doubt}"
        return Outcome.UNKNOWN, text
    dropped = repairer.best.dropped
    if not dropped:
        return Outcome.SATISFIABLE, "The model is satisfiable, so there is nothing to drop."
    these = "this constraint" if len(dropped) == 1 else f"these {len(dropped)} constraints"
    lines = [f"The model has a solution without {these}:", "", *_listed(repairer.subject, dropped)]
    if repairer.is_fewest:
        return Outcome.EXPLAINED, "\n".join([*lines, "No repair drops fewer."])
    cause = f"{stop}. This is the best repair so far" if stop else "Fewer might do"
    if repairer.floor:
        cause += f"; any repair drops at least {repairer.floor}"
    lines.append(f"{cause}.")
    if not stop:
        lines.append(textwrap.indent(repairer.doubt, "    "))
    return Outcome.NOT_PROVED_MINIMAL, "\n".join(lines)


def _clash_of_the_given(subject: Subject) -> str:
    if subject.kept_names:
        return "Its declarations and what is kept clash by themselves: keep less."
    return "Its declarations clash by themselves, without any constraint item."


def _listed(subject: Subject, members: Members) -> list[str]:
    return [line for citation in subject.cite(members) for line in (*_cited(citation), "")]


def _spelt(indices: Indices) -> str:
    return ", ".join(f"{index} = {label}" for index, label in indices)


def _cited(citation: Citation) -> Iterator[str]:
    place, lines, instances, is_every_instance = citation
    names = {name for name, _ in instances}
    shared_name = names.pop() if len(names) == 1 else ""
    yield f"{place}: {shared_name}".rstrip()
    yield from (f"    {line}" for line in lines)
    if is_every_instance and len(instances) > _MOST_OF_A_WHOLE_LOOP:
        yield f"  for all {len(instances)} instances"
        return
    for name, indices in instances:
        if indices:
            yield f"  for {_spelt(indices)}" + (f": {name}" if name != shared_name else "")
