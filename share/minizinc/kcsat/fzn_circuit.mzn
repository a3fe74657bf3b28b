predicate kcsat_circuit(array [int] of var int: successors, int: first);

predicate fzn_circuit(array [int] of var int: xs) =
  if length(xs) = 0 then true else kcsat_circuit(xs, min(index_set(xs))) endif;
