"""The public Python names and the commands' options are a promise, kept in samples/surface.txt.

After adding to them, rewrite that file with `python tests/test_surface.py`. A line that is removed,
or changed other than by a new optional parameter or choice, breaks somebody's use of kcsat.
"""

import inspect
import re
from enum import Enum
from importlib import import_module
from pathlib import Path

import click

from mzn_kcsat.api.options import EncodingOptions, SolvingOptions
from mzn_kcsat.cli import comparators, main
from mzn_kcsat.encoding.cnf import Cnf
from mzn_kcsat.errors import InputError
from mzn_kcsat.options.table import OPTIONS

PINNED = Path(__file__).with_name("samples") / "surface.txt"
MODULES = ["", ".consistency", ".cpmpy", ".paper", ".dimacs.text", ".dimacs.drat"]
# Of these classes, the manual promises no more.
PARTLY_PUBLIC = {"Model": {"names"}, "Cnf": {"variable_count", "clauses"}, "InputError": {"place"}}


def signature_of(function):
    """Without annotations, whose spelling depends on the version of Python."""
    signature = inspect.signature(function)
    parameters = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return str(inspect.Signature([p for p in parameters if p.name != "self"]))


def members_of(kind):
    if issubclass(kind, Enum):
        return {member.name: f" = {member.value!r}" for member in kind}
    names = {*vars(kind), *inspect.get_annotations(kind)}
    names.update(re.findall(r"\bself\.(\w+)(?:: [^=\n]+)? = ", inspect.getsource(kind)))
    names = {name for name in names if not name.startswith("_")}
    methods = {name for name in names if inspect.isfunction(vars(kind).get(name))}
    return {
        name: signature_of(vars(kind)[name]) if name in methods else ""
        for name in sorted(names & PARTLY_PUBLIC.get(kind.__name__, names))
    }


def python_lines(name, value):
    if not inspect.isclass(value):
        return [name + signature_of(value)]
    bases = [base.__name__ for base in value.__bases__ if base is not object]
    heading = f"class {name}({', '.join([*bases, *getattr(value, '_fields', ())])})"
    return [heading, *(f"{name}.{member}{rest}" for member, rest in members_of(value).items())]


def command_lines(name, command):
    if isinstance(command, click.Group):
        context = click.Context(command)
        for word in command.list_commands(context):
            if not (inner := command.get_command(context, word)).hidden:
                yield from command_lines(f"{name} {word}", inner)
    arguments = [p for p in command.params if isinstance(p, click.Argument)]
    yield " ".join([name, *(p.name.upper() + "..." * (p.nargs < 0) for p in arguments)])
    for option in (p for p in command.params if isinstance(p, click.Option)):
        words = [name, "/".join(option.opts)]
        if not option.is_flag:
            words.append("|".join(getattr(option.type, "choices", ["VALUE"])))
            words += [f"(default {option.default})"] * isinstance(option.default, int | float | str)
        yield " ".join(words + ["(repeats)"] * option.multiple + ["(required)"] * option.required)


def surface():
    public = {"mzn_kcsat.errors.InputError": InputError, "Cnf": Cnf}
    for module in (import_module(f"mzn_kcsat{suffix}") for suffix in MODULES):
        public |= {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
    return [
        *(line for name in sorted(public) for line in python_lines(name, public[name])),
        *(f"mzn_kcsat.solve({key}=)" for key in sorted(SolvingOptions.__optional_keys__)),
        *(f"mzn_kcsat.encode({key}=)" for key in sorted(EncodingOptions.__optional_keys__)),
        *command_lines("kcsat", main.main),
        *(f"fzn-kcsat {'/'.join(option.flags)}" for option in OPTIONS),
        *command_lines("fzn-kcsat-via", comparators.main),
    ]


def test_nothing_that_was_promised_has_changed():
    assert sorted(set(PINNED.read_text().splitlines()) - set(surface())) == []


def test_all_that_is_public_is_pinned():
    assert sorted(set(surface()) - set(PINNED.read_text().splitlines())) == []


def test_every_public_name_and_command_is_in_the_manual():
    pages = Path(__file__).resolve().parents[1].glob("docs/*.md")
    manual = "\n".join(page.read_text("utf-8") for page in pages)
    names = [name for suffix in MODULES for name in import_module(f"mzn_kcsat{suffix}").__all__]
    names += [f"kcsat {word}" for word in main.main.list_commands(click.Context(main.main))]
    assert [name for name in names if not re.search(rf"\b{name}\b", manual)] == []


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in surface()))
