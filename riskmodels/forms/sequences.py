"""The fields of one of a consequence's sequences: what each barrier and fork does in it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django import forms

from riskmodels.forms.workbench import MOST_CHOICES
from riskmodels.methods.editing.drafts import Draft
from riskmodels.methods.trees import FORK, Event, Route, Step

OCCURS, HOLDS = "occurs", "holds"

_TOP_STATES = [(OCCURS, "Occurs"), (HOLDS, "Does not occur")]
_NO_PART = ("", "Plays no part")
_BARRIER_STATES = [(OCCURS, "Fails, or happens"), (HOLDS, "Holds, or does not happen"), _NO_PART]


class Sequence:
    """``number`` is its place among the consequence's routes, from 0. One past them is new."""

    def __init__(self, draft: Draft, event: Event, number: int) -> None:
        self._draft, self._event = draft, event
        self._number = min(number, len(event.ways))
        self._route = event.ways[number] if number < len(event.ways) else None
        self._steps = self._route.steps if self._route else ()
        self._forks = draft.fork_of()
        own = [self._stage_of(step) for step in self._steps]
        other_starts = set(draft.starts()) - {(own or draft.stages())[0]}
        stages = (name for name in draft.stages() if name not in other_starts)
        self._stages = list(dict.fromkeys([*own, *stages]))[: max(MOST_CHOICES, len(own))]

    def _stage_of(self, step: Step) -> str:
        """A branch that is not taken has a field of its own."""
        return self._forks.get(step.event, step.event) if step.occurs else step.event

    def fields(self) -> dict[str, forms.Field]:
        """The top event comes first, and cannot be left out."""
        events = self._draft.events
        fields: dict[str, forms.Field] = {}
        steps = {self._stage_of(step): step for step in self._steps}
        for position, name in enumerate(self._stages):
            step, is_top = steps.get(name), position == 0
            choices, state = _TOP_STATES if is_top else _BARRIER_STATES, OCCURS if is_top else ""
            if events[name].kind == FORK:
                choices = [
                    *((branch, events[branch].name) for branch in events[name].inputs),
                    _NO_PART,
                ]
                state = step.event if step else ""
            elif step:
                state = OCCURS if step.occurs else HOLDS
            fields[f"stage-{name}"] = forms.ChoiceField(
                label=events[name].name,
                widget=forms.RadioSelect,
                required=is_top,
                choices=choices,
                initial=state,
            )
        if self._route and len(self._event.ways) > 1:
            fields["drop"] = forms.BooleanField(required=False, label="Remove this sequence")
        return fields

    def put_in(self, event: Event, given: Mapping[str, Any]) -> Event:
        """What the fields cannot show, such as a house event that a step sets, is kept."""
        steps: list[Step] = []
        for name in self._stages:
            if not (state := given.get(f"stage-{name}")):
                continue
            is_fork = self._draft.events[name].kind == FORK
            step = Step(state) if is_fork else Step(name, state == OCCURS)
            before = [old for old in self._steps if self._stage_of(old) == name]
            if before and (before[-1].event, before[-1].occurs) == (step.event, step.occurs):
                steps += before
            else:
                steps.append(step._replace(houses=before[-1].houses if before else ()))
        route = replace(self._route, steps=tuple(steps)) if self._route else Route(tuple(steps))
        routes = list(event.ways)
        routes[self._number : self._number + 1] = [] if given.get("drop") else [route]
        return event.with_routes(routes)
