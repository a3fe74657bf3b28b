% The load of a value is the total weight of the items that take it. The solver expands these
% several times faster than MiniZinc would.

predicate kcsat_loads(
  array [int] of var int: items, array [int] of int: weights,
  array [int] of int: values, array [int] of var int: loads
);

predicate kcsat_load_limits(
  array [int] of var int: items, array [int] of int: weights,
  array [int] of int: values, array [int] of int: least, array [int] of int: most
);
