"""The tokens of FlatZinc.

Token by token, PLY reads about 2 MB/s. So a run of items in the plain form that MiniZinc writes is
one token, and so is a flat array. Anything else, errors included, takes the ordinary way.
"""

import re
from collections.abc import Callable
from typing import Any

from ply import lex

from mzn_kcsat.formats.flatzinc import syntax
from mzn_kcsat.formats.flatzinc.syntax import (
    Call,
    Declaration,
    Expression,
    ItemError,
    Type,
    integer_from,
)
from mzn_kcsat.model.domain import INFINITY, Domain
from mzn_kcsat.system.limits import MOST_NESTING

_KEYWORDS = {
    word: word.upper()
    for word in (
        *("array", "bool", "constraint", "float", "int", "maximize", "minimize"),
        *("of", "predicate", "satisfy", "set", "solve", "union", "var"),
    )
}
_RUNS = frozenset(("PLAIN_DECLARATIONS", "PLAIN_CONSTRAINTS"))
_BRACKETS = dict.fromkeys("([{", 1) | dict.fromkeys(")]}", -1)
TOKENS = (
    *_KEYWORDS.values(),
    *("NAME", "INTEGER", "INFINITY", "REAL", "STRING", "DOTS", "COLONS"),
    *("FLAT_ARRAY", "PLAIN_DECLARATIONS", "PLAIN_CONSTRAINTS"),
)

# Spelt-out character classes match faster than \w does.
_NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_WORD = r"[A-Za-z0-9_-]+"
_WORDS = r"[A-Za-z0-9_,-]+(?<!,)"
_SET = r"-?\d{1,18}\.\.-?\d{1,18}|\{-?\d{1,18}(?:,-?\d{1,18})*\}"
_ARGUMENT = rf"{_SET}|{_WORD}|\[{_WORDS}\]"
_PLAIN_DECLARATION = re.compile(
    rf"([a-z][^:;\n]*): ({_NAME})((?: ?:: ?{_NAME})*) *(?:= (?:({_WORD})|\[({_WORDS})\]))?;\n"
)
_PLAIN_TYPE = re.compile(
    rf"(?:array \[1\.\.(\d{{1,9}})\] of )?(var )?(?:(bool)|(set of )?(?:int|({_SET})))", re.ASCII
)
# The arguments are scalars; or two arrays and scalars, as in a sum; or any other mixture.
# Annotations are dropped, so a global with `:: domain` is not plain.
_PLAIN_CONSTRAINT = re.compile(
    rf"constraint (?!kcsat_[^:\n]*:[^\n]*domain)({_NAME})\((?:({_WORDS})\)"
    rf"|(?:({_NAME})|\[({_WORDS})\]),\[({_WORDS})\],({_WORDS})\)"
    rf"|((?:(?:{_ARGUMENT})(?:,(?!\))|(?=\))))+)\))"
    rf"(?: ?:: ?{_NAME}(?:\({_NAME}\))?)*;\n",
    re.ASCII,
)
# Typed loosely because, to mypy, the list of str that split gives is no list of expressions.
_groups: Callable[[re.Match[str]], tuple[Any, ...]] = re.Match.groups
_split_arguments = re.compile(_ARGUMENT, re.ASCII).findall


def _plain_set(text: str) -> Domain:
    if text[0] == "{":
        return Domain.of(map(int, text[1:-1].split(",")))
    low, high = text.split("..")
    return Domain.between(int(low), int(high))


def _plain_argument(text: str) -> Expression:
    if text[0] == "[":
        return [*text[1:-1].split(",")]
    return _plain_set(text) if text[0] == "{" or "." in text else text


def _plain_type(text: str) -> Type | None:
    if not (found := _PLAIN_TYPE.fullmatch(text)):
        return None
    length, variable, boolean, is_set, domain = found.groups()
    return Type(
        "bool" if boolean else "set" if is_set else "int",
        bool(variable),
        _plain_set(domain) if domain else None,
        int(length) if length else None,
    )


