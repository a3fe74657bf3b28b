predicate kcsat_regular(
  array [int] of var int: word,
  set of int: alphabet,
  array [int] of int: transitions,
  int: start,
  set of int: accepting
);
