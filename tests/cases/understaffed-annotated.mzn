% fault: A search that follows its annotation never tries the relaxation.
% expect: solutions=0
array [1..19, 1..7] of var 0..1: works;
constraint forall (d in 1..7) (sum(works[.., d]) >= 11);
constraint forall (n in 1..19) (sum(works[n, ..]) <= 4);
solve :: int_search(array1d(works), input_order, indomain_max) satisfy;
