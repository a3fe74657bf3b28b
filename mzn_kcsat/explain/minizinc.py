"""A MiniZinc model as a subject.

FlatZinc does not say which source constraint is behind what: MiniZinc folds constraints into
domains, shares subexpressions, and simplifies one by another. So constraints are left out of the
source text, and what remains is flattened afresh.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby

from mzn_kcsat.constraints.basic import Clause
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.explain.flattener import Flattened, Flattener
from mzn_kcsat.explain.parts import Part, divide, whole_part
from mzn_kcsat.explain.sources import Sources
from mzn_kcsat.explain.subject import Citation, Indices, Members, Subject, Switchboard, plain_names
from mzn_kcsat.explain.variants import SWITCHES, PartInstance, Variants, in_switch_order
from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from mzn_kcsat.model.model import Model
from mzn_kcsat.model.output import FlatModel
from mzn_kcsat.system.files import read_text
from mzn_kcsat.toolchain.driver import include_arguments, model_arguments

_INCONSISTENT = "model inconsistency detected"


class MiniZincSubject(Subject):
    def __init__(
        self,
        flattener: Flattener,
        files: Sequence[str],
        definitions: Sequence[str],
        includes: Sequence[str] = (),
        labels: Mapping[str, str] | None = None,
    ) -> None:
        """`labels` says what to call some of the files."""
        super().__init__()
        self._flattener = flattener
        self._models = [file for file in files if file.lower().endswith(".mzn")]
        data = [file for file in files if file not in self._models]
        self._data = model_arguments(data, definitions, flattener.folder)
        arguments = [*include_arguments(includes), *self._models, *self._data]
        self._whole, files_read = flattener.flatten_and_list_files(arguments)
        self.is_refuted_by_flattening = _INCONSISTENT in self._whole.messages
        self._sources = Sources(self._models, files_read, labels or {})
        self._variants = Variants(self._sources, flattener.folder)
        self.is_monotone = not self._sources.uses_reflection
        # A member's number is its place here. Whole items come first.
        self._instances = []
        for item, (_, tokens) in enumerate(self._sources.constraints):
            part = whole_part(tokens)
            self._instances.append(PartInstance(item, part, "", " / ".join(part.frame.names)))
        # For each part, all the parts of its item.
        self._siblings = {each.part: [each.part] for each in self._instances}
        self._declarations: Flattened | None = None

    def whole(self) -> Model:
        return self._parse(self._whole).model

    def items(self) -> Members:
        return frozenset(range(len(self._sources.constraints)))

    def divide(self, items: Members) -> Members:
        first = len(self._instances)
        simple = set(filter(self._is_simple, items))
        undivided = self._divide(sorted(items - simple), loops_only=False)
        undivided = self._divide(undivided, loops_only=True)
        return frozenset([*simple, *undivided, *range(first, len(self._instances))])

    def restricted_to(self, members: Members) -> Model:
        return self._parse(self._keeping(members) if members else self._bare()).model

    def switchboard(self, members: Members, switched: Members) -> Switchboard:
        numbers = {self._instances[member]: member for member in members}
        parts = {self._instances[member].part for member in switched}
        ordered = in_switch_order([each for each in numbers if each.part in parts])
        model, outputs = self._parse(self._keeping(members, ordered))
        switches = next((output.variables for output in outputs if output.name == SWITCHES), ())
        if not switches and ordered:
            # MiniZinc writes no variables once it has refuted a model.
            switches = [model.new_boolean() for _ in ordered]
        by_member = dict(zip(map(numbers.__getitem__, ordered), switches, strict=True))
        # A part has switches for all of its instances, or for none.
        for member in sorted(by_member.keys() - switched):
            model.add(Clause([by_member.pop(member)]))
        return Switchboard(model, by_member)

    def without_globals(self, members: Members) -> Members:
        # Reified, a global would be decomposed, if it could be flattened at all.
        return frozenset(
            member
            for group in self.by_source(members)
            if not self._sources.calls_a_global(self._instances[min(group)].part.tokens)
            for member in group
        )

    def by_source(self, members: Members) -> list[Members]:
        groups = defaultdict(list)
        for member in sorted(members):
            groups[self._instances[member].part].append(member)
        return [*map(frozenset, groups.values())]

    def names_of(self, member: int) -> tuple[str, ...]:
        return plain_names(self._instances[member].name)

    def texts_of(self, members: Members, skipped_file: str | None = None) -> list[str]:
        """The model with only these members, as MiniZinc that includes none of the user's files."""
        copies = self._write(members)
        skipped = [self._variants.copy_of(skipped_file)] if skipped_file else []
        return [read_text(copy) for copy in copies if copy not in skipped]

    def cite(self, members: Members) -> list[Citation]:
        totals = Counter(instance.part for instance in self._instances)
        instances = [self._instances[member] for member in sorted(members)]
        instances.sort(key=lambda each: (each.item, each.part.tokens[0].start))
        citations = []
        for (item, part), group in groupby(instances, key=lambda each: (each.item, each.part)):
            file = self._sources.constraints[item][0]
            headings = part.frame.headings
            lines = ["  " * depth + heading for depth, heading in enumerate(headings)]
            lines += ["  " * len(headings) + line for line in file.lines_of(part.tokens)]
            cited = [(each.name, _indices(each)) for each in group]
            place = file.place_of(part.tokens)
            citations.append(Citation(place, lines, cited, len(cited) == totals[part]))
        return citations

    def _is_simple(self, item: int) -> bool:
        """Whether it is its own only instance, with no name to evaluate."""
        file, tokens = self._sources.constraints[item]
        first, *others = divide(tokens, file.text, loops_only=False)
        return not (others or first.frame.headings or "\\(" in "".join(first.frame.names))

    def _divide(self, items: list[int], loops_only: bool) -> list[int]:
        """Add the items' instances to the members. Return the items that must stay whole."""
        if not items:
            return []
        parts = {}
        for item in items:
            file, tokens = self._sources.constraints[item]
            parts[item] = divide(tokens, file.text, loops_only)
        try:
            if (instances := self._list(parts)) is not None:
                self._instances += instances
                self._siblings |= {part: group for group in parts.values() for part in group}
                return []
        except KcsatError as error:
            if loops_only and len(items) == 1 and _are_several(parts[items[0]]):
                self.undivided[items[0]] = str(error)
        if len(items) == 1:
            return items
        half = len(items) // 2
        return self._divide(items[:half], loops_only) + self._divide(items[half:], loops_only)

    def _list(self, parts: dict[int, list[Part]]) -> list[PartInstance] | None:
        """None if the items say something even without their parts, which no member would own.

        A loop over `[a[x], b]` does: it keeps the variable x within the index set of a.
        """
        while True:
            flattened = self._flatten(self._variants.listing(parts))
            if _outline(flattened) != _outline(self._bare()):
                return None
            instances = self._variants.listed(parts, flattened.messages)
            if not self._variants.label_by_position(instances):
                return instances

    def _bare(self) -> Flattened:
        if self._declarations is None:
            self._declarations = self._keeping(frozenset())
            warning = self._declarations.messages.partition(_INCONSISTENT)[2]
            names = "|".join(re.escape(file.name) for file in self._sources.files)
            place = re.search(rf"^\s*((?:{names}):\d+)", warning, re.MULTILINE)
            self.inconsistent_declaration = place[1] if place else None
        return self._declarations

    def _keeping(self, members: Members, switched: Sequence[PartInstance] = ()) -> Flattened:
        return self._flatten(self._write(members, switched))

    def _write(self, members: Members, switched: Sequence[PartInstance] = ()) -> list[str]:
        instances = [self._instances[member] for member in sorted(members)]
        parts = {each.item: self._siblings[each.part] for each in instances}
        return self._variants.keeping(parts, instances, switched)

    def _flatten(self, copies: list[str]) -> Flattened:
        restore = self._variants.with_original_names
        try:
            text, messages = self._flattener.flatten([*copies, *self._data])
        except KcsatError as error:
            raise KcsatError(restore(str(error))) from None
        return Flattened(text, restore(messages))

    def _parse(self, flattened: Flattened) -> FlatModel:
        return parse_flatzinc(flattened.text, f"{self._models[0]} (flattened)")


def _are_several(parts: list[Part]) -> bool:
    return len(parts) > 1 or bool(parts[0].frame.generators)


def _outline(flattened: Flattened) -> list[str]:
    """The variables and constraints, whatever MiniZinc numbered them."""
    text = re.sub(r"X_INTRODUCED_\d+_", "", flattened.text)
    return sorted(line for line in text.splitlines() if line.startswith(("var ", "constraint ")))


def _indices(instance: PartInstance) -> Indices:
    return tuple(zip(instance.part.frame.indices, instance.key.split("\t"), strict=False))
