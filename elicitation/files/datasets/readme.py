"""A dataset's README: what it is, how the rates were made, and the data dictionary."""

import re
from collections.abc import Sequence
from itertools import groupby

from elicitation.files.datasets.metadata import Metadata
from elicitation.files.datasets.tables import DataTable
from elicitation.methods.intervals import PERCENTILE
from elicitation.methods.rates import rate_bounds
from elicitation.methods.review import Settings
from likelypath import __version__
from likelypath.text import counted, scientific
from surveys.methods.panel import Panel


def _text(text: str) -> str:
    """Users' text, with nothing in it that Markdown would act on."""
    return re.sub(r"([\\`*_\[\]<>|#&!])", r"\\\1", text)


def describe_method(panel: Panel, settings: Settings) -> list[str]:
    method = settings.method
    lowest, highest = rate_bounds(panel.scale, method.criterion)
    weighting = (
        "Those who answered an event weigh equally for it."
        if settings.equal_weights
        else "An expert's weight W for an event is their share of its respondents' scores."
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
    if settings.measured:
        steps.append("Where rates.csv names a source, a measured rate stands in for the experts'.")
    if settings.quantities:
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


def write_readme(
    tables: Sequence[DataTable], panel: Panel, settings: Settings, metadata: Metadata
) -> str:
    unit = f" Rates are {_text(metadata.unit)}." if metadata.unit else ""
    lines = [
        f"# {_text(metadata.title)}\n",
        f"{_text(metadata.abstract)}\n",
        f"It holds the judgements of {counted(len(panel.experts), 'expert')} on "
        f"{counted(len(panel.events), 'event')}.{unit} The licence is {metadata.licence}.\n",
        f"Cite it as: {_text(metadata.citation())}\n",
        "## Method\n",
        "It follows Fan, Enshaei and Jayasinghe, Data 7, 60 (2022).\n",
        *(f"{number}. {step}" for number, step in enumerate(describe_method(panel, settings), 1)),
        f"\nIt was made with Likelypath {__version__}. `likelypath dataset --verify FOLDER` checks "
        "the checksums in datapackage.json and recomputes every rate. The calculation sheet of "
        "dataset.xlsx does the same sums in formulas.\n",
        "## Data dictionary\n",
        "Tables are CSV in UTF-8. An apostrophe is put before text that starts with =, +, - or @.",
    ]
    for table in tables:
        lines += [
            f"\n### {table.name}.csv\n",
            f"{table.meaning}.\n",
            "| Column | Meaning |",
            "| --- | --- |",
        ]
        for meaning, group in groupby(table.columns, lambda column: column.meaning):
            names = [_text(column.name) for column in group]
            span = names[0] if len(names) == 1 else f"{names[0]} … {names[-1]}"
            lines.append(f"| {span} | {_text(meaning)} |")
    return "\n".join(lines) + "\n"
