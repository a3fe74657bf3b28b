"""The two questions about a model without a solution, as work that can be stopped anywhere.

The commands and the Python functions differ only in how they stop it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from mzn_kcsat.api.recipe import Recipe
from mzn_kcsat.api.values import ModelWithOutput, flattened
from mzn_kcsat.explain.flattener import Flattener
from mzn_kcsat.explain.flatzinc import FlatZincSubject
from mzn_kcsat.explain.minizinc import MiniZincSubject
from mzn_kcsat.explain.negotiable import Negotiable
from mzn_kcsat.explain.repairing import Repairer
from mzn_kcsat.explain.shrinking import Shrinker
from mzn_kcsat.explain.subject import Members, Subject
from mzn_kcsat.model.model import Model
from mzn_kcsat.toolchain.configuration import installed_configuration
from mzn_kcsat.toolchain.driver import temporary_configuration

# Runs the work, and returns why it was cut short, or nothing.
Runner = Callable[[Callable[[], None]], str]


class RepairedModel(ModelWithOutput):
    """Its own text is cluttered, so further questions go to the model that it came from."""

    def __init__(self, model: ModelWithOutput, original: Recipe | str, gone: Members) -> None:
        vars(self).update(vars(model))
        self.original, self.gone = original, gone


class Investigation(NamedTuple):
    source: Recipe | str  # or the path of a FlatZinc file
    keep: Sequence[str]
    log: Callable[[str], None]
    includes: Sequence[str] = ()
    gone: Members = frozenset()  # what an earlier repair dropped

    def shrink(self, run: Runner) -> tuple[Shrinker | None, str]:
        shrinker = None

        def work() -> None:
            nonlocal shrinker
            subject, _ = resources.enter_context(self._opened())
            if self.keep or self.gone:
                subject = Negotiable(subject, self.keep, self.gone)
            shrinker = Shrinker(subject, self.log)
            shrinker.run()

        with ExitStack() as resources:
            stop = run(work)
        return shrinker, stop

    def repair(self, run: Runner) -> tuple[Repairer | None, str]:
        repairer = None

        def work() -> None:
            nonlocal repairer
            subject, flatten = resources.enter_context(self._opened())
            negotiable = Negotiable(subject, self.keep, self.gone)

            def repaired(rest: Members) -> Model:
                gone = self.gone | (negotiable.items() - rest)
                return RepairedModel(flatten(rest | negotiable.kept), self.source, gone)

            repairer = Repairer(negotiable, repaired, self.log)
            repairer.run()

        with ExitStack() as resources:
            if (stop := run(work)) and repairer is not None:
                repairer.settle()
        return repairer, stop

    @contextmanager
    def _opened(self) -> Iterator[tuple[Subject, Callable[[Members], ModelWithOutput]]]:
        """With a way to flatten some members so that solutions are in the modeller's terms."""
        recipe = self.source
        if isinstance(recipe, str):
            flat = FlatZincSubject(recipe)
            yield flat, lambda members: ModelWithOutput(*flat.with_outputs(members))
            return
        includes = [*self.includes, *filter(None, [recipe.include])]
        with ExitStack() as resources:
            files, aliases = list(recipe.files), None
            labels: dict[str, str] = {}
            if recipe.texts or recipe.values:
                files, scratch_labels, aliases = resources.enter_context(recipe.written())
                labels.update(scratch_labels)
            if recipe.name.lower().endswith(".mzn"):
                labels[files[0]] = recipe.name
            solver = resources.enter_context(temporary_configuration(installed_configuration()))
            subject = MiniZincSubject(
                Flattener(solver), files, recipe.definitions, includes, labels
            )
            data = [file for file in recipe.files if not file.lower().endswith(".mzn")]

            def flatten(members: Members) -> ModelWithOutput:
                return flattened(
                    recipe._replace(files=data, texts=subject.texts_of(members, aliases))
                )

            yield subject, flatten
