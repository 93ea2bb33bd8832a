"""The library's estimates, as DataFrames. See docs/library.md."""

from numbers import Integral

from elicitation.estimate_results import review_estimates
from elicitation.files.observed import read_observed
from elicitation.methods.weighting import Weighting
from likelypath.errors import InputError
from likelypath.frames import (
    Results,
    TableLike,
    as_source,
    cell_text,
    flag,
    frame_of,
    read_as,
    warn,
)
from likelypath.tables.numbers import parse_number
from likelypath.text import unmarked
from surveys.files import estimates as estimate_files
from surveys.methods.estimates import Estimates


def _read_estimates(
    answers: TableLike,
    questions: TableLike | None,
    sheet: str,
    encoding: str,
    notes: list[str],
    guess: bool,
) -> Estimates:
    source = read_as(as_source(answers, "estimates", "expert"), sheet, encoding)
    if questions is None and not source.plain:
        questions = estimate_files.realisations_beside(source)
    asked = None
    if questions is not None:
        asked = read_as(as_source(questions, "questions", "question"), "", encoding)
    return estimate_files.read_estimates(source, asked, notes, guess)


def read_estimates(
    answers: TableLike, questions: TableLike | None = None, *, sheet: str = "", encoding: str = ""
) -> Estimates:
    """Experts' estimates, for ``risk``, ``paths``, ``advice`` and ``scenarios`` to take as rates.

    A question that states no quantity takes that of the event which it feeds.

    Args:
        answers: A table of estimates or Excalibur's .dtt file, as for ``estimates``.
        questions: A table of questions, as for ``estimates``.
        sheet: The sheet of a workbook that holds the answers.
        encoding: Of text files, such as ``"cp1250"``. By default it is guessed.

    Example:
        >>> import pandas as pd
        >>> rows = [["A", "leak", 1e-4, 1e-3, 1e-2], ["B", "leak", 1e-5, 1e-4, 3e-3]]
        >>> read_estimates(pd.DataFrame(rows, columns=["expert", "question", 5, 50, 95])).experts
        ('A', 'B')
    """
    notes: list[str] = []
    given = _read_estimates(answers, questions, sheet, encoding, notes, guess=False)
    warn(notes)
    return given


def estimates(
    answers: TableLike,
    questions: TableLike | None = None,
    *,
    weights: str = "",
    cut_off: float | str = 0,
    observed: TableLike | None = None,
    robustness: int = 0,
    cross_validate: bool = True,
    sheet: str = "",
    encoding: str = "",
) -> Results:
    """Score experts on seeds and pool their estimates, by Cooke's Classical Model.

    The headline says whether weighting by performance helped. The tables are ``estimates``, which
    is a table of rates, ``experts``, ``panel``, ``seeds``, ``robustness`` and ``cross_validation``.

    Args:
        answers: A table of ``expert``, ``question`` and percentiles such as ``5``, ``50`` and
            ``95``; or Excalibur's .dtt file.
        questions: A table of ``question``, with ``known`` for a seed's true value, and optionally
            ``label``, ``unit``, ``scale`` and ``quantity``. By default, a .dtt file's .rls file.
        weights: ``"equal"``, ``"global"`` or ``"item"``. By default global, or equal without seeds.
        cut_off: The calibration below which an expert gets no weight, or ``"best"``.
        observed: A table of ``event``, ``count`` and ``exposure``, which update the estimates.
        robustness: Leave out each set of up to this many seeds, and of experts.
        cross_validate: Test the weights on seeds that they did not see. The headline needs it.
        sheet: The sheet of a workbook that holds the answers.
        encoding: Of text files, such as ``"cp1250"``. By default it is guessed.

    Example:
        >>> import pandas as pd
        >>> rows = [["A", "leak", 1e-4, 1e-3, 1e-2], ["B", "leak", 1e-5, 1e-4, 3e-3]]
        >>> answers = pd.DataFrame(rows, columns=["expert", "question", 5, 50, 95])
        >>> round(float(estimates(answers).estimates.loc["leak", "rate"]), 6)
        0.001759
    """
    if not isinstance(robustness, Integral) or robustness < 0:
        raise InputError("Give robustness as how many to leave out: 0 or a whole number above.")
    weighting = weighting_from(weights, cut_off)
    notes: list[str] = []
    given = _read_estimates(answers, questions, sheet, encoding, notes, guess=True)
    counts = {}
    if observed is not None:
        counts = read_observed(read_as(as_source(observed, "counts", "event"), "", encoding), notes)
    validates = flag(cross_validate, "cross_validate") and int(given.is_seed.sum()) > 1
    found = review_estimates(given, weighting, counts, int(robustness), validates)
    notes += [*found.warnings, *found.assessment["skipped"]]
    notes = unmarked(notes)
    warn(notes)
    tables = {
        "estimates": frame_of(found.rates_table(), "event"),
        "experts": frame_of(found.experts_table(), "expert"),
        "panel": frame_of(found.weightings_table()),
        "seeds": frame_of(found.seeds_table(), "event"),
        "robustness": frame_of(found.robustness_table()),
        "cross_validation": frame_of(found.validation_table(), "weights"),
    }
    headline = found.assessment["verdict"]
    if any(given.simulated):
        headline = f"These results rest on simulated answers. {headline}"
    return Results(headline, tables, notes)


def weighting_from(weights: str, cut_off: float | str) -> Weighting:
    text = cell_text(cut_off).strip().lower()
    number = parse_number(text)
    if number is None and text != "best":
        raise InputError('Give cut_off as a calibration score from 0 to 1, or as "best".')
    return Weighting(str(weights or "").lower(), number)
