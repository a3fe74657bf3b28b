% A schedule. Each job visits every machine once, in its own order, and a machine does one thing
% at a time. Finish all the jobs as early as possible.
include "disjunctive.mzn";

enum Job = { Axle, Bracket, Casing, Drum, Flange };
enum Machine = { Saw, Lathe, Drill, Press };
set of int: Step = 1..card(Machine);

% The machine for each step of a job, and how long that step takes.
array [Job, Step] of Machine: route =
  [| Saw,   Lathe, Drill, Press
   | Saw,   Press, Drill, Lathe
   | Press, Saw,   Lathe, Drill
   | Lathe, Drill, Saw,   Press
   | Drill, Lathe, Press, Saw |];
array [Job, Step] of int: minutes =
  [| 4, 9, 3, 2
   | 3, 6, 5, 2
   | 7, 2, 6, 5
   | 8, 4, 3, 6
   | 5, 4, 7, 3 |];

array [Job, Step] of var 0..sum(minutes): start;
var int: finish = max (j in Job, s in Step) (start[j, s] + minutes[j, s]);

% A step starts once the one before it has ended.
constraint forall (j in Job, s in Step where s > 1) (
  start[j, s - 1] + minutes[j, s - 1] <= start[j, s]
);

% The steps on one machine do not overlap.
constraint forall (m in Machine) (
  disjunctive([start[j, s] | j in Job, s in Step where route[j, s] = m],
              [minutes[j, s] | j in Job, s in Step where route[j, s] = m])
);

solve minimize finish;

% One row a machine and one column a minute, with the initial of the job that it works on.
array [Job] of string: initial = ["A", "B", "C", "D", "F"];
function string: at(Machine: m, int: t) =
  (
    [initial[j] | j in Job, s in Step
      where route[j, s] = m /\ (t - fix(start[j, s])) in 0..minutes[j, s] - 1] ++ ["."]
  )[1];
output [concat([at(m, t) | t in 0..fix(finish) - 1]) ++ "  \(m)\n" | m in Machine];
output ["finish = \(finish)\n"];
