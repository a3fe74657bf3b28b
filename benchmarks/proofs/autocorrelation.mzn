% A sequence of n bits that resembles each of its own shifts as little as possible.
int: n;
array [1..n] of var bool: bit;
function var int: square(var int: x) = x * x;
constraint bit[1] /\ bit[2];
solve minimize sum(shift in 1..n - 1)(
  square(2 * sum(i in 1..n - shift)(bit[i] = bit[i + shift]) - (n - shift)));
