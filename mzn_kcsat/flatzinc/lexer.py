"""The tokens of FlatZinc.

Token by token, PLY reads about 2 MB/s. So a run of items in the plain form that MiniZinc writes is
one token, and so is a flat array. Anything else, errors included, takes the ordinary way.
"""

import re
from typing import Any

from ply import lex

from mzn_kcsat.csp.domain import Domain
from mzn_kcsat.flatzinc import syntax
from mzn_kcsat.flatzinc.syntax import Call, Declaration, Expression, ItemError, Type, integer_from

_KEYWORDS = {
    word: word.upper()
    for word in (
        *("array", "bool", "constraint", "float", "int", "maximize", "minimize"),
        *("of", "predicate", "satisfy", "set", "solve", "var"),
    )
}
TOKENS = (
    *_KEYWORDS.values(),
    *("NAME", "INTEGER", "REAL", "STRING", "DOTS", "COLONS"),
    *("FLAT_ARRAY", "PLAIN_DECLARATIONS", "PLAIN_CONSTRAINTS"),
)

_NAME = r"[A-Za-z_]\w*"
_RANGE = r"-?\d{1,18}\.\.-?\d{1,18}"
_SET = rf"{_RANGE}|\{{-?\d{{1,18}}(?:,-?\d{{1,18}})*\}}"
_ARGUMENT = rf"\[[\w,-]*\]|{_SET}|[\w-]+"
_PLAIN_DECLARATION = re.compile(
    rf"var (bool|int|{_SET}): ({_NAME})((?: ?:: ?{_NAME})*)(?: = ([\w-]+))?;\n", re.ASCII
)
_PLAIN_CONSTRAINT = re.compile(
    rf"constraint ({_NAME})\((?:([\w,-]+)|((?:(?:{_ARGUMENT}),)*(?:{_ARGUMENT})))\)"
    rf"(?: ?:: ?{_NAME}(?:\({_NAME}\))?)*;\n",
    re.ASCII,
)
_split_arguments = re.compile(_ARGUMENT, re.ASCII).findall
_find_names = re.compile(_NAME, re.ASCII).findall


def _plain_set(text: str) -> Domain:
    if text[0] == "{":
        return Domain.of(map(int, text[1:-1].split(",")))
    low, high = text.split("..")
    return Domain.between(int(low), int(high))


def _plain_argument(text: str) -> Expression:
    if text[0] == "[":
        return [*text[1:-1].split(",")] if text != "[]" else []
    return _plain_set(text) if text[0] == "{" or "." in text else text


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

    def line(self) -> int:
        return int(self._lexer.lineno)

    def token(self) -> Any:
        token = self._lexer.token()
        if token is not None:
            self._previous = ";" if token.type.startswith("PLAIN") else token.type
        return token

    def t_newline(self, token: Any) -> None:
        r"\n+|/\*(?:.|\n)*?\*/"
        token.lexer.lineno += token.value.count("\n")

    def t_NAME(self, token: Any) -> Any:
        r"[A-Za-z_]\w*|'[^'\n]+'"
        token.type = _KEYWORDS.get(token.value, "NAME")
        if self._previous == ";" and token.type == "VAR":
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
        r'"(?:[^"\\\n]|\\.)*"'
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
        types = {"bool": Type("bool", True), "int": Type("int", True)}
        annotations: dict[str, list[Expression]] = {}
        items: list[Declaration] = []
        match = _PLAIN_DECLARATION.match
        while found := match(text, at):
            domain, name, annotated, value = found.groups()
            if domain not in types:
                types[domain] = Type("int", True, _plain_set(domain))
            if annotated not in annotations:
                annotations[annotated] = _find_names(annotated)
            items.append((name, types[domain], annotations[annotated], value, line))
            at = found.end()
            line += 1
        return items, at

    @staticmethod
    def _plain_constraints(token: Any) -> tuple[list[Call], int]:
        text, at, line = token.lexer.lexdata, token.lexpos, token.lineno
        items: list[Call] = []
        match = _PLAIN_CONSTRAINT.match
        while found := match(text, at):
            name, scalars, mixed = found.groups()
            if scalars:
                items.append((name, [*scalars.split(",")], line))
            else:
                items.append((name, [*map(_plain_argument, _split_arguments(mixed))], line))
            at = found.end()
            line += 1
        return items, at
