"""From ratings to rates, by the study's pooling method."""

from elicitation.files.rate_sets import Division, Facts, SubgroupRates
from elicitation.methods.anp import Anchor
from elicitation.methods.diagnostics import straight_liners, subgroup_rates
from elicitation.methods.rates import Method, rate_bounds
from elicitation.methods.review import Settings, rating_records
from elicitation.services.pooled import Pooled
from surveys.methods.criteria import FIELD
from surveys.methods.panel import BasePanel, Panel
from surveys.models import Questionnaire


def pool_ratings(
    questionnaire: Questionnaire, panel: BasePanel, settings: Settings, anchor: Anchor | None
) -> Pooled:
    assert isinstance(panel, Panel)
    if not panel.events:
        return Pooled([], Facts(unit=questionnaire.unit, no_ratings=True))
    records = rating_records(panel, settings)
    facts = Facts(
        unit=questionnaire.unit,
        scale=panel.scale.name,
        bounds=rate_bounds(panel.scale, settings.method.criterion),
        straight_liners=straight_liners(panel),
    )
    return Pooled(records, facts, _divisions(panel, settings.method))


def _divisions(panel: Panel, method: Method) -> list[Division]:
    questions = {FIELD: "Professional field"} | {c.key: c.label for c in panel.criteria}
    divisions = []
    for key, title in questions.items():
        groups = [
            SubgroupRates(
                name=name,
                experts=experts,
                rates=rates.by_event(),
                responses=dict(zip(rates.events, rates.responses, strict=True)),
            )
            for name, (experts, rates) in subgroup_rates(panel, key, method).items()
        ]
        if len(groups) > 1:
            divisions.append(Division(key=key, title=title, groups=groups))
    return divisions
