% A roster. Staff each day and night of a week, keep to the rules on rest, and refuse as few
% requests for a day off as possible.
include "global_cardinality.mzn";
include "regular.mzn";

enum Shift = { Day, Night, Off };
enum Date = { Mon, Tue, Wed, Thu, Fri, Sat, Sun };
set of int: Nurse = 1..6;
array [Nurse] of set of Date: wants_off =
  [{Mon, Tue}, {Sat, Sun}, {Sat, Sun}, {Wed, Sat}, {Mon, Thu, Fri}, {Fri, Sat, Sun}];

array [Nurse, Date] of var Shift: shift;
var int: refused = sum (n in Nurse, d in wants_off[n]) (shift[n, d] != Off);

% Three nurses work each day, and one each night.
constraint forall (d in Date) (
  global_cardinality([shift[n, d] | n in Nurse], [Day, Night], [3, 1])
);

% Everyone has at least two days off.
constraint forall (n in Nurse) (sum (d in Date) (shift[n, d] = Off) >= 2);

% At most three shifts in a row, and no day shift straight after a night. A row is a state, and
% gives the next state for each shift, or 0 if that shift is forbidden.
array [1..6, 1..3] of int: next =
  [| 2, 4, 1     % rested
   | 3, 5, 1     % one day
   | 6, 6, 1     % two days
   | 0, 5, 1     % one night
   | 0, 6, 1     % two shifts, the last a night
   | 0, 0, 1 |]; % three shifts
constraint forall (n in Nurse) (regular([shift[n, d] | d in Date], 6, 3, next, 1, 1..6));

solve minimize refused;

% A star marks a shift on a day that the nurse wanted off.
array [Shift] of string: letter = ["D", "N", "-"];
function string: cell(Nurse: n, Date: d) =
  let { Shift: s = fix(shift[n, d]) } in
  " " ++ letter[s] ++ if s != Off /\ d in wants_off[n] then "*" else " " endif;
output ["         " ++ join(" ", [show(d) | d in Date]) ++ "\n"];
output ["nurse \(n): " ++ join(" ", [cell(n, d) | d in Date]) ++ "\n" | n in Nurse];
output ["refused = \(refused)\n"];
