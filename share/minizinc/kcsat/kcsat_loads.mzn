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

% An index of the array for each value that it holds, so that a sum counts no value twice.
function set of int: kcsat_one_place_per_value(array [int] of int: values) =
  if card(array2set(values)) = length(values) then
    index_set(values)
  else
    {min (i in index_set(values) where values[i] = value) (i) | value in array2set(values)}
  endif;
