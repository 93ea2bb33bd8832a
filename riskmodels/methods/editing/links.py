"""Links from basic events to questions. On the site, nothing else gives an event a rate."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from likelypath.errors import InputError
from likelypath.tables.ids import Ids
from likelypath.text import fold, listing, quote, scientific
from riskmodels.methods.editing.drafts import Draft
from riskmodels.methods.networks import Network
from riskmodels.methods.trees import BASIC, Event
from surveys.methods.quantities import QUANTITIES

UPGRADE_ORIGIN = "turning matches by id into links"


@dataclass(frozen=True)
class Proposal:
    """A link for an admin to look at. It is ``likely`` if it can be ticked for them."""

    event: Event
    question: str
    wording: str
    likely: bool

    @property
    def in_use(self) -> bool:
        return bool(self.event.question)

    @property
    def wording_differs(self) -> bool:
        return bool(self.event.label) and fold(self.event.label) != fold(self.wording)


def propose_links(draft: Draft, questions: Mapping[str, str]) -> list[Proposal]:
    """The links that await review, and those that a shared wording or id suggests.

    A link that replaces a typed value is not likely, unless it is in use and the wordings agree.
    Nor is one by an id that the editor made up, which says nothing of any question.

    Args:
        draft: The tree in the making.
        questions: Each code's wording.

    Example:
        >>> from riskmodels.methods.editing.drafts import Draft
        >>> from riskmodels.methods.trees import Event
        >>> draft = Draft({"a": Event("a", "basic", label="Valve fails")})
        >>> [(link.question, link.likely) for link in propose_links(draft, {"X1": "valve fails"})]
        [('X1', True)]
    """
    codes = Ids(questions)
    by_wording: dict[str, list[str]] = {}
    for code, wording in questions.items():
        by_wording.setdefault(fold(wording), []).append(code)
    proposals = []
    for event in draft.events.values():
        if event.kind != BASIC:
            continue
        awaited = event.id in draft.to_review
        if event.question:
            if awaited:
                wording = questions.get(codes.find(event.question) or "", "")
                likely = event.value is None or fold(wording) == fold(event.label)
                proposals.append(Proposal(event, event.question, wording, likely))
            continue
        same_id = codes.find(event.id)
        same_wording = by_wording.get(fold(event.label), [])
        found = same_wording[0] if len(same_wording) == 1 else same_id
        if found is not None:
            likely = event.value is None and (awaited or found in same_wording)
            proposals.append(Proposal(event, found, questions[found], likely))
    return proposals


def set_links(draft: Draft, links: Mapping[str, str]) -> Draft:
    """Give each of these events that question, or none for "", as an admin's own choice.

    Example:
        >>> from riskmodels.methods.editing.drafts import Draft
        >>> from riskmodels.methods.trees import Event
        >>> draft = Draft({"valve": Event("valve", "basic")})
        >>> set_links(draft, {"valve": "X1"}).events["valve"].question
        'X1'
    """
    changed = {name: replace(draft.events[name], question=code) for name, code in links.items()}
    return Draft({**draft.events, **changed}, draft.top, draft.to_review - set(links))


def links_of(model: Draft | Network) -> dict[str, str]:
    """The question of each event or node that has one.

    Example:
        >>> from riskmodels.methods.networks import Network, Node
        >>> links_of(Network.of([("wear", "leak", None)], {"leak": Node(question="X1")}))
        {'leak': 'X1'}
    """
    parts = model.events if isinstance(model, Draft) else model.nodes
    return {name: part.question for name, part in parts.items() if part.question}


def relink(model: Draft | Network, links: Mapping[str, str]) -> Draft | Network:
    """As ``set_links``, for a draft's events or a network's nodes.

    Example:
        >>> from riskmodels.methods.networks import Network
        >>> relink(Network.of([("wear", "leak", 0.1)]), {"leak": "X1"}).node("leak").question
        'X1'
    """
    if isinstance(model, Draft):
        return set_links(model, links)
    nodes = {name: replace(model.node(name), question=code) for name, code in links.items()}
    return replace(model, nodes={**model.nodes, **nodes})


def link_for_review(draft: Draft, links: Mapping[str, str]) -> Draft:
    """Give each of these events that question, and mark it for an admin to look at.

    Example:
        >>> from riskmodels.methods.editing.drafts import Draft
        >>> from riskmodels.methods.trees import Event
        >>> draft = link_for_review(Draft({"valve": Event("valve", "basic")}), {"valve": "X1"})
        >>> draft.events["valve"].question, sorted(draft.to_review)
        ('X1', ['valve'])
    """
    return replace(set_links(draft, links), to_review=draft.to_review | set(links))


def with_proposals(draft: Draft, questions: Mapping[str, str]) -> Draft:
    """The draft with just those events marked for review that ``propose_links`` gives.

    Example:
        >>> from riskmodels.methods.editing.drafts import Draft
        >>> from riskmodels.methods.trees import Event
        >>> draft = Draft({"X1": Event("X1", "basic")})
        >>> sorted(with_proposals(draft, {"X1": "Valve fails"}).to_review)
        ['X1']
    """
    proposed = {proposal.event.id for proposal in propose_links(draft, questions)}
    return replace(draft, to_review=frozenset(proposed))


def link_the_blank(draft: Draft) -> Draft:
    """Link each basic event that has neither a number nor a question to its id, for review.

    Such an event in a file can only mean its id's rate.

    Example:
        >>> from riskmodels.methods.editing.drafts import Draft
        >>> from riskmodels.methods.trees import Event
        >>> link_the_blank(Draft({"X1": Event("X1", "basic")})).events["X1"].question
        'X1'
    """
    return link_for_review(draft, {event.id: event.id for event in draft.blank_events()})


def make_matches_explicit(draft: Draft, codes: Collection[str], rated: Collection[str]) -> Draft:
    """Turn the matches by id of release 0.1.0 into links that await review.

    A typed value that no rate has replaced yet stays in use, and its link is only proposed. A link
    to a real question stays.

    Args:
        draft: The tree in the making.
        codes: The questions' codes.
        rated: Those of them that have a rate.

    Example:
        >>> from riskmodels.methods.editing.drafts import Draft
        >>> from riskmodels.methods.trees import Event
        >>> draft = Draft({"X1": Event("X1", "basic", probability=0.1)})
        >>> make_matches_explicit(draft, ["X1"], rated=["X1"]).events["X1"].question
        'X1'
        >>> make_matches_explicit(draft, ["X1"], rated=[]).events["X1"].question
        ''
    """
    questions, rates = Ids(codes), Ids(rated)
    links, proposed = {}, set()
    for event in draft.events.values():
        code = questions.find(event.id)
        if event.kind != BASIC or code is None or questions.find(event.question):
            continue
        if rates.find(code) or (event.value is None and not event.question):
            links[event.id] = code
        elif not event.question:
            proposed.add(event.id)
    return link_for_review(replace(draft, to_review=draft.to_review | proposed), links)


def _with_typed(event: Event) -> str:
    if event.value is None:
        return event.name
    return f"{event.name} (in place of the typed {scientific(event.value)})"


def review_warnings(draft: Draft) -> list[str]:
    """Warnings that name the events whose links, made or proposed, still await review.

    Example:
        >>> from riskmodels.methods.editing.drafts import Draft
        >>> from riskmodels.methods.trees import Event
        >>> events = {"X1": Event("X1", "basic", question="X1")}
        >>> review_warnings(Draft(events, to_review=frozenset(events)))  # doctest: +ELLIPSIS
        ['Linked to a question by id alone, and not yet reviewed: X1. ...']
    """
    waiting = [draft.events[name] for name in sorted(draft.to_review)]
    warnings = []
    if linked := [_with_typed(event) for event in waiting if event.question]:
        warnings.append(
            f"Linked to a question by id alone, and not yet reviewed: {listing(linked, 6)}. "
            "Review the links on the Model page."
        )
    if proposed := [event.name for event in waiting if not event.question]:
        warnings.append(
            f"Not linked to the question of the same id or wording: {listing(proposed, 6)}. "
            "Review the links on the Model page."
        )
    return warnings


def check_link(event: Event, code: str, quantity: str | None) -> None:
    """Refuse to link an event to a question whose ``quantity`` is not the event's own.

    A question that gives no rate has None.

    Example:
        >>> from riskmodels.methods.trees import Event
        >>> check_link(Event("leak", "basic"), "X1", "frequency")  # doctest: +ELLIPSIS
        Traceback (most recent call last):
        likelypath.errors.InputError: “leak” has a probability, but the question X1 asks for a ...
    """
    if quantity is None:
        raise InputError(
            f"{quote(event.name)} cannot be linked to the question {code}: a seed, or an estimate "
            "that is no rate, gives a model no number. Unlink them, or keep the question a rate."
        )
    if event.quantity != quantity:
        own, asked = QUANTITIES[event.quantity].label, QUANTITIES[quantity].label
        raise InputError(
            f"{quote(event.name)} has a {own}, but the question {code} asks for a {asked}. They "
            "can only be linked if both are the same: unlink them, or change one."
        )
