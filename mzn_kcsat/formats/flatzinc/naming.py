"""Finds what the modeller called a variable that FlatZinc calls X_INTRODUCED_17_."""

import re
from collections.abc import Iterable, Sequence

from mzn_kcsat.errors import InputError
from mzn_kcsat.formats.flatzinc.syntax import Annotation, Declaration, Expression, Source, Text
from mzn_kcsat.model.domain import Domain

_INTRODUCED = re.compile(r"X_INTRODUCED_[0-9]+_")
# A step of an mzn_path is FILE|LINE|COLUMN|LINE|COLUMN|KIND, perhaps with |DETAIL.
_PATH_STEP = re.compile(r"([^;|]*)\|([0-9]+)\|([0-9]+)\|[0-9]+\|[0-9]+\|(.*)")
_POSITION = re.compile(r"il\|([0-9]{1,18})")


def is_introduced(name: str) -> bool:
    return name.startswith("X_INTRODUCED_")


def fault_in(source: Source, cause: str, place: int, name: str = "") -> InputError:
    """An error in the modeller's terms. `name` is that of the declaration at fault, if any."""
    names = modellers_names(_INTRODUCED.findall(cause), source.declarations)
    cause = _INTRODUCED.sub(lambda found: names.get(found[0], found[0]), cause)
    return InputError(source.locate_with_line(place, name), cause)


def modellers_names(wanted: Iterable[str], declarations: Sequence[Declaration]) -> dict[str, str]:
    """An alias or a place in an array if there is one, and otherwise what its mzn_path says."""
    introduced = set(filter(is_introduced, wanted))
    by_path: dict[str, str] = {}
    by_use: dict[str, str] = {}
    for name, _, annotations, value, _ in declarations if introduced else ():
        if is_introduced(name):
            if name in introduced and (found := name_from_path(annotations)):
                by_path[name] = found
        elif isinstance(value, str):
            by_use.setdefault(value, name)
        elif isinstance(value, list):
            for position, element in enumerate(value):
                if isinstance(element, str) and element in introduced:
                    by_use.setdefault(element, f"{name}[{_index(position, annotations)}]")
    return {name: better for name, better in (by_path | by_use).items() if name in introduced}


def _argument(name: str, annotations: Sequence[Expression]) -> Expression | None:
    found = (x.arguments for x in annotations if isinstance(x, Annotation) and x.name == name)
    return next((arguments[0] for arguments in found if arguments), None)


def _index(position: int, annotations: Sequence[Expression]) -> str:
    index_sets = _argument("output_array", annotations)
    rest, indices = position, []
    for each in reversed(index_sets) if isinstance(index_sets, list) else ():
        if isinstance(each, Domain) and each:
            rest, offset = divmod(rest, each.size)
            indices.append(str(each.min + offset))
    return ",".join(reversed(indices)) or str(position + 1)


def name_from_path(annotations: Sequence[Expression]) -> str | None:
    path = _argument("mzn_path", annotations)
    parts = path.content.split(";") if isinstance(path, Text) else []
    steps = [step for step in map(_PATH_STEP.fullmatch, parts) if step]
    if not steps:
        return None
    if steps[0][4].startswith("id|") and len(steps) <= 2:
        name = steps[0][4].removeprefix("id|")
        if len(steps) == 1:
            return name
        if position := _POSITION.fullmatch(steps[1][4]):
            return f"element {int(position[1]) + 1} of {name}"
    # Later steps may be in MiniZinc's library.
    file, line, column, _ = [step for step in steps if step[1] == steps[0][1]][-1].groups()
    file = file.replace("\\", "/").rpartition("/")[2]
    return f"the value at {file}:{line}.{column}"
