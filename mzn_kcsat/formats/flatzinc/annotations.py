"""Turns the solve item's annotations into search guidance. What cannot be followed is listed."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, islice, pairwise

from mzn_kcsat.formats.flatzinc.scope import Scope
from mzn_kcsat.formats.flatzinc.syntax import Annotation, Expression, Float, ItemError, Text
from mzn_kcsat.model.guidance import Branching, Choice, Relaxed, RestartKind, Restarts, Selection
from mzn_kcsat.model.listed_set import ListedSet
from mzn_kcsat.model.model import Objective

_SELECTIONS = {
    "input_order": Selection.INPUT_ORDER,
    "first_fail": Selection.FIRST_FAIL,
    "anti_first_fail": Selection.ANTI_FIRST_FAIL,
    "smallest": Selection.SMALLEST,
    "largest": Selection.LARGEST,
    "smallest_largest": Selection.SMALLEST_LARGEST,
    "largest_smallest": Selection.LARGEST_SMALLEST,
    "max_regret": Selection.MAX_REGRET,
    "dom_w_deg": Selection.DOM_W_DEG,
    "impact": Selection.DOM_W_DEG,
    **dict.fromkeys(
        ("afc_max", "afc_size_max", "activity_max", "activity_size_max"), Selection.DOM_W_DEG
    ),
    "random": Selection.RANDOM,
    "random_order": Selection.RANDOM,
    # These two first sort the variables by their number of constraints.
    "occurrence": Selection.INPUT_ORDER,
    "most_constrained": Selection.FIRST_FAIL,
}
_CHOICES = {
    "indomain": Choice.MIN,
    "indomain_min": Choice.MIN,
    "indomain_max": Choice.MAX,
    "indomain_median": Choice.MEDIAN,
    "indomain_middle": Choice.MIDDLE,
    "indomain_random": Choice.RANDOM,
    "indomain_split": Choice.SPLIT,
    "indomain_reverse_split": Choice.REVERSE_SPLIT,
    "indomain_split_random": Choice.RANDOM_SPLIT,
    "indomain_interval": Choice.INTERVAL,
    "outdomain_min": Choice.EXCLUDE_MIN,
    "outdomain_max": Choice.EXCLUDE_MAX,
    "outdomain_median": Choice.EXCLUDE_MEDIAN,
    "outdomain_random": Choice.EXCLUDE_RANDOM,
}
_RESTARTS = {
    ("restart_constant", 1): RestartKind.CONSTANT,
    ("restart_linear", 1): RestartKind.LINEAR,
    ("restart_luby", 1): RestartKind.LUBY,
    ("restart_geometric", 2): RestartKind.GEOMETRIC,
}
# On a set, these would need degrees or halves, which its membership Booleans do not have.
_NOT_FOR_SETS = {
    *("smallest_largest", "largest_smallest", "max_regret", "occurrence", "indomain_interval"),
    *("indomain_split", "indomain_reverse_split", "indomain_split_random"),
}
_GOALS = {  # whether each is maximised
    **dict.fromkeys(("min_goal", "int_min_goal", "float_min_goal"), False),
    **dict.fromkeys(("max_goal", "int_max_goal", "float_max_goal", "sat_goal"), True),
}
# These ask nothing of search, and nor do MiniZinc's own, whose names start with mzn_.
_REMARKS = {"empty_annotation", "expression_name", "doc_comment"}


def read_guidance(scope: Scope, annotations: Sequence[Expression]) -> None:
    _read_annotations(scope, annotations)
    guidance = scope.model.guidance
    if assumed := set(guidance.assumptions.values()):
        named = reversed(scope.booleans.items())
        guidance.assumed_names = {b: str(name) for name, b in named if b in assumed}


def _read_annotations(scope: Scope, annotations: Sequence[Expression]) -> None:
    guidance = scope.model.guidance
    pending = list(reversed(annotations))
    while pending:
        annotation = pending.pop()
        name = _name_of(annotation)
        arguments = annotation.arguments if isinstance(annotation, Annotation) else []
        try:
            if isinstance(annotation, list):
                pending += reversed(annotation)
            elif name in ("seq_search", "warm_start_array") and len(arguments) == 1:
                pending += arguments
            elif name in ("int_search", "bool_search", "set_search") and len(arguments) in (3, 4):
                _read_branching(scope, name, *arguments)
            elif name == "int_assign" and len(arguments) == 2:
                _read_branching(scope, "int_search", arguments[0], "input_order", arguments[1])
            elif name == "priority_search" and len(arguments) in (3, 4):
                _read_priorities(scope, *arguments)
            elif name == "goal_hierarchy" and len(arguments) == 1:
                _read_goals(scope, arguments[0])
            elif name == "warm_start" and len(arguments) == 2:
                if not _read_hints(scope, *arguments):
                    guidance.ignore("a warm_start whose values do not suit its variables")
            elif name == "relax_and_reconstruct" and len(arguments) in (2, 3):
                variables, percentage, *start = arguments
                guidance.relaxed.append(
                    Relaxed(scope.integers.many(variables), scope.numbers.one(percentage))
                )
                if start:
                    _read_hints(scope, variables, *start)
            elif name == "restart_none":
                guidance.restarts = Restarts(RestartKind.NEVER)
            elif (name, len(arguments)) in _RESTARTS:
                _read_restarts(scope, _RESTARTS[name, len(arguments)], arguments)
            elif name not in _REMARKS and not name.startswith("mzn_"):
                guidance.ignore(name)
        except ItemError as error:
            raise ItemError(f"{name}: {error}") from None


def _name_of(expression: Expression) -> str:
    if isinstance(expression, Annotation):
        return expression.name
    # A string is a name for the solve item.
    if isinstance(expression, Text):
        return "expression_name"
    return expression if isinstance(expression, str) else "a value that is no annotation"


def _read_branching(
    scope: Scope,
    name: str,
    items: Expression,
    select: Expression,
    choose: Expression,
    explore: Expression = "complete",
) -> None:
    model = scope.model
    select, choose, explore = map(_name_of, (select, choose, explore))
    for kind, given, known in (
        ("selector", select, _SELECTIONS),
        ("choice", choose, _CHOICES),
        ("exploration", explore, ("complete",)),
    ):
        if given not in known:
            model.guidance.ignore(f"the {kind} {given}")
        elif name == "set_search" and given in _NOT_FOR_SETS:
            model.guidance.ignore(f"the {kind} {given} on sets")
    selection = _SELECTIONS.get(select, Selection.INPUT_ORDER)
    choice = _CHOICES.get(choose, Choice.MIN)
    if name == "set_search":
        sets = []
        for each in scope.sets.many(items):
            if isinstance(each, ListedSet):
                model.guidance.branchings += _slot_by_slot(each, choose)
            else:
                sets.append(each)
        members = [x for each in sets for x in each.values()]
        elements = [element for each in sets for element in each]
        branching = Branching(members, selection, choice, elements, [*accumulate(map(len, sets))])
    else:
        variables = (scope.integers if name == "int_search" else scope.booleans).many(items)
        if select in ("occurrence", "most_constrained"):
            degrees = Counter(x for constraint in model.constraints for x in constraint.scope())
            variables = sorted(variables, key=lambda x: -degrees[x])
        branching = Branching(variables, selection, choice)
    if branching.variables:
        model.guidance.branchings.append(branching)


def _read_priorities(
    scope: Scope,
    items: Expression,
    searches: Expression,
    select: Expression,
    explore: Expression = "complete",
) -> None:
    guidance, delegates = scope.model.guidance, scope.integers.many(items)
    if not isinstance(searches, list) or len(searches) != len(delegates):
        raise ItemError("there must be one search for each variable")
    if _name_of(select) not in _SELECTIONS:
        guidance.ignore(f"the selector {_name_of(select)}")
    if _name_of(explore) != "complete":
        guidance.ignore(f"the exploration {_name_of(explore)}")
    ends = [len(guidance.branchings)]
    for search in searches:
        _read_annotations(scope, [search])
        ends.append(len(guidance.branchings))
    if ends[-1] > ends[0]:
        selection = _SELECTIONS.get(_name_of(select), Selection.INPUT_ORDER)
        sizes = [end - start for start, end in pairwise(ends)]
        priorities = Branching(delegates, selection, Choice.MIN, group_sizes=sizes)
        guidance.branchings.insert(ends[0], priorities)


def _read_goals(scope: Scope, written: Expression) -> None:
    """The solve item's own objective, if it has one, comes first."""
    model = scope.model
    goals = model.guidance.goals
    if model.objective is not None and not goals:
        goals.append(model.objective)
    for goal in written if isinstance(written, list) else [written]:
        if not isinstance(goal, Annotation) or goal.name not in _GOALS or len(goal.arguments) != 1:
            raise ItemError(f"{_name_of(goal)} is no goal, such as min_goal(x) or max_goal(x)")
        variables = scope.booleans if goal.name == "sat_goal" else scope.integers
        goals.append((variables.one(goal.arguments[0]), _GOALS[goal.name]))
    if goals:
        model.objective = Objective(*goals[0])


