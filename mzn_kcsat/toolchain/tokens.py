"""Cuts MiniZinc text into items, and those into tokens nested by their brackets.

This is no parser. MiniZinc reads the same text, so nothing here looks for faults.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

_TOKEN = re.compile(
    r"(?P<blank>\s+|%[^\n]*|/\*.*?\*/)|'[^'\n]*'|\w+|<->|->|<-|\\/|/\\|::|[<>!=]=|.", re.DOTALL
)
_IN_STRING = re.compile(r'\\.|"', re.DOTALL)
_IN_ASCII = {
    "\N{LOGICAL AND}": "/\\",
    "\N{LOGICAL OR}": "\\/",
    "\N{RIGHTWARDS ARROW}": "->",
    "\N{LEFTWARDS ARROW}": "<-",
    "\N{LEFT RIGHT ARROW}": "<->",
    "\N{LONG LEFT RIGHT ARROW}": "<->",
    "\N{XOR}": "xor",
    "\N{ELEMENT OF}": "in",
}
_CLOSERS = {"(": ")", "[": "]", "{": "}", "if": "endif"}
# Through these a constraint can see what MiniZinc has made of the ones before it.
REFLECTION = {
    *("lb", "ub", "dom", "lb_array", "ub_array", "dom_array", "dom_bounds_array", "dom_size"),
    *("is_fixed", "fix", "has_bounds", "has_ub_set", "is_same"),
}


class Token(NamedTuple):
    """An opening bracket, or `if`, reaches to its closer and holds all that is between."""

    text: str
    start: int
    end: int
    inside: Sequence["Token"] = ()

    @property
    def is_string(self) -> bool:
        return self.text[0] == '"'

    @property
    def is_name(self) -> bool:
        return self.text[0] == "'" or (self.text.isidentifier() and self.text not in ("_", "if"))


Tokens = Sequence[Token]


def items_of(text: str) -> Iterator[Tokens]:
    """The tokens of each item, without its semicolon."""
    level: list[Token] = []
    outer: list[tuple[Token, list[Token]]] = []
    for token in _scan(text, 0):
        if token.text in _CLOSERS:
            outer.append((token, level))
            level = []
        elif outer and token.text == _CLOSERS[outer[-1][0].text]:
            inside = level
            opener, level = outer.pop()
            level.append(Token(opener.text, opener.start, token.end, inside))
        elif outer or token.text != ";":
            level.append(token)
        elif level:
            yield level
            level = []
    if level and not outer:
        yield level


def split_at(tokens: Tokens, separators: Collection[str]) -> list[Tokens]:
    pieces: list[Tokens] = []
    start = 0
    for at, token in enumerate(tokens):
        if token.text in separators:
            pieces.append(tokens[start:at])
            start = at + 1
    return [*pieces, tokens[start:]]


def calls_in(tokens: Tokens) -> set[str]:
    """The names that are followed by a parenthesis, at any depth."""
    names = set()
    pending = [tokens]
    while pending:
        level = pending.pop()
        for at, token in enumerate(level):
            if token.inside:
                pending.append(token.inside)
            if token.text == "(" and at and level[at - 1].is_name:
                names.add(level[at - 1].text)
    return names


def _scan(text: str, at: int) -> Iterator[Token]:
    while found := _TOKEN.match(text, at):
        start, at = found.span()
        if found[0] == '"':
            at = _string_end(text, at)
            yield Token(text[start:at], start, at)
        elif not found["blank"]:
            yield Token(_IN_ASCII.get(found[0], found[0]), start, at)


def _string_end(text: str, at: int) -> int:
    while found := _IN_STRING.search(text, at):
        at = found.end()
        if found[0] == '"':
            return at
        if found[0] == "\\(":
            at = _interpolation_end(text, at)
    return len(text)


def _interpolation_end(text: str, at: int) -> int:
    depth = 1
    for token in _scan(text, at):
        depth += (token.text == "(") - (token.text == ")")
        if not depth:
            return token.end
    return len(text)
