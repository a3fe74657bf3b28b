"""How large an input may be. docs/limits.md lists these, and a test holds it to them.

Work that is in proportion to a file's length needs no limit but that length. The others are for
the ways in which a few bytes can ask for much, and each is checked before the work starts.
"""

MAX_VALUE = 2**63 - 1  # of an integer; the least is its negation

MOST_FILE_BYTES = 2**33
# A pipe's length is not known in advance, so it must be held in memory to be found too long.
MOST_PIPE_BYTES = 2**29
MOST_DIGITS = 200
MOST_NESTING = 200

MOST_SET_ELEMENTS = 1_000_000
MOST_SET_SLOTS = 1000  # the cardinality up to which a set may have more possible elements
# Those that a file declares in bulk, without writing each one.
MOST_IMPLIED_VARIABLES = 10_000_000
MOST_WALK_STEPS = 10_000_000  # transitions of one automaton, over all places of its word
MOST_FLOAT_TABLE_ROWS = 250_000  # of a function such as sqrt
MOST_FLOAT_FACTORS = 10_000  # values of an integer that multiplies a continuous variable

MOST_COST_VALUES = 200_000_000  # in the tuples of all cost functions, each reuse counted
MOST_TOTAL_COST = 2**62 - 1
MOST_FORMULA_TUPLES = 5_000_000
MOST_FORMULA_STEPS = 10**9  # tuples times tokens, over all formulas
MOST_FORMULA_NESTING = 50
MOST_FORMULA_BITS = 4096
