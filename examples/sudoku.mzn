% A puzzle. Every row, column and box holds each digit once. Run with -a to see that the
% solution is the only one.
include "all_different.mzn";

% The clues. Each _ is a cell for the solver to fill.
array [1..9, 1..9] of var 1..9: digit =
  [| _, 3, _,  _, 6, _,  2, _, _
   | _, _, _,  _, _, 8,  _, 5, 7
   | _, _, 7,  _, 5, _,  4, _, _
   | 1, _, _,  _, 9, 5,  _, 4, _
   | _, _, _,  _, _, _,  _, _, _
   | _, 8, _,  6, 2, _,  _, _, 1
   | _, _, 8,  _, 1, _,  6, _, _
   | 9, 7, _,  2, _, _,  _, _, _
   | _, _, 5,  _, 4, _,  _, 9, _ |];

constraint forall (i in 1..9) (all_different(digit[i, ..]) /\ all_different(digit[.., i]));
constraint forall (top, left in {1, 4, 7}) (all_different(digit[top..top + 2, left..left + 2]));

solve satisfy;

function string: row(int: r) =
  join(" | ", [join(" ", [show(digit[r, c]) | c in left..left + 2]) | left in {1, 4, 7}]);
output [
  row(r) ++ "\n" ++ if r in {3, 6} then "------+-------+------\n" else "" endif | r in 1..9
];
