"""Keeping experts from being recognised in a published dataset."""

import re
from collections import Counter
from dataclasses import replace

from likelypath.text import counted, fold
from surveys.methods.criteria import FIELD
from surveys.methods.panel import Panel

SMALLEST_SAFE_GROUP = 5

_OFFERED_FIELDS = ("industry", "academia", "regulator", "企业", "高校与科研院所", "监管机构")


def for_publication(panel: Panel, totals_only: bool) -> Panel:
    """Without ids that may be names, and without a field that only one expert typed."""
    if not all(re.fullmatch(r"E\d+", expert) for expert in panel.experts):
        panel = replace(panel, experts=tuple(f"E{n + 1}" for n in range(len(panel.experts))))
    if totals_only:
        return replace(panel, backgrounds=())
    fields = panel.answers_to(FIELD)
    times = Counter(fields)

    def public(field: str) -> str:
        shared = times[field] > 1 and "@" not in field
        return field if not field or shared or fold(field) in _OFFERED_FIELDS else "Other"

    pairs = zip(panel.backgrounds, fields, strict=False)
    return replace(panel, backgrounds=[{**given, FIELD: public(field)} for given, field in pairs])


def exposure_warning(panel: Panel) -> str:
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