def _slot_by_slot(members: ListedSet, choose: object) -> list[Branching]:
    fills = Choice.MIN if str(choose).startswith("outdomain") else Choice.MAX
    takes = Choice.MAX if choose in ("indomain_max", "outdomain_min") else Choice.MIN
    return [
        Branching([x], Selection.INPUT_ORDER, choice)
        for element, is_filled in members.slots()
        for x, choice in ((is_filled, fills), (element, takes))
    ]


def _read_hints(scope: Scope, items: Expression, values: Expression) -> bool:
    """Return whether they are all of one type. The first hint for a variable wins."""
    hints = scope.model.guidance.hints
    for variables, constants in ((scope.integers, scope.numbers), (scope.booleans, scope.truths)):
        try:
            pairs = zip(variables.many(items), constants.many(values), strict=False)
        except ItemError:
            continue
        for x, value in pairs:
            hints.setdefault(x, value)
        return True
    try:
        sets = zip(scope.sets.many(items), scope.domains.many(values), strict=False)
    except ItemError:
        return False
    for members, wanted in sets:
        if isinstance(members, ListedSet):
            spelling = members.spelling([*islice(wanted, len(members.filled))])
        else:
            spelling = [(x, int(element in wanted)) for element, x in members.items()]
        for x, value in spelling:
            hints.setdefault(x, value)
    return True


def _read_restarts(scope: Scope, kind: RestartKind, arguments: list[Expression]) -> None:
    base = 1.0
    if len(arguments) == 2:
        written = scope.value_of(arguments[0])
        try:
            base = float(written.text if isinstance(written, Float) else scope.numbers.one(written))
        except ValueError:
            raise ItemError("the base must be a number") from None
    scale = scope.numbers.one(arguments[-1])
    scope.model.guidance.restarts = Restarts(kind, max(scale, 1), max(base, 1.0))
