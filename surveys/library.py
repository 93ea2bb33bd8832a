"""The library's reader of panels. docs/library.md shows it at work."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from likelypath.errors import InputError
from likelypath.frames import TableLike, as_source, cell_text, flag, warn
from likelypath.text import quote
from surveys.files import responses as responses_file
from surveys.files.choices import CALL, Choices
from surveys.files.questionnaires import read_questionnaire
from surveys.files.scales import find_scale, read_scale
from surveys.methods.panel import Panel
from surveys.methods.scales import SEVEN_POINT, Scale


def read_panel(
    responses: TableLike,
    questionnaire: TableLike | None = None,
    *,
    scale: Scale | TableLike = SEVEN_POINT.name,
    equal_weights: bool = False,
    sheet: str = "",
    encoding: str = "",
    layout: str = "",
    header_row: int = 0,
    no_response: object = (),
    columns: Mapping[str, str] | None = None,
) -> Panel:
    """Experts' ratings, from a file or a DataFrame.

    Args:
        responses: The answers, as terms or their codes, with any backgrounds or weights.
        questionnaire: The ``code`` and ``label`` of each question. Without it, each column whose
            values are terms is an event.
        scale: A built-in scale's name, a ``Scale``, or a table of terms.
        equal_weights: Ignore backgrounds, scores and weights.
        sheet: Which of a workbook's sheets to read.
        encoding: Of a text file, where the guess is wrong.
        layout: ``rows`` or ``columns`` for each expert, or ``long`` for one answer a row.
        header_row: Which row of a file has the titles, counted from 1.
        no_response: A value that counts as no answer, or several.
        columns: Roles by title: a question's code, a criterion, ``expert``, ``weight`` or
            ``ignore``.

    Example:
        >>> import pandas as pd
        >>> answers = {"weight": [2, 1], "valve": ["Fairly low", "Medium"], "hose": [3, None]}
        >>> read_panel(pd.DataFrame(answers)).codes.tolist()
        [[3, 3], [4, 0]]
    """
    equal_weights = flag(equal_weights, "equal_weights")
    prompts = []
    guesses: list[str] = []
    if questionnaire is not None:
        prompts = read_questionnaire(
            replace(as_source(questionnaire, "questions", "code"), encoding=encoding), guesses
        )
    if isinstance(scale, str):
        scale = find_scale(scale, encoding, guesses)
    elif not isinstance(scale, Scale):
        scale = read_scale(as_source(scale, "terms", "term"), guesses)
    source = replace(as_source(responses, "responses", "expert"), sheet=sheet, encoding=encoding)
    declined = no_response if isinstance(no_response, list | tuple | set) else [no_response]
    choices = Choices(
        layout=layout,
        header_row=header_row,
        no_response=list(map(cell_text, declined)),
        columns={cell_text(title): cell_text(role) for title, role in (columns or {}).items()},
        surface=CALL,
    )
    panel, notes = responses_file.read_panel(source, prompts, scale, equal_weights, choices)
    if isinstance(responses, pd.DataFrame):
        _refuse_an_index_of_answers(responses, panel)
    warn(guesses + notes)
    if equal_weights:
        return replace(panel, scores=np.ones(len(panel.experts)), given_weights=True)
    return panel


def _refuse_an_index_of_answers(responses: pd.DataFrame, panel: Panel) -> None:
    """Experts numbered from 1 look like the codes of terms."""
    for name in responses.index.names:
        if name is not None and name not in responses.columns and str(name) in panel.events:
            raise InputError(
                f"The index {quote(str(name))} would be read as an event. If it numbers the "
                'experts, use rename_axis("expert"). If it is an event, use reset_index().'
            )
    if leftovers := [name for name in ("index", "level_0") if name in panel.events]:
        raise InputError(
            f"The column {quote(leftovers[0])} would be read as an event. If reset_index() made "
            "it, give that drop=True. If it is an event, rename it."
        )
