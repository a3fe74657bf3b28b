% When to make each product, and how much. A batch has a set-up cost, stock costs money to hold, and
% the one machine has only so many hours in a period. The amounts are continuous.

int: products = 3;
int: periods = 5;
array [1..products, 1..periods] of float: demand = [|
  20.0, 35.5,  0.0, 42.0, 18.5 |
  12.5,  8.0, 30.0, 11.0, 26.0 |
   0.0, 24.0, 16.5, 20.0, 31.0 |];
array [1..products] of float: setup_cost = [60.0, 45.0, 80.0];
array [1..products] of float: holding_cost = [1.2, 0.8, 1.5];
array [1..products] of float: hours_each = [0.5, 0.75, 0.4];
float: hours = 42.5;

array [1..products, 1..periods] of var bool: set_up;
array [1..products, 1..periods] of var 0.0..120.0: made;
array [1..products, 1..periods] of var 0.0..120.0: stock;

constraint forall(p in 1..products, t in 1..periods)(
  stock[p, t] = (if t > 1 then stock[p, t - 1] else 0.0 endif) + made[p, t] - demand[p, t]
  /\ (made[p, t] > 0.0 -> set_up[p, t])
);
constraint forall(t in 1..periods)(sum(p in 1..products)(hours_each[p] * made[p, t]) <= hours);

var float: cost = sum(p in 1..products, t in 1..periods)(
  setup_cost[p] * set_up[p, t] + holding_cost[p] * stock[p, t]
);
solve minimize cost;

output ["cost " ++ show_float(0, 2, cost) ++ "\n"] ++ [
  join(" ", [show_float(6, 1, made[p, t]) | t in 1..periods]) ++ "\n" | p in 1..products
];
