"""The kernel's side of the search: the model without its continuous variables, and the cuts."""

from collections import Counter
from collections.abc import Callable

from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.backends.strategy import Strategy
from mzn_kcsat.constraints.basic import AT_MOST, Clause, Linear
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.model import Model
from mzn_kcsat.search.continuous.cuts import Cut

# Gives None if presolve refutes the model.
Loader = Callable[[Model], Kernel | None]


class Master:
    """A running kernel takes no cut on an unbounded integer, so one of those restarts it."""

    def __init__(self, model: Model, load: Loader, strategy: Strategy) -> None:
        self._model, self._load, self._strategy = model, load, strategy
        self._cuts: list[Cut] = []
        self._kernel: Kernel | None = None
        self._earlier: Counter[str] = Counter()
        self._earlier_work = 0

    def kernel(self) -> Kernel | None:
        """With all cuts so far. None if there is plainly no solution."""
        if self._kernel is None:
            model = self._model.copy()
            for cut in self._cuts:
                _add_to_model(model, cut)
            self._kernel = self._load(model)
            if self._kernel is not None:
                self._kernel.use(self._strategy)
        else:
            self._kernel.flush()
        return self._kernel

    def add(self, cut: Cut) -> None:
        self._cuts.append(cut)
        if (kernel := self._kernel) is None:
            return
        domains = kernel.program.domains
        if not all(domains[x].is_bounded for x in (*cut.terms, *(c[0] for c in cut.conditions))):
            self._earlier.update(kernel.statistics())
            self._earlier_work += kernel.work()
            self._kernel = None
            return
        program, escapes = kernel.program, []
        for x, sign, least in cut.conditions:
            if least > (domains[x].max if sign > 0 else -domains[x].min):
                return
            if domains[x].is_boolean and least == (sign > 0):
                escapes.append(~x if sign > 0 else x)
            elif least > (domains[x].min if sign > 0 else -domains[x].max):
                escapes.append(
                    ~program.at_least(x, least) if sign > 0 else ~program.at_most(x, -least)
                )
        if not cut.terms:
            if cut.bound < 0:
                program.clause(*escapes)
            return
        control = program.new_boolean() if escapes else TRUE
        program.clause(control, *escapes)
        program.linear(control, 1, [*cut.terms.values()], [*cut.terms], cut.bound)

    def work(self) -> int:
        return self._earlier_work + (0 if self._kernel is None else self._kernel.work())

    def statistics(self) -> dict[str, int]:
        figures = Counter(self._earlier)
        figures.update({} if self._kernel is None else self._kernel.statistics())
        return dict(figures)


def _add_to_model(model: Model, cut: Cut) -> None:
    """Presolve can bound an integer by a cut only if it is stated without a literal."""
    if cut.terms and not cut.conditions:
        model.add(Linear([*cut.terms.values()], [*cut.terms], AT_MOST, cut.bound))
        return
    if not cut.terms and cut.bound < 0 and len(cut.conditions) == 1:
        ((x, sign, least),) = cut.conditions
        model.add(Linear((sign,), (x,), AT_MOST, least - 1))
        return
    control, escapes = model.new_boolean(), [model.new_boolean() for _ in cut.conditions]
    for (x, sign, least), escape in zip(cut.conditions, escapes, strict=True):
        model.add(Linear((sign,), (x,), AT_MOST, least - 1, escape, True))
    model.add(Clause((control, *escapes)))
    if cut.terms:
        model.add(Linear([*cut.terms.values()], [*cut.terms], AT_MOST, cut.bound, control))
    elif cut.bound < 0:
        model.add(Clause((~control,)))
