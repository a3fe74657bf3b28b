% A timetable that cannot be made. To see why, run: kcsat explain examples/timetable.mzn
include "all_different.mzn";

enum Course = { Algebra, Biology, Chemistry, Drama, English, French, Geometry, History };
enum Teacher = { Ada, Ben, Cleo };
set of int: Hour = 9..14;
array [Course] of Teacher: teacher = [Ada, Ben, Ben, Cleo, Cleo, Cleo, Ada, Ben];
array [Teacher] of Hour: arrives = [10, 9, 9];
array [Teacher] of Hour: leaves = [14, 13, 14];
array [1..4, 1..2] of Course: before =
  [| English, Drama | Algebra, Geometry | French, History | Geometry, Chemistry |];

array [Course] of var Hour: hour;

constraint :: "one class at a time"
  forall (t in Teacher) (all_different([hour[c] | c in Course where teacher[c] = t]));

constraint :: "working hours" forall (c in Course) (
  hour[c] >= arrives[teacher[c]] /\
  hour[c] <= leaves[teacher[c]]
);

constraint :: "prerequisites" forall (p in 1..4) (hour[before[p, 1]] < hour[before[p, 2]]);
constraint :: "lunch" forall (c in Course) (hour[c] != 12);
constraint :: "two rooms" forall (h in Hour) (sum (c in Course) (hour[c] = h) <= 2);
constraint :: "the laboratory" hour[Biology] > hour[Chemistry];

solve minimize max(hour);

output ["\(hour[c]):00 \(c)\n" | c in Course];
