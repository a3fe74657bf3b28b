% The standard decomposition goes through a minimum and a maximum of optional values. Saying that
% the task that occurs is the span propagates better, and shows search that their starts are one.
predicate fzn_alternative(
  var opt int: span_start, var int: span_duration,
  array [int] of var opt int: start, array [int] of var int: duration
) =
  sum (i in index_set(start)) (occurs(start[i])) = occurs(span_start) /\
  forall (i in index_set(start)) (occurs(start[i]) -> deopt(start[i]) = deopt(span_start)) /\
  span_duration = sum (i in index_set(start)) (occurs(start[i]) * duration[i]);
