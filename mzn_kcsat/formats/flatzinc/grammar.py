"""The FlatZinc grammar, for PLY.

Its tables are shipped built, in parsetab.py. After changing a rule, rebuild them with
`python -m mzn_kcsat.formats.flatzinc.grammar`.
"""

import os
from typing import Any

from ply import yacc

from mzn_kcsat.errors import InputError, quoted
from mzn_kcsat.formats.flatzinc.lexer import TOKENS, Lexer
from mzn_kcsat.formats.flatzinc.syntax import (
    Access,
    Annotation,
    Call,
    Declaration,
    Float,
    Goal,
    ItemError,
    Source,
    Text,
    Type,
    asks_for_domains,
)
from mzn_kcsat.model.domain import INFINITY, Domain, EmptyRange


class Grammar:
    tokens = TOKENS
    start = "model"

    def __init__(self) -> None:
        self.declarations: list[Declaration] = []
        self.calls: list[Call] = []
        self.thorough_places: set[int] = set()

    def p_model(self, p: Any) -> None:
        """model : items goal ';'"""
        p[0] = p[2]

    def p_ignored(self, p: Any) -> None:
        """items :
        | items item
        item : PREDICATE NAME '(' parameters ')' ';'
        | PREDICATE NAME '(' ')' ';'
        parameters : parameter
        | parameters ',' parameter
        parameter : scalar_type ':' NAME annotations
        | ARRAY '[' index_sets ']' OF scalar_type ':' NAME annotations"""

    def p_plain_declarations(self, p: Any) -> None:
        """item : PLAIN_DECLARATIONS"""
        self.declarations += p[1]

    def p_plain_constraints(self, p: Any) -> None:
        """item : PLAIN_CONSTRAINTS"""
        self.calls += p[1]

    def p_declaration(self, p: Any) -> None:
        """item : type ':' NAME annotations ';'
        | type ':' NAME annotations '=' expression ';'"""
        self.declarations.append((p[3], p[1], p[4], p[6] if len(p) == 8 else None, p.lineno(3)))

    def p_constraint(self, p: Any) -> None:
        """item : CONSTRAINT NAME '(' list ')' annotations ';'"""
        self.calls.append((p[2], p[4], p.lineno(1)))
        if asks_for_domains(p[6]):
            self.thorough_places.add(p.lineno(1))

    def p_goal(self, p: Any) -> None:
        """goal : SOLVE annotations SATISFY
        | SOLVE annotations MINIMIZE expression
        | SOLVE annotations MAXIMIZE expression"""
        p[0] = Goal(p[3], p[4] if len(p) == 5 else None, p[2], p.lineno(1))

    def p_array_type(self, p: Any) -> None:
        """type : ARRAY '[' index_sets ']' OF scalar_type"""
        indices, *others = p[3]
        if others or not isinstance(indices, Domain) or (indices and indices.min != 1):
            raise ItemError("an array must have one index set, of the form 1..n")
        p[0] = p[6]._replace(length=indices.size)

    def p_variable_type(self, p: Any) -> None:
        """scalar_type : VAR base_type"""
        p[0] = p[2]._replace(is_variable=True)

    def p_named_type(self, p: Any) -> None:
        """base_type : BOOL
        | INT
        | FLOAT"""
        p[0] = Type(p[1], False)

    def p_domain_type(self, p: Any) -> None:
        """base_type : set"""
        is_float = isinstance(p[1], Float)
        p[0] = Type("float", False, floats=p[1]) if is_float else Type("int", False, p[1])

    def p_set_type(self, p: Any) -> None:
        """base_type : SET OF base_type"""
        if p[3].base not in ("int", "float"):
            raise ItemError(f"a set cannot hold values of type {p[3].base}")
        p[0] = Type("set" if p[3].base == "int" else "float", False, p[3].domain)

    def p_same(self, p: Any) -> None:
        """type : scalar_type
        scalar_type : base_type
        index_set : INT
        | range
        set : set_part
        set_part : range
        end : INTEGER
        | INFINITY
        list : expressions
        | expressions ','
        expression : NAME
        | INTEGER
        | FLAT_ARRAY
        | set"""
        p[0] = p[1]

    def p_no_items(self, p: Any) -> None:
        """list :
        annotations :"""
        p[0] = []

    def p_first_item(self, p: Any) -> None:
        """expressions : expression
        index_sets : index_set"""
        p[0] = [p[1]]

    def p_next_item(self, p: Any) -> None:
        """expressions : expressions ',' expression
        index_sets : index_sets ',' index_set
        annotations : annotations COLONS expression"""
        p[1].append(p[3])
        p[0] = p[1]

    def p_range(self, p: Any) -> None:
        """range : end DOTS end"""
        if p[1] == INFINITY or p[3] == -INFINITY:
            raise ItemError("a range cannot start at infinity, or end at -infinity")
        p[0] = Domain(((p[1], p[3]),)) if p[1] <= p[3] else EmptyRange(p[1], p[3])

    def p_union(self, p: Any) -> None:
        """set : set UNION set_part"""
        # Not in the standard, and nor is infinity, but MiniZinc 2.6 writes both.
        is_float = isinstance(p[1], Float) or isinstance(p[3], Float)
        p[0] = Float(f"{_as_set(p[1])} union {_as_set(p[3])}") if is_float else p[1] | p[3]

    def p_float(self, p: Any) -> None:
        """set_part : REAL DOTS REAL
        | REAL DOTS INFINITY
        | end DOTS REAL
        expression : REAL"""
        p[0] = Float("".join(map(_as_written, p[1:])))

    def p_set(self, p: Any) -> None:
        """set_part : '{' list '}'"""
        if p[2] and all(isinstance(item, Float) for item in p[2]):
            p[0] = Float("{" + ",".join(item.text for item in p[2]) + "}")
        elif all(isinstance(item, int) for item in p[2]):
            p[0] = Domain.of(p[2])
        else:
            raise ItemError("a set may hold only numbers")

    def p_array(self, p: Any) -> None:
        """expression : '[' list ']'"""
        p[0] = p[2]

    def p_access(self, p: Any) -> None:
        """expression : NAME '[' INTEGER ']'"""
        p[0] = Access(p[1], p[3])

    def p_call(self, p: Any) -> None:
        """expression : NAME '(' list ')'"""
        p[0] = Annotation(p[1], p[3])

    def p_string(self, p: Any) -> None:
        """expression : STRING"""
        p[0] = Text(p[1][1:-1])

    def p_error(self, token: Any) -> None:
        if token is None:
            raise ItemError("the file ends before its solve item does; is it cut short?")
        if token.type.startswith("PLAIN"):
            token.lexer.lineno = token.lineno
            raise ItemError("an item follows the solve item")
        found = "[" if token.type == "FLAT_ARRAY" else _as_written(token.value)
        raise ItemError(f"syntax error at {quoted(found)}")


def _as_set(value: Domain | Float) -> str:
    if isinstance(value, Float):
        return value.text
    return " union ".join(_as_written(f"{low}..{high}") for low, high in value.ranges)


def _as_written(value: object) -> str:
    return str(value).replace(str(INFINITY), "infinity")


def parse_text(text: str, path: str) -> Source:
    grammar = Grammar()
    tables = yacc.LRTable()
    tables.read_table("mzn_kcsat.formats.flatzinc.parsetab")
    tables.bind_callables(
        {name: getattr(grammar, name) for name in vars(Grammar) if name[0] == "p"}
    )
    lexer = Lexer(text)
    try:
        goal = yacc.LRParser(tables, grammar.p_error).parse(lexer=lexer)
    except ItemError as error:
        raise InputError(f"{path}:{lexer.line()}", str(error)) from None
    return Source(
        path, f"{path}:", grammar.declarations, grammar.calls, goal, None, grammar.thorough_places
    )


if __name__ == "__main__":
    yacc.yacc(module=Grammar(), debug=False, outputdir=os.path.dirname(__file__))
