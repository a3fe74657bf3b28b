"""Divides a constraint item into parts that must all hold, and finds the loops around each."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile
from typing import NamedTuple

from mzn_kcsat.toolchain.tokens import Token, Tokens, split_at

_LOOSER_THAN_AND = {"<->", "->", "<-", "\\/", "xor"}
_MARKERS = {"redundant_constraint", "symmetry_breaking_constraint", "implied_constraint"}
_NAMING = {"expression_name", "mzn_expression_name", "mzn_constraint_name"}
_DEEPEST = 40


class Generator(NamedTuple):
    """`i, j in S`, without any `where`."""

    names: Tokens
    collection: Tokens


class Frame(NamedTuple):
    """What surrounds a part, outermost first."""

    generators: tuple[Generator, ...] = ()
    headings: tuple[str, ...] = ()  # such as `forall (i in S)`, for the reader
    names: tuple[str, ...] = ()  # string literals, which may interpolate loop indices

    @property
    def indices(self) -> list[str]:
        return [name.text for generator in self.generators for name in generator.names]

    def under(self, heading: str) -> "Frame":
        return self._replace(headings=(*self.headings, heading))

    def named(self, names: Sequence[str]) -> "Frame":
        return self._replace(names=(*self.names, *names))


@dataclass(frozen=True, eq=False)
class Part:
    tokens: Tokens
    frame: Frame


def whole_part(item: Tokens) -> Part:
    frame, tokens = _opened(item)
    while len(tokens) == 1 and tokens[0].text == "(":
        tokens = tokens[0].inside
    return _undivided(tokens, frame)


def divide(item: Tokens, text: str, loops_only: bool) -> list[Part]:
    """With `loops_only`, do not go into a `let`, an `if` or an implication."""
    frame, tokens = _opened(item)
    return _Divider(text, loops_only).parts(tokens, frame, 0)


def _opened(item: Tokens) -> tuple[Frame, Tokens]:
    if item[1].text == "::":
        return Frame().named([item[2].text]), item[3:]
    return Frame(), item[1:]


def _before_let(tokens: Tokens) -> Tokens:
    """The body of a `let` takes in every operator to its right."""
    return list(takewhile(lambda token: token.text != "let", tokens))


def names_among(tokens: Tokens) -> list[str]:
    names = []
    for at, (before, token) in enumerate(pairwise(_before_let(tokens)), 1):
        if before.text == "::" and token.is_string:
            names.append(token.text)
        elif before.text == "::" and token.text in _NAMING and at + 1 < len(tokens):
            argument = tokens[at + 1].inside
            names += [argument[0].text] if len(argument) == 1 and argument[0].is_string else []
    return names


def _undivided(tokens: Tokens, frame: Frame) -> Part:
    return Part(tokens, frame.named(names_among(tokens)))


def _is_annotation(tokens: Tokens) -> bool:
    return len(tokens) == 1 or (len(tokens) == 2 and tokens[1].text == "(")


class _Divider:
    def __init__(self, text: str, loops_only: bool) -> None:
        self._text = text
        self._loops_only = loops_only

    def parts(self, tokens: Tokens, frame: Frame, depth: int) -> list[Part]:
        pieces = self._pieces(tokens, frame) if depth < _DEEPEST else []
        parts = [part for piece in pieces for part in self.parts(*piece, depth + 1)]
        # A condition or a definition reads best with what it governs, unless that divides further.
        gains = len(parts) > len(pieces) or any(p.frame.indices != frame.indices for p in parts)
        is_headed = any(inner.headings != frame.headings for _, inner in pieces)
        return parts if parts and (gains or not is_headed) else [_undivided(tokens, frame)]

    def _pieces(self, tokens: Tokens, frame: Frame) -> list[tuple[Tokens, Frame]]:
        """The expressions one level down whose conjunction this is. Empty if it is none."""
        visible = _before_let(tokens)
        if not visible:
            return self._in_let(tokens, frame)
        if loose := [at for at, token in enumerate(visible) if token.text in _LOOSER_THAN_AND]:
            return self._in_implication(tokens, loose, frame)
        *conjuncts, last = split_at(visible, ["/\\"])
        if conjuncts:
            conjuncts.append(tokens[len(visible) - len(last) :])
            return [(conjunct, frame) for conjunct in conjuncts]
        atom, *annotations = split_at(tokens, ["::"])
        if not all(map(_is_annotation, annotations)):
            return []
        return self._in_atom(atom, frame.named(names_among(tokens)))

    def _in_atom(self, atom: Tokens, frame: Frame) -> list[tuple[Tokens, Frame]]:
        shape = [token.text for token in atom]
        if shape == ["("] or (shape[1:] == ["("] and shape[0] in _MARKERS):
            return [(atom[-1].inside, frame)]
        if shape == ["if"] and not self._loops_only:
            return self._in_branches(atom[0], frame)
        if shape == ["forall", "(", "("]:
            return self._in_loop(atom[1].inside, atom[2].inside, frame)
        if shape == ["forall", "("] and [token.text for token in atom[1].inside] == ["["]:
            return self._in_array(atom[1].inside[0].inside, frame)
        return []

    def _in_array(self, tokens: Tokens, frame: Frame) -> list[tuple[Tokens, Frame]]:
        body, *rest = split_at(tokens, ["|"])
        if not body or len(rest) > 1 or any(token.text == ":" for token in body):
            return []
        if rest:
            return self._in_loop(rest[0], body, frame)
        return [(element, frame) for element in split_at(body, [","]) if element]

    def _in_loop(self, head: Tokens, body: Tokens, frame: Frame) -> list[tuple[Tokens, Frame]]:
        generators = []
        names: list[Token] = []
        bound = frame.indices
        for name, *rest in filter(None, split_at(head, [","])):
            # An instance is known by its indices, so none may be hidden by a later one.
            if name.text in bound or not (name.is_name or name.text == "_"):
                return []
            if name.is_name:
                names.append(name)
                bound.append(name.text)
            if rest and rest[0].text == "in" and names:
                generators.append(Generator(names, split_at(rest[1:], ["where"])[0]))
            names = [] if rest else names
        inner = frame._replace(generators=(*frame.generators, *generators))
        return [(body, inner.under(f"forall ({self._on_one_line(head)})"))]

    def _in_let(self, tokens: Tokens, frame: Frame) -> list[tuple[Tokens, Frame]]:
        declarations = tokens[1].inside
        is_fixed = not any(token.text in ("var", "any", "constraint") for token in declarations)
        declared = {name.text for colon, name in pairwise(declarations) if colon.text == ":"}
        if self._loops_only or not is_fixed or declared.intersection(frame.indices):
            return []
        return [(tokens[3:], frame.under(self._on_one_line(tokens[:3])))]

    def _in_implication(
        self, tokens: Tokens, loose: list[int], frame: Frame
    ) -> list[tuple[Tokens, Frame]]:
        at = loose[-1]
        others = {tokens[other].text for other in loose[:-1]}
        if self._loops_only or tokens[at].text != "->" or not others <= {"\\/", "xor"}:
            return []
        return [(tokens[at + 1 :], frame.under(self._on_one_line(tokens[: at + 1])))]

    def _in_branches(self, conditional: Token, frame: Frame) -> list[tuple[Tokens, Frame]]:
        pieces = []
        heading = "if"
        for branch in split_at(conditional.inside, ["elseif", "else"]):
            *condition, body = split_at(branch, ["then"])
            if condition:
                heading += f" {self._on_one_line(condition[0])} then"
            pieces.append((body, frame.under(heading if condition else heading.removesuffix("if"))))
            heading += " ... elseif"
        return pieces

    def _on_one_line(self, tokens: Tokens) -> str:
        """As written, but with one space for any run of blanks and comments."""
        ends = []
        pending = list(tokens)
        while pending:
            token = pending.pop()
            if token.inside:
                closer = len("endif") if token.text == "if" else 1
                ends += [
                    (token.start, token.start + len(token.text)),
                    (token.end - closer, token.end),
                ]
                pending += token.inside
            else:
                ends.append((token.start, token.end))
        ends.sort()
        return "".join(
            " " * (start > previous) + self._text[start:end]
            for (_, previous), (start, end) in pairwise([ends[0], *ends])
        )
