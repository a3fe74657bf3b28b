include "kcsat_lex.mzn";

predicate fzn_lex_less_int(array [int] of var int: x, array [int] of var int: y) =
  kcsat_lex_int(x, y, 0);
