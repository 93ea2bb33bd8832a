"""A dataset's README: what it is, how the rates were made, and the data dictionary."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from elicitation.files.datasets import explanations
from elicitation.files.datasets.contents import Contents
from elicitation.files.datasets.metadata import Metadata
from elicitation.files.datasets.results import Results
from elicitation.methods.review import Settings
from likelypath import __version__
from likelypath.text import counted
from surveys.methods.panel import Panel

_OF_RATINGS = "Fan, Enshaei and Jayasinghe, Data 7, 60 (2022)"
_OF_COMPARISONS = (
    "Saaty's analytic network process (ANP), as Hou and Zhao (2016) use it for probabilities. "
    "The scaling to a known rate is Likelypath's own"
)
_OF_ESTIMATES = (
    "Cooke's Classical Model: Cooke, Experts in Uncertainty (1991), and Cooke and Goossens "
    "(2008), doi:10.1016/j.ress.2007.03.005"
)


def _text(text: str) -> str:
    """Users' text, with nothing in it that Markdown would act on."""
    return re.sub(r"([\\`*_\[\]<>|#&!])", r"\\\1", text)


def describe_method(panel: Panel, settings: Settings) -> list[str]:
    """The steps from ratings to rates."""
    steps = explanations.rating_steps(panel, settings) if panel.events else []
    return steps + explanations.data_steps(settings, panel.events)


def _numbered(steps: Iterable[str]) -> list[str]:
    return [f"{number}. {step}" for number, step in enumerate(steps, start=1)]


def _methods(contents: Contents, results: Results) -> Iterator[str]:
    ratings, settings = contents.ratings, contents.settings
    after = explanations.data_steps(settings, contents.events)
    if contents.network:
        yield f"It follows {_OF_COMPARISONS}.\n"
        steps = explanations.comparison_steps(contents.network, settings)
        yield from _numbered([*map(_text, steps), *after])
    elif ratings and not results.scored:
        yield f"It follows {_OF_RATINGS}.\n"
        yield from _numbered(describe_method(ratings, settings))
    elif results.scored:
        if ratings:
            yield f"The ratings follow {_OF_RATINGS}.\n"
            yield from _numbered(explanations.rating_steps(ratings, settings))
            yield ""
        yield f"The estimates follow {_OF_ESTIMATES}.\n"
        yield from _numbered(explanations.estimate_steps(contents, results.scored))
        if after:
            yield "\nThen:\n"
            yield from _numbered(after)


def _checks(contents: Contents) -> str:
    sentences = [
        f"It was made with Likelypath {__version__}. `likelypath dataset --verify FOLDER` checks "
        "the checksums in datapackage.json and recomputes every rate."
    ]
    if contents.ratings:
        sentences.append("The calculation sheet of dataset.xlsx does the same sums in formulas.")
    sentences.append(explanations.not_in_formulas(contents))
    if contents.network:
        sentences.append(
            "`likelypath anp comparisons.csv --clusters clusters.csv` reads its tables."
        )
    if contents.estimates:
        sentences.append(
            "`likelypath estimates estimates.csv --questions questions.csv` reads its tables."
        )
    if contents.withheld:
        sentences.append("Without the true values, that command can only weigh experts equally.")
    return " ".join(filter(None, sentences))


def _holdings(contents: Contents) -> str:
    events = contents.events
    parts = [counted(len(events), "event")] if events else []
    if contents.estimates:
        parts.append(f"{counted(len(contents.estimates.questions), 'question')} for estimates")
    return " and ".join(parts)


def write_readme(contents: Contents, results: Results, metadata: Metadata) -> str:
    unit = ""
    if metadata.unit and not contents.settings.relative:
        unit = f" Rates are {_text(metadata.unit)}."
    if contents.estimates:
        unit += " An estimate is in the unit of its own question."
    lines = [
        f"# {_text(metadata.title)}\n",
        f"{_text(metadata.abstract)}\n",
        f"It holds the judgements of {counted(len(contents.panel.experts), 'expert')} on "
        f"{_holdings(contents)}.{unit} The licence is {metadata.licence}.\n",
    ]
    if contents.withheld:
        lines.append(f"{_text(explanations.caveat(contents))}\n")
    lines += [
        f"Cite it as: {_text(metadata.citation())}\n",
        "## Method\n",
        *_methods(contents, results),
        f"\n{_checks(contents)}\n",
        "## Data dictionary\n",
        "Tables are CSV in UTF-8. An apostrophe is put before text that starts with =, +, - or @.",
    ]
    for table in results.tables:
        lines += [
            f"\n### {table.file}\n",
            f"{table.meaning}.\n",
            "| Column | Meaning |",
            "| --- | --- |",
        ]
        for meaning, group in groupby(table.columns, lambda column: column.meaning):
            names = [_text(column.name) for column in group]
            span = names[0] if len(names) == 1 else f"{names[0]} … {names[-1]}"
            lines.append(f"| {span} | {_text(meaning)} |")
    return "\n".join(lines) + "\n"
