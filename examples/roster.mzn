% A roster. Staff each day and night of a week, keep to the rules on rest, and refuse as few
% requests for a day off as possible.
include "global_cardinality.mzn";
include "regular.mzn";

enum Shift = { Day, Night, Off };
set of int: Nurse = 1..6;
set of int: Date = 1..7;
array [Nurse] of set of Date: wants_off = [{1, 2}, {6, 7}, {6, 7}, {3, 6}, {1, 4, 5}, {5, 6, 7}];

array [Nurse, Date] of var Shift: shift;
var int: refused = sum (n in Nurse, d in wants_off[n]) (shift[n, d] != Off);

constraint forall (d in Date) (global_cardinality([shift[n, d] | n in Nurse], [Day, Night], [3, 1]));
constraint forall (n in Nurse) (sum (d in Date) (shift[n, d] = Off) >= 2);

% At most three shifts in a row, and no day shift straight after a night. A row is a state, and
% gives the next state for each shift, or 0 if that shift is forbidden.
array [1..6, 1..3] of int: next =
  [| 2, 4, 1    % rested
   | 3, 5, 1    % one day
   | 6, 6, 1    % two days
   | 0, 5, 1    % one night
   | 0, 6, 1    % two shifts, the last a night
   | 0, 0, 1 |];  % three shifts
constraint forall (n in Nurse) (regular([shift[n, d] | d in Date], 6, 3, next, 1, 1..6));

solve minimize refused;

array [Shift] of string: letter = ["D", "N", "-"];
output ["nurse \(n): " ++ join(" ", [letter[fix(shift[n, d])] | d in Date]) ++ "\n" | n in Nurse];
output ["refused = \(refused)\n"];
