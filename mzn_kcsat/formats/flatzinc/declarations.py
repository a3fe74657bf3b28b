"""Enters FlatZinc's declarations into a scope, and notes which are to be printed."""

from collections.abc import Mapping, Sequence
from itertools import product
from math import prod

from mzn_kcsat.constraints.basic import Clause, Member
from mzn_kcsat.formats.flatzinc.naming import is_introduced, name_from_path
from mzn_kcsat.formats.flatzinc.scope import Scope, check_set_size
from mzn_kcsat.formats.flatzinc.syntax import Annotation, Expression, Float, ItemError, Type
from mzn_kcsat.model.domain import BOOLEAN, INTEGERS, Domain, indices_of
from mzn_kcsat.model.listed_set import ListedSet
from mzn_kcsat.model.output import AnySet, Output

_WIDE = 2**20  # more values than a closure takes


class Declarations:
    def __init__(self, scope: Scope, slots: Mapping[str, int]) -> None:
        """`slots` gives the length of each set that is to be listed, by name."""
        self._slots = slots
        self.scope = scope
        self.model = scope.model
        self.outputs: list[Output] = []
        self._restrictions: list[tuple[str, Sequence[object]]] = []
        self._wide: list[tuple[int, Sequence[Expression]]] = []

    def declare(
        self, name: str, kind: Type, annotations: Sequence[Expression], value: Expression | None
    ) -> None:
        scope = self.scope
        if name in scope.declared or name in ("true", "false"):
            raise ItemError(f"'{name}' is declared twice")
        base, is_variable, domain, length, _ = kind
        if length is not None:
            self._declare_array(name, kind, annotations, value)
        elif not is_variable:
            self._declare_parameter(name, kind, value)
        elif value is not None:
            self._declare_alias(name, kind, value)
        elif base == "bool":
            scope.booleans[name] = self.model.new_variable(BOOLEAN, name)
        elif base == "int":
            domain = INTEGERS if domain is None else domain
            scope.integers[name] = x = self.model.new_variable(domain, name)
            if domain.size > _WIDE and Annotation in map(type, annotations):
                self._wide.append((x, annotations))
        else:
            scope.sets[name] = self._new_set(name, kind)
        scope.declared[name] = kind
        if "output_var" in annotations and length is None:
            self._show(name, kind, [name], None)

    def take_restrictions(self) -> list[tuple[str, Sequence[object]]]:
        """What the types declared since the last call ask of older variables, as calls."""
        taken, self._restrictions = self._restrictions, []
        return taken

    def name_wide_variables(self) -> None:
        """Messages on size and bounds are about these. Stored refutations rely on other names."""
        names = self.model.names
        for x, annotations in self._wide:
            if is_introduced(names[x]):
                names[x] = name_from_path(annotations) or names[x]

    def _declare_parameter(self, name: str, kind: Type, value: Expression | None) -> None:
        if value is None:
            raise ItemError(f"the parameter '{name}' has no value")
        self._check_constants(kind, [value])
        self.scope.parameters[name] = self.scope.value_of(value)

    def _check_constants(self, kind: Type, values: list[Expression]) -> None:
        scope = self.scope
        if kind.base == "int":
            scope.numbers.many(values)
        elif kind.base == "bool":
            scope.truths.many(values)
        elif kind.base == "set":
            scope.domains.many(values)
        else:
            for value in values:
                if not isinstance(scope.value_of(value), Float):
                    scope.numbers.one(value)

    def _declare_alias(self, name: str, kind: Type, value: Expression) -> None:
        self._restrict(kind, [value])
        if kind.base == "set":
            self.scope.sets[name] = self.scope.sets[value]
        else:
            table = self.scope.booleans if kind.base == "bool" else self.scope.integers
            table[name] = table[value]

    def _new_set(self, name: str, kind: Type) -> AnySet:
        if kind.domain is None:
            raise ItemError(f"the set variable '{name}' needs a finite set of possible elements")
        if name in self._slots:
            from mzn_kcsat.constraints.listed_sets import new_listed_set

            return new_listed_set(self.model, name, kind.domain, self._slots[name])
        elements = check_set_size(kind.domain)
        return {element: self.model.new_boolean(f"{element} in {name}") for element in elements}

    def _restrict(self, kind: Type, values: list[Expression]) -> None:
        """Check the type of values, and hold them to the declared domain."""
        model, allowed = self.model, kind.domain
        if kind.base == "bool":
            self.scope.booleans.many(values)
        elif kind.base == "set":
            for members in self.scope.sets.many(values):
                if allowed is None:
                    continue
                self._restrictions.append(("declared_elements", (members, allowed)))
                if isinstance(members, ListedSet):
                    model.constraints += [Member(x, allowed, b) for x, b in members.slots()]
                else:
                    outside = [x for element, x in members.items() if element not in allowed]
                    model.constraints += [Clause((~x,)) for x in outside]
        elif allowed is None:
            self.scope.integers.many(values)
        else:
            for x in self.scope.integers.many(values):
                if model.domains[x] & allowed != model.domains[x]:
                    model.add(Member(x, allowed))
                    self._restrictions.append(("set_in", (x, allowed)))

    def _declare_array(
        self, name: str, kind: Type, annotations: Sequence[Expression], value: Expression | None
    ) -> None:
        elements = self._elements(name, kind, value)
        if len(elements) != kind.length:
            raise ItemError(f"'{name}' has {len(elements)} elements, not {kind.length}")
        if kind.is_variable:
            self._restrict(kind, elements)
        else:
            self._check_constants(kind, elements)
        self.scope.arrays[name] = elements
        if index_sets := self.shown_as(name, annotations, len(elements)):
            self._show(name, kind, elements, index_sets)
        if kind.is_variable and kind.base != "set" and not is_introduced(name):
            self._name_elements(name, kind, elements, index_sets or [indices_of(elements, 1)])

    def shown_as(
        self, name: str, annotations: Sequence[Expression], length: int
    ) -> list[Domain] | None:
        """The index sets of an array, if it is to be printed."""
        for annotation in annotations:
            if isinstance(annotation, Annotation) and annotation.name == "output_array":
                return self._index_sets(name, annotation, length)
        return None

    def _elements(self, name: str, kind: Type, value: Expression | None) -> list[Expression]:
        if isinstance(value, list):
            return value
        if isinstance(value, str) and value in self.scope.arrays:
            return self.scope.arrays[value]
        if value is not None:
            raise self.scope.mismatch("an array", value)
        if not kind.is_variable:
            raise ItemError(f"the parameter '{name}' has no value")
        names = [f"{name}[{position}]" for position in range(1, (kind.length or 0) + 1)]
        element_kind = kind._replace(length=None)
        for element in names:
            self.declare(element, element_kind, (), None)
        return [*names]

    def _index_sets(self, name: str, annotation: Annotation, length: int) -> list[Domain]:
        arguments = annotation.arguments
        written = arguments[0] if len(arguments) == 1 and isinstance(arguments[0], list) else []
        index_sets = [each for each in written if isinstance(each, Domain) and not each.has_holes]
        if not written or index_sets != written or prod(s.size for s in index_sets) != length:
            raise ItemError(f"the output_array annotation does not fit '{name}'")
        return index_sets

    def _variables(self, kind: Type, values: list[Expression]) -> list[int]:
        return (self.scope.booleans if kind.base == "bool" else self.scope.integers).many(values)

    def _show(
        self, name: str, kind: Type, values: list[Expression], index_sets: list[Domain] | None
    ) -> None:
        if kind.base == "set":
            self.outputs.append(Output(name, "set", (), self.scope.sets.many(values), index_sets))
        else:
            self.outputs.append(
                Output(name, kind.base, self._variables(kind, values), (), index_sets)
            )

    def _name_elements(
        self, name: str, kind: Type, elements: list[Expression], index_sets: list[Domain]
    ) -> None:
        """Messages should say x[2,3], not X_INTRODUCED_17_."""
        names = self.model.names
        indices = product(*([*map(str, each)] for each in index_sets)) if elements else iter(())
        for x, index in zip(self._variables(kind, elements), indices, strict=True):
            if is_introduced(names[x]):
                names[x] = f"{name}[{','.join(index)}]"
