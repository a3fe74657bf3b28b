"""A word that a deterministic automaton accepts (Pesant, CP 2004).

The automaton is unrolled into one layer of states for each letter. States that cannot be reached
from the start, or cannot reach an accepting state, are dropped. A letter stays possible as long as
some path through the layers uses it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from mzn_kcsat.constraints.predicates import ItemError, predicate
from mzn_kcsat.model.builders import GraphBuilder, LazyBuilder, PrimitiveBuilder
from mzn_kcsat.model.constraint import Assignment, Constraint, Domains, Narrowings, each_within
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model


@dataclass(slots=True, eq=False)
class Regular(Constraint):
    """An automaton accepts the word.

    States count from 1, and 0 rejects. `transitions` holds a row for each state, with a target for
    each letter of the alphabet.
    """

    word: Sequence[int]
    alphabet: Sequence[int]
    transitions: Sequence[int]
    start: int
    accepting: Sequence[int]

    variable_fields = ("word",)

    def step(self, state: int, letter: int) -> int:
        if state == 0 or letter not in self.alphabet:
            return 0
        return self.transitions[(state - 1) * len(self.alphabet) + self.alphabet.index(letter)]

    def holds(self, values: Assignment) -> bool:
        state = self.start
        for letter in self.word:
            state = self.step(state, values[letter])
        return state in self.accepting

    def mentions(self) -> Sequence[int]:
        return self.word

    def narrow(self, domains: Domains) -> Narrowings:
        return each_within(self.word, Domain.of(self.alphabet))

    def decompose(self, d: PrimitiveBuilder) -> None:
        """A variable for the state after each letter, over the states on accepting paths."""
        width = len(self.alphabet)
        layers = []
        states = {self.start}
        for x in self.word:
            letters = [
                (at, letter) for at, letter in enumerate(self.alphabet) if letter in d.domains[x]
            ]
            d.reserve(len(states) * len(letters) // 4)
            layer = [
                (state, letter, target)
                for state in sorted(states)
                for at, letter in letters
                if (target := self.transitions[(state - 1) * width + at])
            ]
            layers.append(layer)
            states = {target for _, _, target in layer}
        states.intersection_update(self.accepting)
        if not states:
            d.clause()
            return
        after = d.new_variable(Domain.of(states))
        for x, layer in zip(reversed(self.word), reversed(layers), strict=True):
            rows = [row for row in layer if row[2] in states]
            states = {state for state, _, _ in rows}
            before = d.new_variable(Domain.of(states))
            d.table((before, x, after), rows)
            after = before

    def encode(self, context: LazyBuilder) -> None:
        context.use_values_of(self.word)
        if self.word:
            context.record(
                "regular", self.word, self.alphabet, self.transitions, self.start, self.accepting
            )
        elif self.start not in self.accepting:
            context.clause()

    def measure(self, g: GraphBuilder) -> None:
        g.forbid(g.apply("rejection", g.nodes_of(self.word), self.automaton()))

    def automaton(self) -> list[int]:
        """As local search reads it."""
        lists = (self.alphabet, self.transitions, self.accepting)
        return [self.start, *(number for each in lists for number in (len(each), *each))]


@predicate("kcsat_regular", "IdNnd")
def _regular(
    model: Model,
    word: list[int],
    alphabet: Domain,
    targets: list[int],
    start: int,
    accepting: Domain,
) -> None:
    if not alphabet or not targets or len(targets) % alphabet.size:
        raise ItemError("the transitions do not make whole rows")
    states = Domain.between(1, len(targets) // alphabet.size)
    if start not in states or accepting - states or min(targets) < 0 or max(targets) > states.max:
        raise ItemError(f"a state is not in 1..{states.max}")
    model.add(Regular(word, list(alphabet), targets, start, list(accepting)))
