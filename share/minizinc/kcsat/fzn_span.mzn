% On long horizons, MiniZinc does not finish flattening the standard decomposition.
predicate fzn_span(
  var opt int: span_start, var int: span_duration,
  array [int] of var opt int: start, array [int] of var int: duration
) =
  let {
    set of int: Task = index_set(start);
    array [int] of var int: begins = [deopt(start[i]) | i in Task];
    array [int] of var int: ends = [deopt(start[i]) + duration[i] | i in Task];
    array [int] of var bool: present = [occurs(start[i]) | i in Task];
  } in
  (occurs(span_start) <-> exists(present)) /\
  (occurs(span_start) \/ span_duration = 0) /\
  kcsat_least_present(present, begins, deopt(span_start)) /\
  kcsat_least_present(present, [-end | end in ends], -deopt(span_start) - span_duration);

% It says nothing if none is present.
predicate kcsat_least_present(array [int] of var bool: present, array [int] of var int: xs, var int: least) =
  if length(xs) = 0 then
    true
  elseif forall (x in xs) (has_bounds(x)) then
    let { int: top = ub_array(xs) } in
    exists(present) -> least = min (i in index_set(xs)) (if present[i] then xs[i] else top endif)
  else
    forall (i in index_set(xs)) (present[i] -> least <= xs[i]) /\
    (exists(present) -> exists (i in index_set(xs)) (present[i] /\ least = xs[i]))
  endif;
