% Again, since the first pass of -O3 reads Gecode's redefinitions.mzn instead of ours.
include "kcsat_declarations.mzn";

predicate int_pow_fixed(var int: x, int: y, var int: z);
