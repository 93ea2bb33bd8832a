"""What an event's page shows of its counts."""

from collections.abc import Sequence
from dataclasses import dataclass

from elicitation.exposures import ExposureUnit, exposure_unit_of
from elicitation.methods.classical import score
from elicitation.methods.counts import Count, total
from elicitation.methods.course import MOST_STEPS, Step, course
from elicitation.methods.distributions import Distribution
from elicitation.methods.estimate_rates import mixture_of
from elicitation.methods.records import RateRecord, finite, is_estimated
from elicitation.methods.updating import Beta, Updated, update_estimate, update_rating
from elicitation.models import RateSet
from elicitation.remarks import unused_counts
from elicitation.services import observations, rate_sets
from elicitation.views.count_charts import CourseChart, course_chart
from elicitation.views.observations import count_form
from likelypath.text import one_in
from likelypath.views.access import MemberRequest
from likelypath.views.pages import Context
from surveys.models import Question

# More entries than this are left to the study's list.
_MOST_LISTED = 25


@dataclass(frozen=True)
class Learnt:
    """How a rate set's counts moved one rate. ``steps`` run from the experts' to the last."""

    unit: ExposureUnit
    seen: Count
    updated: Updated
    steps: list[Step]
    is_thinned: bool

    @property
    def before(self) -> Step:
        return self.steps[0]

    @property
    def after(self) -> Step:
        return self.steps[-1]

    @property
    def evidence(self) -> str:
        return self.unit.describe(self.seen)

    @property
    def expected(self) -> float | None:
        return finite(self.before.rate and self.before.rate * self.seen.exposure)

    @property
    def plain_rate(self) -> float:
        return self.seen.count / self.seen.exposure

    @property
    def odds(self) -> str:
        return one_in(self.updated.chance) or "next to none"

    @property
    def chart(self) -> CourseChart:
        return course_chart(self.steps)


def _learnt(rate_set: RateSet, record: RateRecord, counts: Sequence[Count]) -> Learnt:
    code, estimates = record["event"], rate_set.estimates
    rate, mixture = record.get("prior_rate") or 0.0, None
    if is_estimated(record) and estimates:
        weights = score(estimates, rate_set.settings.weighting).weights
        mixture = mixture_of(estimates, weights, estimates.codes.index(code))

    def update(some: Sequence[Count]) -> Updated:
        return update_estimate(mixture, some) if mixture else update_rating(rate, some)

    prior: Distribution = mixture or Beta.of_rating(rate)
    return Learnt(
        unit=exposure_unit_of(record, rate_set.facts.get("unit", "")),
        seen=total(counts),
        updated=update(counts),
        steps=course(prior, lambda some: update(some).posterior, counts),
        is_thinned=len({count.date for count in counts if count.date}) > MOST_STEPS,
    )


def counts_context(
    request: MemberRequest, rate_set: RateSet, record: RateRecord, question: Question | None
) -> Context:
    """The update is the rate set's. The entries, and the form, are the study's as it is now."""
    study, settings = request.member.study, rate_set.settings
    used = list(settings.observed.get(record["event"], ()))
    context: Context = {"unused": list(unused_counts([record], settings))}
    if record.get("observed_count") is not None:
        context["learnt"] = _learnt(rate_set, record, used)
    if question is None:
        return context
    questionnaire, entries = study.questionnaire, observations.counts_of(question)
    unit = observations.unit_of(question, questionnaire)
    context |= {
        "entries": [(entry, unit.describe(entry.as_count)) for entry in entries[-_MOST_LISTED:]],
        "entry_count": len(entries),
        "newest": max((entry.pk for entry in entries), default=0),
        "counts_changed": [entry.as_count for entry in entries] != used,
        "refusal": observations.refusal(question, observations.is_relative(questionnaire)),
        "count_form": count_form(question, questionnaire),
        "log_url": study.url("log-count", question.slot),
    }
    if context["counts_changed"]:
        context["job"] = rate_sets.COMPUTE_RATES.jobs(study).first()
    return context
