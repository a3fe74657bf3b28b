"""Writes copies of the modeller's files in which only chosen instances of constraints remain."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from mzn_kcsat.explain.parts import Generator, Part
from mzn_kcsat.explain.sources import Edit, SourceFile, Sources
from mzn_kcsat.system.files import write_whole
from mzn_kcsat.toolchain.tokens import Tokens

SWITCHES = "kcsat_switches"
# The label of an index that runs over variables, whose names change from one variant to the next.
_UNLABELLED = "?"
_LISTED = re.compile(r"kcsat_instance\t(\d+)\t(.*)\t(.*)")
_HELPERS = f"""
function string: kcsat_label(opt $T: index) = show(index);
function string: kcsat_label(set of $T: index) = show(index);
function string: kcsat_label(var opt $T: index) = "{_UNLABELLED}";
function string: kcsat_label(var set of int: index) = "{_UNLABELLED}";
"""
# One function for each table, because passing an array costs MiniZinc time for each element.
_TABLE = """
array [int] of string: kcsat_keys_{n} = [{keys}];
function int: kcsat_find_{n}(string: kcsat_key, int: kcsat_low, int: kcsat_high) =
  if kcsat_low > kcsat_high then 0 else
    let {{ int: kcsat_at = (kcsat_low + kcsat_high) div 2 }} in
    if kcsat_keys_{n}[kcsat_at] = kcsat_key then kcsat_at
    elseif kcsat_keys_{n}[kcsat_at] < kcsat_key
    then kcsat_find_{n}(kcsat_key, kcsat_at + 1, kcsat_high)
    else kcsat_find_{n}(kcsat_key, kcsat_low, kcsat_at - 1) endif
  endif;
