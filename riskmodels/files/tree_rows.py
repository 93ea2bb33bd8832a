"""A tree's events as the rows of its table. What a table cannot hold is refused by name."""

from likelypath.errors import InputError
from likelypath.tables.writing import Cell
from likelypath.text import quote, squash
from riskmodels.files.trees import FURTHER, ROUTES_APART, inputs_text, kind_text, split_inputs
from riskmodels.methods.trees import Event, Tree
from riskmodels.methods.trees.events import BETA_FACTOR
from riskmodels.methods.values.expressions import NUMBER, PARAMETER, TIME, Expression
from surveys.methods.quantities import PROBABILITY, QUANTITIES

Record = dict[str, Cell]

_RESERVED = {squash(column) for column in FURTHER}


class BeyondTableError(InputError):
    """Only Open-PSA can hold the model."""


def tree_rows(tree: Tree) -> list[Record]:
    if len(tree.tops) > 1 and any(tree.events[top].starts for top in tree.tops):
        raise _beyond(tree.events[tree.tops[1]], "starts a second event tree")
    return [_row(event) for event in tree.events.values()]


def check_ids_can_be_listed(tree: Tree) -> None:
    """An id that a list of inputs would split could not be read back."""
    for event in tree.events.values():
        for name in (*event.inputs, *event.prevented_by):
            if split_inputs(name) != [(name, True)]:
                raise _beyond(tree.events[name], "has a space, a comma, “;” or “!” in its id")


def further_cells(event: Event) -> Record:
    """Those that are filled, of the columns that a plain tree does without."""
    cells: Record = {}
    if formula := event.formula:
        cells["failures_per_hour"] = _exponential_rate(event, formula)
    elif event.quantity != PROBABILITY and event.rate is None:
        cells["quantity"] = QUANTITIES[event.quantity].label
    elif event.quantity != PROBABILITY:
        cells[QUANTITIES[event.quantity].column] = event.rate
    cells |= {
        "test_interval_hours": event.test_interval,
        "repair_hours": event.repair_time,
        "error_factor": event.error_factor,
        "prevented_by": " ".join(event.prevented_by),
        "link_probabilities": " ".join(map(repr, event.links)),
        "target_per_year": event.target,
        "reference": event.reference,
    }
    if cause := event.common_cause:
        beta = cause.factors[0]
        if cause.model != BETA_FACTOR or isinstance(beta, Expression):
            raise _beyond(
                event, f"is in the group {quote(cause.group)}, which has no fixed beta factor"
            )
        cells |= {"ccf_group": cause.group, "ccf_beta": beta}
    if event.summed or any(route.factor != 1 for route in event.routes):
        raise _beyond(event, "collects numbers that are no branch's probability")
    if any(step.houses for route in event.routes for step in route.steps):
        raise _beyond(event, "is reached by a route that sets a house event")
    if event.routes and any(ROUTES_APART in name for name in event.inputs):
        raise _beyond(event, f"has several routes, and an id on them holds “{ROUTES_APART}”")
    return {column: cell for column, cell in cells.items() if cell not in (None, "")}


def _row(event: Event) -> Record:
    row: Record = {
        "id": event.id,
        "label": event.label,
        "kind": kind_text(event),
        "inputs": inputs_text(event),
        "probability": event.probability,
        "question": event.question,
        **further_cells(event),
    }
    if event.category:
        row["category"] = event.category
    for title, note in event.notes.items():
        # A note that was stored under such a title must not come back as a number that counts.
        is_taken = squash(title) in _RESERVED and (title != "reference" or event.reference)
        row[f"note on {title}" if is_taken else title] = note
    return row


def _exponential_rate(event: Event, formula: Expression) -> float:
    law = _defined(formula)
    arguments = {part.operator: part for part in map(_defined, law.arguments)}
    if law.operator != "exponential" or set(arguments) != {NUMBER, TIME}:
        raise _beyond(event, "has an expression for its probability")
    return arguments[NUMBER].value


def _defined(expression: Expression) -> Expression:
    while expression.operator == PARAMETER:
        expression = expression.arguments[0]
    return expression


def _beyond(event: Event, reason: str) -> BeyondTableError:
    return BeyondTableError(
        f"{quote(event.id)} {reason}. This format cannot hold that: use Open-PSA (.xml)."
    )
