"""Short inputs that ask for too much, and a way to run them with little memory."""

import resource
import subprocess
import sys
from contextlib import ExitStack

from support.commands import KCSAT, run

_CAP = 2**30
_DIGITS = "9" * 10**6
_DEEP = "[" * 10**6
_SETS = "".join(f"var set of 1..1000000: s{i};\n" for i in range(50))
_TABLE = "".join(f"{i} {j} 1\n" for i in range(200) for j in range(200))
_VALUES = "".join(f"{name} {' '.join(map(str, range(170)))}\n" for name in "wxyz")
_WORD = ",".join("x" * 4000)
_LETTERS = ",".join(f"{{{letter}}}" for letter in range(3000))
_LOOPS = f"{[1] * 3000},[{_LETTERS}],{[1] * 3000},{[0] * 3000}"
_ENDLESS = "import sys\nwhile True: sys.stdout.buffer.write(b'% more\\n' * 10000)"


def _model(items):
    return f"{items}\nsolve satisfy;\n"


# By file name: its text, and the message.
OVERSIZED = {
    "long.fzn": (None, "is too large: the limit is 8 GB"),
    "/dev/zero": (None, "is a binary file"),
    "/dev/stdin": (None, "the limit for a pipe is 512 MB"),
    "array.fzn": (_model("array [1..2000000000] of var int: a;"), ":1: 'a' is too large"),
    "values.fzn": (_model("array [1..2000000000] of int: a = [1];"), ":1: 'a' has 1 elements"),
    "set.fzn": (_model("var set of 1..1000000000: s;"), ":1: 's': .* limit is 1,000,000"),
    "sets.fzn": (_model(_SETS), ":11: 's10' is too large.* 10,000,000"),
    "both.fzn": (_model("array [1..9999] of var set of 1..9999: a;"), ":1: 'a' is too large"),
    "constant.fzn": (_model("constraint set_card(1..1000000000,3);"), ":1: .* limit is 1,000,000"),
    "walk.fzn": (
        _model(f"var int: x;\nconstraint kcsat_walk([{_WORD}],{_LOOPS},1,{{1}},0);"),
        ":2: .* limit is 10,000,000",
    ),
    "deep.fzn": (f"solve :: f({_DEEP}", ":1: brackets are nested too deeply"),
    "digits.fzn": (_model(f"int: n = {_DIGITS};"), ":1: .* does not fit in 64 bits"),
    "listed.fzn": (_model(f"array [1..1] of int: a = [{_DIGITS}];"), ":1: .* does not fit in 64"),
    "comment.fzn": (f"/*{_DIGITS * 9}", ":1: a comment is not closed"),
    "sum.fzn": (
        _model(
            "".join(f"var -{2**63 - 1}..{2**63 - 1}: {x};" for x in "xyz")
            + f"constraint int_lin_eq([{2**63 - 1},{2**63 - 2},{2**63 - 3}],[x,y,z],1);"
        ),
        "can exceed 124 bits, in the Linear constraint at .*sum.fzn:1",
    ),
    "deep.json": (f'{{"solve":\n{_DEEP}', ":2: the JSON is nested too deeply"),
    "digits.json": (f'{{"solve":\n{_DIGITS}}}', ":2: .* does not fit in 64 bits"),
    "variables.cnf": ("p cnf 2000000000 1\n1 0\n", ":1: too many variables"),
    "unused.cnf": ("c\np cnf 200000000 1\n1 0\n", ":2: too many variables.* 10,000,000"),
    "clauses.cnf": ("p cnf 1 9000000000000\n1 0\n", ":2: there are only 1 of"),
    "digits.cnf": (f"p cnf 1 1\n{_DIGITS} 0\n", ":2: .* does not fit in 64 bits"),
    "counts.wcsp": ("p 2000000000 2 2000000000 5\n2 2\n", ":2: the file ends where"),
    "shared.wcsp": (
        "p 2 200 2001 5\n200 200\n-2 0 1 0 40000\n" + _TABLE + "2 0 1 0 -1\n" * 2000,
        "the cost functions are too large.* 200,000,000",
    ),
    "costs.wcsp": (f"p 1 2 2 {2**63 - 1}\n2\n" + f"1 0 {2**61} 0\n" * 2, "costs are too large"),
    "tuples.cp": (f"p\n{_VALUES}w + x + y + z\n", ":6: .* limit is 5,000,000 tuples"),
    "formulas.cp": (f"p\n{_VALUES}" + "x + y + z\n" * 99, ":46: the formulas so far are too large"),
    "deep.cp": ("p\n" + "(" * 10**6, ":2: the formula is nested too deeply"),
    "power.cp": ("p\n9^9^9\n", ":2: .*over 4,096 bits"),
    "stars.cp": ("p\n9**9**9\n", r":2: expected a number, a name or '\(', found '\*'"),
    "product.cp": ("p\n" + "2^4000 * " * 9999 + "1\n", ":2: .*over 4,096 bits"),
    "digits.cp": (f"p\n1 + {_DIGITS}\n", ":2: .* does not fit in 64 bits"),
}


def _cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (_CAP, _CAP))


def solve_with_little_memory(path, **options):
    return run(KCSAT, "solve", path, preexec_fn=_cap_memory, **options)


def solve_oversized(name, folder):
    path, (text, _) = folder / name, OVERSIZED[name]
    with ExitStack() as stack:
        source = subprocess.DEVNULL
        if text is not None:
            path.write_text(text)
        elif name == "long.fzn":
            # Most of it is a hole, which takes no room.
            with path.open("wb") as file:
                stack.callback(path.unlink)
                file.write(b"% long\n" * 1000)
                file.truncate(2**33 + 1)
        elif name == "/dev/stdin":
            command = [sys.executable, "-c", _ENDLESS]
            writer = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
            source = stack.enter_context(writer).stdout
        return solve_with_little_memory(path, stdin=source)
