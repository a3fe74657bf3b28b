"""Refuses declarations that ask for too much, before anything is built."""

from mzn_kcsat.formats.flatzinc.naming import fault_in
from mzn_kcsat.formats.flatzinc.scope import check_set_size
from mzn_kcsat.formats.flatzinc.syntax import Declaration, ItemError, Source
from mzn_kcsat.formats.flatzinc.universes import lacks_universe, with_universes
from mzn_kcsat.system.limits import MOST_IMPLIED_VARIABLES

_LARGE_UNIVERSE = 1000


def admitted(source: Source) -> tuple[Source, dict[str, int]]:
    """The source, with possible elements for the set variables that lack them.

    Beside it is the number of slots of each set that is to be listed, by name.
    """
    unusual = _unusual(source)
    if any(map(lacks_universe, unusual)):
        source = source._replace(declarations=with_universes(source))
        unusual = _unusual(source)
    slots = _slots(source, unusual)
    _count_implied_variables(source, [each for each in unusual if each[0] not in slots])
    return source, slots


def _slots(source: Source, declarations: list[Declaration]) -> dict[str, int]:
    universes = {
        name: domain
        for name, (base, is_variable, domain, length, _), _, value, _ in declarations
        if base == "set" and is_variable and value is None and length is None
        if domain is not None and domain.is_bounded and domain.size > _LARGE_UNIVERSE
    }
    if not universes or source.has_optional_calls:
        return {}
    from mzn_kcsat.formats.flatzinc.small_sets import slots_of_small_sets

    return slots_of_small_sets(source, universes)


def _unusual(source: Source) -> list[Declaration]:
    """All but single numbers and Booleans, of which there may be millions."""
    return [x for x in source.declarations if x[1].length or x[1].base == "set"]


def _count_implied_variables(source: Source, declarations: list[Declaration]) -> None:
    count = 0
    for name, (base, is_variable, domain, length, _), _, value, place in declarations:
        if value is not None or not is_variable:
            continue
        each = 1
        if base == "set" and domain is not None:
            try:
                each = max(1, check_set_size(domain).size)
            except ItemError as error:
                raise fault_in(source, f"'{name}': {error}", place, name) from None
        count += each * (1 if length is None else length)
        if count > MOST_IMPLIED_VARIABLES:
            cause = (
                f"'{name}' is too large: in all, sets and arrays without a value may imply "
                f"{MOST_IMPLIED_VARIABLES:,} variables"
            )
            raise fault_in(source, cause, place, name)
