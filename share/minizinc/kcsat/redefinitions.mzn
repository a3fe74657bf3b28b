% No half-reified (`_imp`) builtin may be declared here. MiniZinc would also use it where a false
% result helps, as in `z * (x + y <= 2) >= -1`, and the FlatZinc would gain solutions.

include "kcsat_declarations.mzn";
