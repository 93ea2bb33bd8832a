"""How a dataset's rates were made, and what cannot be checked, in words."""

from collections.abc import Sequence

from elicitation.files.datasets.contents import Contents
from elicitation.files.datasets.network import Network
from elicitation.methods.classical import Scored
from elicitation.methods.intervals import PERCENTILE
from elicitation.methods.rates import rate_bounds
from elicitation.methods.review import Settings
from elicitation.methods.weighting import EQUAL, GLOBAL, ITEM
from likelypath.text import counted, listing, scientific
from surveys.methods.panel import Panel

_WEIGHTS = {
    EQUAL: "Those who answered a question weigh equally for it.",
    GLOBAL: "An expert's weight is their calibration × their information.",
    ITEM: "An expert's weight is their calibration × their information on that question.",
}


def rating_steps(panel: Panel, settings: Settings) -> list[str]:
    method = settings.method
    lowest, highest = rate_bounds(panel.scale, method.criterion)
    weighting = (
        "Those who answered an event weigh equally for it."
        if settings.equal_weights
        else "An expert's weight W for an event is their share of its respondents' scores."
    )
    if settings.performance_weights and not settings.equal_weights:
        weighting += (
            " A score is their calibration × information on the seed questions, or 0 below the "
            "cut-off (Cooke, 1991). Its use for ratings is Likelypath's own."
        )
    steps = [
        "Each answer stands for its term's trapezoid (a, b, c, d).",
        weighting,
        method.pooling.describe(method.beta),
        "The possibility F is the pooled trapezoid's centre of area.",
        f"The rate (Onisawa) is P^(((1 − F)/F)^(1/3)), with P = {method.criterion:g}.",
        f"On this scale an elicited rate lies from {scientific(lowest)} to {scientific(highest)}.",
    ]
    if settings.resamples and settings.intervals == PERCENTILE.name:
        draws = f"Experts were drawn {settings.resamples:,} times (seed {settings.seed})."
        steps.append(f"{draws} {settings.caveat}")
    elif settings.resamples:
        steps.append(
            "An interval is F ± t deviations, kept within the scale and turned into rates. With n "
            "respondents, t is Student's 95th percentile for n − 1 degrees of freedom. The "
            "variance is the jackknife's, and at least s²/12 × ΣW², with s the mean step between "
            f"terms. One respondent gives no interval. {settings.caveat}"
        )
    return steps


def comparison_steps(network: Network, settings: Settings) -> list[str]:
    mean = "geometric mean" if settings.equal_weights else "geometric mean, weighted by score"
    steps = [
        f"The ratios of those who compared a pair are combined by their {mean}.",
        "Each set of comparisons gives local priorities: its matrix's principal eigenvector, by "
        "Harker's method where pairs are missing. A consistency ratio above 0.1 is flagged, and "
        "the set is used all the same.",
        "The local priorities, times those of their clusters, fill the supermatrix. The limit of "
        "its powers gives each event's priority.",
    ]
    if network.anchor is None:
        steps.append(
            "No event of known rate scales the priorities. They sum to 1 however rare the events "
            "are, so they rank the events and are not rates."
        )
    else:
        steps.append(
            f"The rates are the priorities, scaled so that {network.anchor.event} has its known "
            f"rate of {network.anchor.rate:.12g}. Any error in that passes to them all."
        )
    return steps


def estimate_steps(contents: Contents, scored: Scored) -> list[str]:
    steps = [
        "Values are taken on each question's scale: as logarithms, as log-odds, or as they are.",
        "A question's range runs from the least to the greatest of its quantiles and any true "
        "value, and a tenth of that further on each side. An expert's belief is spread evenly "
        "within each of the bins that their quantiles cut it into.",
    ]
    if scored.panel_calibration is not None:
        steps.append(
            "A seed is a question of known value. With shares s of an expert's seeds in bins of "
            "probability p, their calibration is P(χ² > 2N Σ s ln(s/p)), with a degree of freedom "
            "for each quantile. N is the least number of seeds that anyone answered. Their "
            "information is Σ p ln(p/r), with r a bin's share of the range, averaged over seeds."
        )
    weights = _WEIGHTS[scored.chosen]
    if scored.chosen != EQUAL and contents.settings.weighting.cut_off is None:
        weights += (
            f" It is 0 below a calibration of {scored.cut_off:.3g}, the cut-off that gives the "
            "panel its greatest calibration × information."
        )
    elif scored.cut_off:
        weights += f" It is 0 below a calibration of {scored.cut_off:g}."
    steps += [
        weights,
        "pooled.csv has the quantiles of the weighted mean of the experts' distributions.",
        "A rate needs tails, and this step is Likelypath's own. Each expert's value is drawn as "
        "straight lines against the normal score, through their quantiles and on at both ends. "
        "The rate is the mean of their weighted mixture, and its interval the mixture's 5% to 95%. "
        "It is in its question's own quantity, with no conversion.",
    ]
    if contents.settings.observed:
        steps.append(
            "Observed counts multiply that mixture by a binomial or Poisson likelihood, on a grid."
        )
    return steps


def data_steps(settings: Settings, events: Sequence[str]) -> list[str]:
    """What follows the pooling. ``events`` are those that were rated or compared."""
    steps = []
    if settings.observed and settings.relative:
        steps.append("Observed counts cannot update relative priorities, so they change nothing.")
    elif settings.observed:
        if events:
            steps.append(
                "Observed counts update a rate m that is no estimate by the prior Beta(0.5, "
                "0.5(1 − m)/m), which is a convention and not an elicited spread. After x in n "
                "operations it is (0.5 + x)/(0.5/m + n)."
            )
        steps.append(
            "An updated rate is the posterior's mean, and its interval the posterior's 5% to 95%. "
            "It is flagged as a conflict if the prior gives a count at least as extreme less than "
            "1%. The updating follows Kelly and Smith (2011)."
        )
    if settings.measured:
        steps.append("Where rates.csv names a source, a measured rate stands in for the experts'.")
    if settings.quantities.keys() & events:
        steps.append(
            "A frequency or a failure rate is the rate times its factor, which follows from the "
            "unit and the hours. A measured one is given as measured, and its rate is blank."
        )
    if exposure := settings.exposure:
        steps.append(
            f"The annual probability is 1 − exp(−rate × {exposure.hours_per_year:g} hours a year / "
            f"{exposure.hours_per_operation:g} hours per operation)."
        )
    return steps


def caveat(contents: Contents) -> str:
    """What withholding the true values costs, or "" if none are withheld."""
    if (withheld := contents.withheld) is None:
        return ""
    text = (
        f"The true values of the seeds ({len(withheld.seeds)}) are withheld, so the scoring cannot "
        "be checked: the experts' scores, and so their weights, are taken as the publisher gave "
        "them."
    )
    if withheld.hidden:
        text += (
            f" The answers to {counted(len(withheld.hidden), 'seed')} are withheld too, because "
            f"with the scores they would give the true value away: {listing(withheld.hidden)}."
        )
    return text


def not_in_formulas(contents: Contents) -> str:
    """What the workbook has only as values, or "" if that is nothing new to a rating."""
    if contents.ratings is None:
        return "The workbook holds the tables as values, and has no formulas."
    left = {
        "the estimates": contents.estimates,
        "the performance weights": contents.settings.performance_weights,
        "the updating by observed counts": contents.settings.observed,
    }
    if names := [name for name, is_there in left.items() if is_there]:
        return (
            "The formulas give the experts' own rates for the rated events, and do not work out "
            f"{listing(names, last='or')}."
        )
    return ""
