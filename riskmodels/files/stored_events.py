"""A tree's events, as the database keeps them."""

from collections.abc import Iterable, Sequence
from typing import TypedDict

from riskmodels.methods.trees import CommonCause, Event, Route, Step
from riskmodels.methods.values.expressions import Expression
from surveys.methods.quantities import PROBABILITY


class StoredExpression(TypedDict):
    """``arguments`` are places earlier in the model's list, so a parameter is stored once."""

    operator: str
    arguments: list[int]
    value: float
    name: str


class StoredFactor(TypedDict, total=False):
    value: float
    expression: int


class StoredCommonCause(TypedDict):
    group: str
    model: str
    factors: list[StoredFactor]


class StoredStep(TypedDict):
    event: str
    occurs: bool
    houses: dict[str, bool]


class StoredRoute(TypedDict):
    steps: list[StoredStep]
    factor: float


class StoredDetails(TypedDict, total=False):
    """Only what is set is stored."""

    quantity: str
    rate: float | None
    test_interval: float | None
    repair_time: float | None
    error_factor: float | None
    reference: str
    expression: int
    common_cause: StoredCommonCause
    prevented_by: list[str]
    links: list[float]
    routes: list[StoredRoute]
    summed: bool
    target: float | None
    starts: bool
    is_barrier: bool


class StoredEvent(StoredDetails):
    id: str
    kind: str
    inputs: list[str]
    label: str
    probability: float | None
    question: str
    at_least: int
    holding: list[str]
    notes: dict[str, str]
    place: str
    category: str


def store_events(events: Iterable[Event]) -> tuple[list[StoredEvent], list[StoredExpression]]:
    expressions = _Expressions()
    stored: list[StoredEvent] = [
        {
            "id": event.id,
            "kind": event.kind,
            "inputs": list(event.inputs),
            "label": event.label,
            "probability": event.probability,
            "question": event.question,
            "at_least": event.at_least,
            "holding": sorted(event.holding),
            "notes": dict(event.notes),
            "place": event.place,
            "category": event.category,
            **_details(event, expressions),
        }
        for event in events
    ]
    return stored, expressions.stored


class _Expressions:
    def __init__(self) -> None:
        self.stored: list[StoredExpression] = []
        self._places: dict[int, int] = {}

    def place(self, expression: Expression) -> int:
        if id(expression) not in self._places:
            arguments = [self.place(argument) for argument in expression.arguments]
            self._places[id(expression)] = len(self.stored)
            self.stored.append(
                StoredExpression(
                    operator=expression.operator,
                    arguments=arguments,
                    value=expression.value,
                    name=expression.name,
                )
            )
        return self._places[id(expression)]


def _details(event: Event, expressions: _Expressions) -> StoredDetails:
    details = StoredDetails()
    if event.quantity != PROBABILITY:
        details["quantity"], details["rate"] = event.quantity, event.rate
        details["test_interval"], details["repair_time"] = event.test_interval, event.repair_time
    if event.error_factor is not None:
        details["error_factor"] = event.error_factor
    if event.reference:
        details["reference"] = event.reference
    if event.expression:
        details["expression"] = expressions.place(event.expression)
    if cause := event.common_cause:
        factors = [
            StoredFactor(expression=expressions.place(factor))
            if isinstance(factor, Expression)
            else StoredFactor(value=factor)
            for factor in cause.factors
        ]
        details["common_cause"] = {"group": cause.group, "model": cause.model, "factors": factors}
    if event.prevented_by:
        details["prevented_by"] = list(event.prevented_by)
    if event.links:
        details["links"] = list(event.links)
    if event.routes:
        details["routes"], details["summed"] = list(map(_store_route, event.routes)), event.summed
    if event.target is not None:
        details["target"] = event.target
    if event.starts:
        details["starts"] = True
    if event.is_barrier:
        details["is_barrier"] = True
    return details


def _store_route(route: Route) -> StoredRoute:
    steps = [StoredStep(event=s.event, occurs=s.occurs, houses=dict(s.houses)) for s in route.steps]
    return StoredRoute(steps=steps, factor=route.factor)


def load_events(
    events: Iterable[StoredEvent], stored_expressions: Iterable[StoredExpression]
) -> dict[str, Event]:
    expressions: list[Expression] = []
    for stored in stored_expressions:
        arguments = tuple(expressions[place] for place in stored["arguments"])
        expressions.append(
            Expression(stored["operator"], arguments, stored["value"], stored["name"])
        )
    return {event["id"]: _load_event(event, expressions) for event in events}


def _load_event(stored: StoredEvent, expressions: Sequence[Expression]) -> Event:
    common_cause = None
    if cause := stored.get("common_cause"):
        factors = (
            f["value"] if "value" in f else expressions[f["expression"]] for f in cause["factors"]
        )
        common_cause = CommonCause(cause["group"], tuple(factors), cause["model"])
    return Event(
        id=stored["id"],
        kind=stored["kind"],
        inputs=tuple(stored["inputs"]),
        label=stored["label"],
        probability=stored["probability"],
        question=stored["question"],
        at_least=stored["at_least"],
        holding=frozenset(stored["holding"]),
        notes=stored["notes"],
        place=stored["place"],
        category=stored["category"],
        quantity=stored.get("quantity", PROBABILITY),
        rate=stored.get("rate"),
        test_interval=stored.get("test_interval"),
        repair_time=stored.get("repair_time"),
        error_factor=stored.get("error_factor"),
        reference=stored.get("reference", ""),
        expression=expressions[stored["expression"]] if "expression" in stored else None,
        common_cause=common_cause,
        prevented_by=tuple(stored.get("prevented_by", ())),
        links=tuple(stored.get("links", ())),
        routes=tuple(map(_load_route, stored.get("routes", ()))),
        summed=stored.get("summed", False),
        target=stored.get("target"),
        starts=stored.get("starts", False),
        is_barrier=stored.get("is_barrier", False),
    )


def _load_route(stored: StoredRoute) -> Route:
    steps = (Step(s["event"], s["occurs"], tuple(s["houses"].items())) for s in stored["steps"])
    return Route(tuple(steps), stored["factor"])
