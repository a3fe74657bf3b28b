"""Which module lowers which FlatZinc predicate, so that a run imports only the families it uses."""

from importlib import import_module

# Clauses and sums are not listed, since every run needs them.
import mzn_kcsat.constraints.basic  # noqa: F401

# A name stands for its `_reif` and `_imp` forms too.
FAMILIES = {
    "all_different": "kcsat_all_different",
    "all_different_except": "kcsat_all_different_except",
    "circuit": "kcsat_subcircuit kcsat_circuit",
    "cumulative": "kcsat_cumulative",
    "disjunctive": "kcsat_disjunctive_strict kcsat_disjunctive",
    "division": "int_div int_mod",
    "element": (
        "array_int_element array_bool_element array_var_int_element array_var_bool_element "
        "array_var_int_element_nonshifted array_var_bool_element_nonshifted"
    ),
    "extremum": "int_abs int_max int_min array_int_maximum array_int_minimum",
    "graphs": "kcsat_reachable kcsat_tree kcsat_path",
    "inverse": "kcsat_inverse",
    "loads": "kcsat_loads kcsat_load_limits",
    "ordering": "kcsat_lex_bool kcsat_lex_int kcsat_value_precede",
    "power": "int_pow int_pow_fixed",
    "product": "int_times",
    "regular": "kcsat_regular",
    "sets": (
        "set_in set_card set_eq set_ne set_subset set_superset set_le set_lt set_union "
        "set_intersect set_diff set_symdiff array_var_set_element_nonshifted "
        "array_var_set_element array_set_element"
    ),
    "steering": (
        "fzn_assume fzn_on_restart_status fzn_on_restart_complete fzn_on_restart_uniform_int "
        "fzn_on_restart_sol_int fzn_on_restart_sol_bool fzn_on_restart_last_val_int "
        "fzn_on_restart_last_val_bool"
    ),
    "table": "kcsat_table_bool kcsat_table_int",
    "walks": "kcsat_walk",
}
_FAMILY_OF = {name: family for family, names in FAMILIES.items() for name in names.split()}


def load_family_of(predicate: str) -> None:
    """After this, `predicates.BUILTINS` holds the predicate, unless there is no such thing."""
    if family := _FAMILY_OF.get(predicate.removesuffix("_reif").removesuffix("_imp")):
        import_module(f"mzn_kcsat.constraints.{family}")
