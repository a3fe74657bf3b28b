"""A part that was cut out wrongly would change what a constraint says."""

import pytest

from mzn_kcsat.explain.parts import divide
from mzn_kcsat.toolchain.tokens import items_of


def parts_of(expression):
    text = f"constraint {expression};"
    (item,) = items_of(text)
    return [
        " | ".join([*part.frame.headings, text[part.tokens[0].start : part.tokens[-1].end]])
        for part in divide(item, text, loops_only=False)
    ]


@pytest.mark.parametrize(
    "expression",
    [
        "a /\\ b \\/ c",
        "a /\\ b -> c",
        "a <- b /\\ c",
        "a /\\ b xor c",
        "a <-> b -> c /\\ d",
        "a \N{LOGICAL OR} b \N{LOGICAL AND} c",
        "not (a /\\ b)",
        "not forall (i in S) (p[i])",
        "forall (i in S) (p[i]) = b",
        "forall (i in S) (p[i]) :: domain = b",
        "exists (i in S) (a /\\ b)",
        "forall ([a, b] ++ c)",
        "forall ([| a, b | c, d |])",
        "let { var 1..2: t } in t > x /\\ t < y",
        "if c then a else b endif",
        'assert(n > 0, "; /\\\\ \\(f(")", 1)) %", a /\\ b)',
        "'a /\\ b'",
    ],
)
def test_what_is_no_conjunction_stays_whole(expression):
    assert parts_of(expression) == [expression]


@pytest.mark.parametrize(
    ("expression", "parts"),
    [
        ("not a /\\ (b /\\ c) /* /\\ d */ % /\\ e\n", ["not a", "b", "c"]),
        ("a \N{LOGICAL AND} b", ["a", "b"]),
        ("forall ([a, b \\/ c,])", ["a", "b \\/ c"]),
        ("a /\\ let { var bool: t } in t \\/ b", ["a", "let { var bool: t } in t \\/ b"]),
        ("a \\/ b -> c /\\ d", ["a \\/ b -> | c", "a \\/ b -> | d"]),
        ("forall (i in S, % why\n  j = i) (p[j]) :: domain", ["forall (i in S, j = i) | p[j]"]),
        (
            "forall (i in S) (forall (i in T) (p[i]))",
            ["forall (i in S) | forall (i in T) (p[i])"],
        ),
        (
            "if c then a /\\ b elseif d then e else f endif",
            [
                *("if c then | a", "if c then | b"),
                "if c then ... elseif d then | e",
                "if c then ... elseif d then ... else | f",
            ],
        ),
    ],
)
def test_conjunctions_divide(expression, parts):
    assert parts_of(expression) == parts
