% Half-reified builtins: the last argument implies the constraint.
% Comparisons with a constant stay fully reified, since they are literals in the engine as they are.

predicate int_lin_eq_imp(array [int] of int: a, array [int] of var int: x, int: c, var bool: r);
predicate int_lin_ne_imp(array [int] of int: a, array [int] of var int: x, int: c, var bool: r);
predicate int_lin_le_imp(array [int] of int: a, array [int] of var int: x, int: c, var bool: r);

% The standard library has no reified form, so it would refuse xorall and iffall inside a formula.
predicate array_bool_xor_reif(array [int] of var bool: as, var bool: r);