class Lexer:
    tokens = TOKENS
    literals = ":;,=()[]{}"
    t_ignore = " \t\f\v\N{NO-BREAK SPACE}"
    t_ignore_comment = r"%[^\n]*"
    t_COLONS = "::"
    t_DOTS = r"\.\."

    def __init__(self, text: str) -> None:
        self._lexer = lex.lex(object=self, reflags=re.ASCII, optimize=True, lextab="")
        self._lexer.input(text)
        self._previous = ";"
        self._depth = 0

    def line(self) -> int:
        return int(self._lexer.lineno)

    def token(self) -> Any:
        token = self._lexer.token()
        if token is not None:
            kind = token.type
            self._previous = ";" if kind in _RUNS else kind
            if kind in _BRACKETS:
                self._depth += _BRACKETS[kind]
                if self._depth > MOST_NESTING:
                    raise ItemError(f"brackets are nested too deeply; the limit is {MOST_NESTING}")
        return token

    def t_newline(self, token: Any) -> None:
        r"\n+|/\*[\s\S]*?\*/"
        token.lexer.lineno += token.value.count("\n")

    def t_INFINITY(self, token: Any) -> Any:
        r"[-+]?infinity\b"
        token.value = -INFINITY if token.value[0] == "-" else INFINITY
        return token

    def t_NAME(self, token: Any) -> Any:
        r"[A-Za-z_]\w*|'[^'\n]+'"
        token.type = _KEYWORDS.get(token.value, "NAME")
        if self._previous == ";" and token.type in ("VAR", "ARRAY"):
            self._take_run(token, "PLAIN_DECLARATIONS", *self._plain_declarations(token))
        elif self._previous == ";" and token.type == "CONSTRAINT":
            self._take_run(token, "PLAIN_CONSTRAINTS", *self._plain_constraints(token))
        return token

    def t_REAL(self, token: Any) -> Any:
        r"[-+]?(?:\d+\.\d+(?:[Ee][-+]?\d+)?|\d+[Ee][-+]?\d+)"
        return token

    @lex.TOKEN(syntax.NUMERAL)  # type: ignore[untyped-decorator]
    def t_INTEGER(self, token: Any) -> Any:
        token.value = integer_from(token.value)
        return token

    def t_STRING(self, token: Any) -> Any:
        r'"[^"\\\n]*(?:\\.[^"\\\n]*)*"'
        return token

    def t_FLAT_ARRAY(self, token: Any) -> Any:
        r"\[[\w,-]+\]"
        if self._previous in ("=", "(", ","):
            token.value = token.value[1:-1].removesuffix(",").split(",")
        else:
            token.type = token.value = "["
            token.lexer.lexpos = token.lexpos + 1
        return token

    def t_error(self, token: Any) -> None:
        if token.value[0] == '"':
            raise ItemError("a string is not closed")
        if token.value.startswith("/*"):
            raise ItemError("a comment is not closed")
        raise ItemError(f"unexpected character {token.value[0]!r}")

    @staticmethod
    def _take_run(token: Any, kind: str, items: list[Any], end: int) -> None:
        if items:
            token.type, token.value = kind, items
            token.lexer.lexpos = end
            token.lexer.lineno += len(items)

    @staticmethod
    def _plain_declarations(token: Any) -> tuple[list[Declaration], int]:
        text, at, line = token.lexer.lexdata, token.lexpos, token.lineno
        types: dict[str, Type | None] = {}
        annotations: dict[str, list[str]] = {}
        items: list[Declaration] = []
        match = _PLAIN_DECLARATION.match
        while found := match(text, at):
            written, name, annotated, value, elements = _groups(found)
            if written not in types:
                types[written] = _plain_type(written)
            if (kind := types[written]) is None or name in _KEYWORDS:
                break
            if annotated not in annotations:
                annotations[annotated] = annotated.replace(":", " ").split()
            value = elements.split(",") if elements else value
            items.append((name, kind, annotations[annotated], value, line))
            at = found.end()
            line += 1
        return items, at

    @staticmethod
    def _plain_constraints(token: Any) -> tuple[list[Call], int]:
        text, at, line = token.lexer.lexdata, token.lexpos, token.lineno
        items: list[Call] = []
        match = _PLAIN_CONSTRAINT.match
        while found := match(text, at):
            name, scalars, named, listed, second, rest, mixed = _groups(found)
            if scalars:
                items.append((name, scalars.split(","), line))
            elif second:
                first = named or listed.split(",")
                items.append((name, [first, second.split(","), *rest.split(",")], line))
            else:
                items.append((name, [*map(_plain_argument, _split_arguments(mixed))], line))
            at = found.end()
            line += 1
        return items, at
