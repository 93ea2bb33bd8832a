"""Where each of a model's numbers comes from."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from elicitation.methods.origins import ELICITED, PRIORITY, TYPED, Origin, OriginRecord, rates_of
from elicitation.methods.records import VALUE_COLUMNS
from likelypath.errors import InputError
from likelypath.tables.ids import Ids
from likelypath.text import quote
from riskmodels.methods.networks import Network, rated_nodes
from riskmodels.methods.trees import BASIC, Event, Tree, rated_events
from riskmodels.methods.trees.rates import rate_keys_of
from surveys.methods.panel import Panel
from surveys.methods.quantities import PROBABILITY, QUANTITIES

if TYPE_CHECKING:
    from elicitation.methods.review import Settings  # Slow to import, and a tree needs none of it.

Origins = Mapping[str, Origin]


@dataclass(frozen=True)
class RatedModel:
    """A model, and by question the rates for it, if there are any."""

    model: Tree | Network
    of_rates: Origins | None = None

    @property
    def rates(self) -> dict[str, float] | None:
        if self.of_rates is None:
            return None
        _check_quantities(self.model, self.origins)
        return rates_of(self.of_rates)

    @cached_property
    def origins(self) -> dict[str, Origin]:
        return model_origins(self.model, self.of_rates or {})


def model_origins(model: Tree | Network, of_rates: Origins) -> dict[str, Origin]:
    """The origin for each basic event; or in a network, for each node whose edges take a rate.

    Args:
        model: A tree or a network.
        of_rates: The origins of the rates, by question.

    Example:
        >>> from elicitation.methods.origins import Origin
        >>> from riskmodels.methods.networks import Network, Node
        >>> network = Network.of([("wear", "leak", 0.3)], {"leak": Node(question="X1")})
        >>> model_origins(network, {"X1": Origin("elicited", 0.005, "X1")})["leak"].describe()
        'Elicited from question X1, in place of the typed 0.3'
    """
    if isinstance(model, Tree):
        basics = (event for event in model.of_kind(BASIC) if event.id not in model.remainders)
        return event_origins(basics, of_rates, model.links_only)
    keys = rated_nodes(model, of_rates)
    origins: dict[str, Origin] = {}
    for head, typed in model.edges_into(keys):
        origin = origins.get(head, of_rates[keys[head]])
        if not math.isnan(typed) and typed not in (*origin.replaced, origin.value):
            origin = replace(origin, replaced=(*origin.replaced, typed))
        origins[head] = origin
    return origins


def event_origins(
    events: Iterable[Event], of_rates: Origins, links_only: bool = True
) -> dict[str, Origin]:
    """The origin of each event's number. An event that has no number yet is left out.

    Args:
        events: Basic events.
        of_rates: The origins of the rates, by question.
        links_only: Whether to refuse a match by id.

    Example:
        >>> from riskmodels.methods.trees import Event
        >>> events = [Event("valve", "basic", probability=0.1), Event("hose", "basic")]
        >>> {name: origin.kind for name, origin in event_origins(events, {}).items()}
        {'valve': 'typed'}
    """
    events = list(events)
    keys = rated_events(events, Ids(of_rates), links_only)
    origins = {}
    for event in events:
        if event.id in keys:
            origin = of_rates[keys[event.id]]
            if event.value is not None and event.value != origin.value:
                origin = replace(origin, replaced=(event.value,))
            origins[event.id] = origin
        elif event.value is not None:
            origins[event.id] = Origin(
                TYPED, event.value, event.question, source=event.reference, quantity=event.quantity
            )
    return origins


def quantity_problem(name: str, quantity: str, origin: Origin) -> str:
    """Why an event of this quantity cannot take the number of ``origin``, or "" if it can.

    Example:
        >>> from elicitation.methods.origins import Origin
        >>> quantity_problem("leak", "frequency", Origin("elicited", 0.005, "X1"))[:59]
        '“leak” has a frequency, but the rate of X1 is a probability'
    """
    own, other = QUANTITIES[quantity], QUANTITIES[origin.quantity]
    if own != other:
        return (
            f"{quote(name)} has a {own.label}, but the rate of {origin.question} is a "
            f"{other.label}. Give the question the event's quantity; in a rates table, use the "
            f"column {VALUE_COLUMNS[quantity]}."
        )
    if origin.value is None:
        return (
            f"{quote(name)} has a {own.label}, and the rate of {origin.question} cannot be turned "
            f"into one. {origin.conversion}"
        )
    return ""


def _check_quantities(model: Tree | Network, origins: Origins) -> None:
    for name, origin in origins.items():
        quantity = model.events[name].quantity if isinstance(model, Tree) else PROBABILITY
        if problem := quantity_problem(name, quantity, origin):
            raise InputError(problem)


def with_quantities_of(model: Tree | Network, settings: "Settings", panel: Panel) -> "Settings":
    """For a panel that came without a questionnaire: each question takes its event's quantity.

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.review import Settings
        >>> from riskmodels.methods.trees import Event, Tree
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> tree = Tree.of(Event("T", "or", ("a",)), Event("a", "basic", quantity="frequency"))
        >>> panel = Panel(("a",), ("A",), np.array([[4]], dtype=np.uint8), np.ones(1), SEVEN_POINT)
        >>> with_quantities_of(tree, Settings(), panel).quantities
        {'a': 'frequency'}
    """
    settings = settings.for_panel(panel)
    if not isinstance(model, Tree) or (panel.prompts and not panel.labels_only):
        return settings
    quantities = {
        key: model.events[n].quantity for n, key in rate_keys_of(model, panel.events).items()
    }
    others = {key: quantity for key, quantity in quantities.items() if quantity != PROBABILITY}
    return replace(settings, quantities=others | dict(settings.quantities))


def rests_on_priorities(origins: Origins) -> bool:
    """Whether any number is only a relative priority, so that results are no true probabilities.

    Example:
        >>> from elicitation.methods.origins import Origin
        >>> rests_on_priorities({"valve": Origin("priority", 0.75), "hose": Origin("typed", 0.1)})
        True
    """
    return any(origin.kind == PRIORITY for origin in origins.values())


def rests_on_panel(origins: Origins) -> bool:
    """Whether any number is a rate that was elicited from experts.

    Example:
        >>> from elicitation.methods.origins import Origin
        >>> rests_on_panel({"valve": Origin("measured", 0.002), "hose": Origin("typed", 0.1)})
        False
    """
    return any(origin.kind == ELICITED for origin in origins.values())


def origins_json(origins: Origins) -> dict[str, OriginRecord]:
    """The origins as plain records, fit for JSON.

    Example:
        >>> from elicitation.methods.origins import Origin
        >>> record = origins_json({"valve": Origin("typed", 0.1)})["valve"]
        >>> record["kind"], record["value"], record["replaced"]
        ('typed', 0.1, [])
    """
    return {name: origin.to_json() for name, origin in origins.items()}
