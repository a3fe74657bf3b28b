% MiniZinc may give y no bounds. As an element constraint, this lets the solver infer them.
predicate fzn_if_then_else_var_set(
  array [int] of var bool: c, array [int] of var set of int: x, var set of int: y
) =
  let {
    var 1..length(c): first;
    array [int] of var bool: conditions = array1d(c);
  } in
    forall (i in 1..length(c)) (first <= i <-> exists (conditions[1..i])) /\
    array_var_set_element(first, array1d(x), y);
