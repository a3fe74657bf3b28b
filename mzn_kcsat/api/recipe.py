"""Flattens a MiniZinc model with its data, and keeps what it takes to do that again."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from mzn_kcsat.api.data import (
    data_file,
    may_define_an_enum,
    member_aliases,
    needs_index_types,
    words_in,
)
from mzn_kcsat.api.views import PREDICATE_PREFIX, View, read_view, request_views
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.formats.flatzinc.lower import lower_in_scope
from mzn_kcsat.formats.flatzinc.reader import parse_source
from mzn_kcsat.model.model import Objective
from mzn_kcsat.model.output import FlatModel
from mzn_kcsat.system.files import write_whole
from mzn_kcsat.toolchain.configuration import installed_configuration
from mzn_kcsat.toolchain.driver import (
    declared_types,
    flatten_for_json,
    model_arguments,
    model_interface,
    scratch_folder,
)

TEXT = "<text>"
_GOAL = "kcsat_objective"
_REFUTED = "constraint bool_eq(false,true);"
_NO_PLACE = re.compile(r"unknown file:0\.0|^:0\.0", re.MULTILINE)
# FlatZinc's grammar has no parameters of type string.
_VIEW_CALL = re.compile(rf"\nconstraint {PREDICATE_PREFIX}.*")
_VIEW_DECLARATION = re.compile(rf"predicate {PREDICATE_PREFIX}.*")


class Flat(NamedTuple):
    flat: FlatModel
    views: list[View]
    output_model: str | None  # the text of the .ozn, if solutions need it
    has_all_views: bool  # if not, values come from the output model too


class Written(NamedTuple):
    """A recipe as files, for MiniZinc."""

    files: list[str]
    labels: Mapping[str, str]  # what to call a scratch file, by its path
    aliases: str | None  # the file that only serves the data, if there is one


class Recipe(NamedTuple):
    """`values` have passed `data.checked`."""

    name: str  # for messages
    files: Sequence[str]
    texts: Sequence[str]
    values: Sequence[tuple[str, Any]]
    definitions: Sequence[str]
    include: str | None = None
    goal: tuple[str, bool] | None = None  # a new objective, and whether it is maximised

    def flatten(self) -> Flat:
        with self._flattening() as flattening:
            return flattening.run()

    @contextmanager
    def written(self) -> Iterator[Written]:
        with self._flattening() as flattening:
            yield flattening.write()[0]

    @contextmanager
    def _flattening(self) -> Iterator[_Flattening]:
        with scratch_folder() as folder:
            flattening = _Flattening(self, folder)
            try:
                yield flattening
            except KcsatError as error:
                message = flattening.in_users_terms(str(error))
                if message == str(error):
                    raise
                raise KcsatError(message) from None


class _Flattening:
    def __init__(self, recipe: Recipe, folder: str) -> None:
        self._recipe, self._folder = recipe, folder
        self._labels: dict[str, str] = {}  # by the path of a scratch file
        self._first: list[str] = []  # the files that the others' types were asked with
        self._typed_files: dict[str, str] = {}

    def write(self) -> tuple[Written, dict[str, Any]]:
        """With the model's interface."""
        recipe, configuration = self._recipe, installed_configuration()
        files = [*recipe.files, *(self._write(TEXT, ".mzn", text) for text in recipe.texts)]
        # How a value is written depends on its parameter's type, which MiniZinc can tell only
        # once it knows the members of each enum.
        files += [self._data(*each, {}) for each in recipe.values if may_define_an_enum(each[1])]
        interface = model_interface(configuration, self._arguments(files))
        self._first, kinds = list(files), interface["input"]
        if any(needs_index_types(value) for _, value in recipe.values):
            kinds = declared_types(configuration, self._arguments(files))
        for name, value in recipe.values:
            if not may_define_an_enum(value):
                files.append(self._data(name, value, kinds.get(name, {})))
                self._typed_files[name] = files[-1]
        numeric = [v for name, v in recipe.values if kinds.get(name, {}).get("type") == "int"]
        if aliases := member_aliases(numeric):
            self._first.append(self._write(TEXT, ".mzn", aliases))
            files.append(self._first[-1])
        return Written(files, self._labels, files[-1] if aliases else None), interface

    def run(self) -> Flat:
        recipe, configuration = self._recipe, installed_configuration()
        (files, _, _), interface = self.write()
        wanted = interface["output"]
        if recipe.goal is not None:
            # A model has only one solve item, so the new objective comes through as a view.
            goal = f"var int: {_GOAL} =\n{recipe.goal[0]}\n;"
            files = [*files, self._write("the objective", ".mzn", goal)]
            wanted = {**wanted, _GOAL: {"type": "int"}}
        request = self._write(TEXT, ".mzn", request_views(wanted))
        try:
            flatzinc, ozn = flatten_for_json(configuration, self._arguments([*files, request]))
        except KcsatError as error:
            if request not in str(error):
                raise
            flatzinc = _REFUTED
        # Neither an error nor a verdict may come from asking for views.
        if _REFUTED in flatzinc:
            flatzinc, ozn = flatten_for_json(configuration, self._arguments(files))
        source = parse_source(_VIEW_DECLARATION.sub("", flatzinc), f"{recipe.name} (flattened)")
        requests = [call for call in source.calls if call[0].startswith(PREDICATE_PREFIX)]
        calls = [call for call in source.calls if not call[0].startswith(PREDICATE_PREFIX)]
        text = _VIEW_CALL.sub("", source.text or "") if requests else source.text
        flat, scope = lower_in_scope(source._replace(calls=calls, text=text))
        found = {view.name: view for call in requests if (view := read_view(call, scope))}
        if recipe.goal is not None and _GOAL in found:
            flat.model.objective = Objective(found[_GOAL].variables[0], recipe.goal[1])
            flat.model.flatzinc = None  # which has another objective
        views = [found[name] for name in interface["output"] if name in found]
        has_all = len(views) == len(interface["output"])
        needs_ozn = interface.get("has_output_item", True) or not has_all
        return Flat(flat, views, ozn if needs_ozn else None, has_all)

    def _arguments(self, files: Sequence[str]) -> list[str]:
        include = [] if self._recipe.include is None else ["-I", self._recipe.include]
        return [*include, *model_arguments(files, self._recipe.definitions, self._folder)]

    def _data(self, name: str, value: Any, kind: Mapping[str, Any]) -> str:
        return self._write(f"the data for {name}", *data_file(name, value, kind))

    def _write(self, label: str, suffix: str, text: str) -> str:
        path = os.path.join(self._folder, f"kcsat-{len(self._labels)}{suffix}")
        self._labels[path] = label
        with write_whole(path) as file:
            file.write(text)
        return path

    def in_users_terms(self, message: str) -> str:
        for path, label in self._labels.items():
            place = re.escape(path) + r"(:[\d.-]+)?" * (label != TEXT)
            message = re.sub(place, label.replace("\\", r"\\"), message)
        if self._recipe.values and _NO_PLACE.search(message):
            culprit = f"the data for {' or '.join(self._suspects(message))}"
            message = _NO_PLACE.sub(lambda _: culprit, message)
        elif "type error" in message and "the data for" not in message:
            # MiniZinc 2.10 gives only the place of the parameter's declaration.
            message += "".join(f"\nin the data for {name}" for name in self._ill_typed())
        return message

    def _suspects(self, message: str) -> list[str]:
        """MiniZinc gives no place in JSON. It may quote the parameter or the member at fault."""
        values = self._recipe.values
        for word in re.findall(r"[`']([^`'\n]+)'", message)[:1]:
            named = [name for name, _ in values if name == word]
            if suspects := named or [name for name, value in values if word in words_in(value)]:
                return suspects
        return self._ill_typed() or [name for name, _ in values]

    def _ill_typed(self) -> list[str]:
        for name, path in self._typed_files.items():
            try:
                model_interface(installed_configuration(), self._arguments([*self._first, path]))
            except KcsatError:
                return [name]
        return []
