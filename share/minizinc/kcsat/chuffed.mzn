% Lets a model that was written for Chuffed keep its search annotations.

% Takes the searches one at a time, in the order in which `select` would pick their `delegates`.
annotation priority_search(
  array [int] of var int: delegates, array [int] of ann: searches, ann: select, ann: explore
);

% The least upper bound, and the greatest lower bound.
annotation smallest_largest;
annotation largest_smallest;