"""


class PartInstance(NamedTuple):
    """A part of a constraint item, at one value of each loop index around it."""

    item: int
    part: Part
    key: str  # the indices' labels, with tabs between
    name: str


class Variants:
    """Each method writes one variant over the last, and returns the names of its files."""

    def __init__(self, sources: Sources, folder: Path) -> None:
        self._sources = sources
        self._copies = {file: folder / f"{n}.mzn" for n, file in enumerate(sources.files)}
        self._helpers = folder / "helpers.mzn"
        # Where the generators begin whose indices are labelled by their position.
        self._positional: set[tuple[int, int]] = set()

    def listing(self, items: Mapping[int, Sequence[Part]]) -> list[str]:
        """No part remains, but each traces its instances for `listed`."""
        bodies = {}
        for number, (item, part) in enumerate(_all_parts(items)):
            name = ' ++ " / " ++ '.join(f"show({name})" for name in part.frame.names) or '""'
            line = f'"kcsat_instance\\t{number}\\t" ++ {self._key(item, part)} ++ "\\t" ++ {name}'
            bodies[part] = f'trace({line} ++ "\\n", true)'
        return self._write(items, bodies, [])

    def listed(self, items: Mapping[int, Sequence[Part]], messages: str) -> list[PartInstance]:
        parts = list(_all_parts(items))
        found = dict.fromkeys(_LISTED.findall(messages))
        return [PartInstance(*parts[int(number)], key, name) for number, key, name in found]

    def label_by_position(self, instances: Sequence[PartInstance]) -> bool:
        """Do so from now on for the indices that got no label. Return whether there were any."""
        before = len(self._positional)
        for item, part, key, _ in instances:
            generators = [each for each in part.frame.generators for _ in each.names]
            for generator, label in zip(generators, key.split("\t"), strict=False):
                if label == _UNLABELLED:
                    self._positional.add((item, generator.names[0].start))
        return len(self._positional) > before

    def keeping(
        self,
        items: Mapping[int, Sequence[Part]],
        instances: Collection[PartInstance],
        switched: Sequence[PartInstance] = (),
    ) -> list[str]:
        """`items` has every part of the items that the instances are from.

        The nth of `switched`, which must be in `in_switch_order`, depends on the nth switch.
        """
        keys = defaultdict(list)
        for instance in in_switch_order(instances):
            keys[instance.part].append(instance.key)
        offsets = {each.part: n for n, each in reversed(list(enumerate(switched)))}
        bodies = {}
        tables = [f"array [1..{len(switched)}] of var bool: {SWITCHES} :: add_to_output;"]
        for number, (item, part) in enumerate(_all_parts(items)):
            if part not in keys:
                bodies[part] = "true"
                continue
            body = f"({self._sources.constraints[item][0].text_of(part.tokens)})"
            if part in offsets:
                position = "kcsat_at" if part.frame.generators else "1"
                body = f"({SWITCHES}[{offsets[part]} + {position}] -> {body})"
            if part.frame.generators:
                tables.append(_TABLE.format(n=number, keys=", ".join(map(_literal, keys[part]))))
                search = f"kcsat_find_{number}({self._key(item, part)}, 1, {len(keys[part])})"
                body = f"if kcsat_at = 0 then true else {body} endif"
                body = f"(let {{ int: kcsat_at = {search} }} in {body})"
            bodies[part] = body
        return self._write(items, bodies, tables if switched else tables[1:])

    def copy_of(self, path: str) -> str:
        resolved = Path(path).resolve()
        return next(str(copy) for file, copy in self._copies.items() if file.path == resolved)

    def with_original_names(self, messages: str) -> str:
        for file, copy in self._copies.items():
            messages = messages.replace(str(copy.resolve()), file.name)
        return messages

    def _is_positional(self, item: int, generator: Generator) -> bool:
        return (item, generator.names[0].start) in self._positional

    def _key(self, item: int, part: Part) -> str:
        labels = [
            f'"element \\(kcsat_position_{name.start})"'
            if self._is_positional(item, generator)
            else f"kcsat_label({name.text})"
            for generator in part.frame.generators
            for name in generator.names
        ]
        return ' ++ "\\t" ++ '.join(labels) or '""'

    def _write(
        self, items: Mapping[int, Sequence[Part]], bodies: Mapping[Part, str], tables: list[str]
    ) -> list[str]:
        edits: dict[SourceFile, set[Edit]] = defaultdict(set)
        for file, include in self._sources.own_includes:
            edits[file].add(_removal(include))
        for item, (file, tokens) in enumerate(self._sources.constraints):
            if item not in items:
                edits[file].add(_removal(tokens))
            for part in items.get(item, ()):
                edits[file].add((part.tokens[0].start, part.tokens[-1].end, bodies[part]))
                generators = [g for g in part.frame.generators if self._is_positional(item, g)]
                edits[file].update(_by_position(file, generator) for generator in generators)
        texts = {copy: file.edited(edits[file]) for file, copy in self._copies.items()}
        texts[self._helpers] = "\n".join([_HELPERS, *tables])
        for path, text in texts.items():
            with write_whole(path) as copy:
                copy.write(text)
        return [str(path) for path in texts]


def in_switch_order(instances: Collection[PartInstance]) -> list[PartInstance]:
    """Part by part, and within one in the order of MiniZinc's comparison of strings."""
    return sorted(instances, key=lambda each: (each.item, each.part.tokens[0].start, each.key))


def _all_parts(items: Mapping[int, Sequence[Part]]) -> Iterator[tuple[int, Part]]:
    return ((item, part) for item, parts in items.items() for part in parts)


def _removal(item: Tokens) -> Edit:
    return item[0].start, item[-1].end, "constraint true"


def _literal(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\t", "\\t") + '"'


def _by_position(file: SourceFile, generator: Generator) -> Edit:
    # Given a name in the loop's head, an array of variables crashes MiniZinc 2.6.
    array = f"array1d({file.text_of(generator.collection)})"
    loops = []
    for name in generator.names:
        position = f"kcsat_position_{name.start}"
        loops += [f"{position} in index_set({array})", f"{name.text} = {array}[{position}]"]
    return generator.names[0].start, generator.collection[-1].end, ", ".join(loops)
