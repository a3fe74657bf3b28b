predicate kcsat_lex_int(array [int] of var int: x, array [int] of var int: y, int: may_be_equal);
predicate kcsat_lex_bool(array [int] of var bool: x, array [int] of var bool: y, int: may_be_equal);
