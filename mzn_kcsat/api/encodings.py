"""A model as clauses for any SAT solver, and the way back from that solver's answer."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from mzn_kcsat.api.arguments import Path, file_name, integer, items
from mzn_kcsat.api.by_hand import Csp, as_model
from mzn_kcsat.api.options import EncodingOptions, settings_from
from mzn_kcsat.api.values import Solution, outputs_of, read_solution
from mzn_kcsat.check.solution import SolutionChecker
from mzn_kcsat.dimacs.text import write_dimacs
from mzn_kcsat.encoding.cnf import FullEncoding
from mzn_kcsat.encoding.variable_map import map_comments
from mzn_kcsat.errors import InternalError, KcsatError
from mzn_kcsat.kernel import _cnf
from mzn_kcsat.model.model import Model
from mzn_kcsat.model.output import FlatModel
from mzn_kcsat.search.planning import build_encoding
from mzn_kcsat.system.files import write_whole

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Encoding:
    """Clauses in DIMACS numbering: variables count from 1, and -v negates v."""

    def __init__(self, model: Model, encoding: FullEncoding) -> None:
        self._model, self._encoding, self._cnf = model, encoding, encoding.cnf
        if encoding.range_assumption is not None:
            self._cnf.add(encoding.range_assumption)

    @property
    def variable_count(self) -> int:
        return self._cnf.variable_count

    @property
    def assumes_ranges(self) -> bool:
        """Whether unbounded integers were kept within 64 bits, which may lose solutions."""
        return self._encoding.range_assumption is not None

    def clauses(self) -> Iterator[list[int]]:
        return self._cnf.clauses()

    def write(self, path: Path) -> None:
        """Write DIMACS with a variable map, as `kcsat encode` does."""
        comments = map_comments(FlatModel(self._model, outputs_of(self._model)), self._encoding)
        with write_whole(file_name(path, "the path")) as file:
            write_dimacs(file, self._cnf, comments)

    def decode(self, literals: Iterable[int]) -> Solution:
        """The solution that a model of the clauses spells. A variable left out is false."""
        truths = array("q", [0]) * (self.variable_count + 1)
        for each in items(literals, "the literals"):
            literal = integer(each, "a literal")
            if abs(literal) > self.variable_count:
                raise KcsatError(f"the clauses have no variable {abs(literal)}")
            truths[abs(literal)] = literal > 0
        if (number := _cnf.first_falsified(self._cnf.literals, truths)) is not None:
            raise KcsatError(f"the assignment falsifies clause {number + 1}")
        values = self._encoding.decode(truths)
        if fault := SolutionChecker(self._model).fault(values):
            raise InternalError(f"a solution was withheld because it violates {fault}")
        return read_solution(self._model, values)


def encode(model: Model | Csp, **options: Unpack[EncodingOptions]) -> Encoding:
    """Turn the constraints into clauses. An objective is encoded, but not optimised."""
    settings = settings_from(options, EncodingOptions.__optional_keys__)
    model = as_model(model)
    return Encoding(model, build_encoding(model, settings))
