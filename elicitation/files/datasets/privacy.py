"""Keeping experts from being recognised in a published dataset."""

import re
from collections import Counter
from dataclasses import replace

from elicitation.files.datasets.contents import Contents
from likelypath.text import counted, fold
from surveys.methods.criteria import FIELD
from surveys.methods.panel import BasePanel

SMALLEST_SAFE_GROUP = 5

_OFFERED_FIELDS = ("industry", "academia", "regulator", "企业", "高校与科研院所", "监管机构")


def under_pseudonyms(contents: Contents, totals_only: bool) -> Contents:
    """``for_publication``, with the same pseudonyms on answers of every kind."""
    panel = for_publication(contents.panel, totals_only)
    new = dict(zip(contents.panel.experts, panel.experts, strict=True))
    estimates, network = contents.estimates, contents.network
    if estimates:
        estimates = replace(
            estimates,
            experts=tuple(new[expert] for expert in estimates.experts),
            unsure=frozenset((new[expert], code) for expert, code in estimates.unsure),
        )
    if network:
        answers = [a._replace(expert=new[a.expert]) if a.expert else a for a in network.answers]
        network = replace(network, answers=answers)
    return replace(contents, panel=panel, estimates=estimates, network=network)


def for_publication(panel: BasePanel, totals_only: bool) -> BasePanel:
    """Without ids that may be names, and without a field that only one expert typed."""
    if not all(re.fullmatch(r"E\d+", expert) for expert in panel.experts):
        new = {expert: f"E{number}" for number, expert in enumerate(panel.experts, start=1)}
        unsure = frozenset((new[expert], event) for expert, event in panel.unsure)
        numbered = tuple(f"E{n + 1}" for n in range(len(panel.experts)))
        panel = replace(panel, experts=numbered, unsure=unsure)
    if totals_only:
        return replace(panel, backgrounds=())
    fields = panel.answers_to(FIELD)
    times = Counter(fields)

    def public(field: str) -> str:
        shared = times[field] > 1 and "@" not in field
        return field if not field or shared or fold(field) in _OFFERED_FIELDS else "Other"

    pairs = zip(panel.backgrounds, fields, strict=False)
    return replace(panel, backgrounds=[{**given, FIELD: public(field)} for given, field in pairs])


def exposure_warning(panel: BasePanel) -> str:
    """Says how many experts their backgrounds would single out, or "" if none."""
    panel = for_publication(panel, totals_only=False)
    keys = (FIELD, *(criterion.key for criterion in panel.criteria))
    groups = Counter(zip(*map(panel.answers_to, keys), strict=True))
    small = {group: n for group, n in groups.items() if n < SMALLEST_SAFE_GROUP and any(group)}
    if not small:
        return ""
    rarest = min(small, key=small.__getitem__)
    return (
        f"Backgrounds could single out {counted(sum(small.values()), 'expert')}: fewer than "
        f"{SMALLEST_SAFE_GROUP} share their combination. For example, "
        f"“{', '.join(filter(None, rarest))}” fits {counted(small[rarest], 'expert')}."
    )
