"""The mathematics' own objects as DataFrames."""

from collections.abc import Iterator, Mapping
from typing import cast

import pandas as pd

from elicitation.library import synthesis_tables
from elicitation.methods.anp import Synthesis
from elicitation.methods.rates import Rates
from likelypath.errors import InputError
from likelypath.frames import Results, frame_of, warn
from likelypath.tables.writing import pick
from likelypath.text import listing, quote
from riskmodels.files.writing import model_tables
from riskmodels.methods.accidents import Findings
from riskmodels.methods.advice import Advised
from riskmodels.methods.advice.records import Advice
from riskmodels.methods.networks import Network
from riskmodels.methods.networks.centrality import Centrality
from riskmodels.methods.risk.records import Risk
from riskmodels.methods.trees import Tree
from surveys.methods.criteria import FIELD
from surveys.methods.panel import Panel
from surveys.methods.scales import SEVEN_POINT

Frames = Mapping[str, pd.DataFrame]


def to_frame(thing: object, table: str = "") -> pd.DataFrame:
    """A panel, a model or any result of the library as a DataFrame.

    Args:
        thing: A ``Panel``, ``Tree`` or ``Network``; or what ``compute_rates``, ``review_rates``,
            ``run_anp``, ``analyse_tree``, ``find_accident_paths``, ``measure_centrality`` or
            ``advise`` gives.
        table: Which table, where it has several. By default the first, with a warning of anything
            else that is needed to read a panel or a model back.

    Example:
        >>> to_frame(Network.of([("wear", "leak", 0.01)])).to_dict("records")
        [{'source': 'wear', 'target': 'leak', 'probability': 0.01}]
    """
    frames = _frames_of(thing)
    if table and table not in frames:
        known = listing(list(frames), len(frames), last="or")
        raise InputError(f"There is no table {quote(table)}. Use {known}.")
    if not table:
        warn(_left_out(thing))
    return frames[table or next(iter(frames))]


def _left_out(thing: object) -> Iterator[str]:
    """What a frame cannot hold, without which it would be read back as something else."""
    if isinstance(thing, Panel) and thing.scale != SEVEN_POINT:
        yield "The frame does not hold the scale. To read it back, give scale=panel.scale."
    if isinstance(thing, Network) and thing.nodes:
        yield 'These are the edges alone. To read them back, give to_frame(model, "nodes") too.'
    if isinstance(thing, Tree) and thing.top != _usual_top(thing):
        yield f"The frame does not mark the top event. To read it back, give top={thing.top!r}."
    if isinstance(thing, Tree) and thing.links_only:
        yield "The frame does not hold links_only. To read it back, give links_only=True."


def _usual_top(tree: Tree) -> str | None:
    try:
        return Tree(tree.events).top
    except InputError:
        return None


def _frames_of(thing: object) -> Frames:
    match thing:
        case Results():
            return thing.tables
        case Panel():
            return {"responses": _responses(thing)}
        case Tree() | Network():
            return {name: frame_of(rows) for name, rows in model_tables(thing).items()}
        case Rates():
            return {"rates": _rates(thing)}
        case list():
            return {"records": frame_of(thing, "event")}
        case Synthesis():
            return synthesis_tables(thing)
        case Risk():
            return _risk(thing)
        case Findings():
            return _findings(thing)
        case Centrality():
            return {"nodes": frame_of(({"id": n, **m} for n, m in thing.nodes.items()), "id")}
        case Advised():
            return _advice(thing.advice)
        case {"fix": _, "stability": _}:
            return _advice(cast(Advice, thing))
    raise InputError(f"A {type(thing).__name__} is no panel, model or result of the library.")


def _responses(panel: Panel) -> pd.DataFrame:
    """In the layout that ``read_panel`` reads, with terms in words."""
    columns: dict[str, object] = {"weight": panel.scores}
    for key in (FIELD, *(criterion.key for criterion in panel.criteria)):
        if any(answers := panel.answers_to(key)):
            columns[key] = answers
    terms = [term.label for term in panel.scale.terms]
    for event, codes in zip(panel.events, panel.codes.T, strict=True):
        if event in columns:
            raise InputError(f"The event {quote(event)} is named like another column. Rename it.")
        columns[event] = pd.Categorical.from_codes(codes.astype(int) - 1, terms, ordered=True)
    return pd.DataFrame(columns, index=pd.Index(panel.experts, name="expert"))


def _rates(rates: Rates) -> pd.DataFrame:
    columns = {
        "responses": rates.responses,
        **dict(zip("abcd", rates.trapezoids.T, strict=True)),
        "possibility": rates.possibilities,
        "rate": rates.rates,
    }
    return pd.DataFrame(columns, index=pd.Index(rates.events, name="event"))


def _risk(risk: Risk) -> Frames:
    def listed(probabilities: Mapping[str, float]) -> pd.DataFrame:
        return frame_of(({"id": n, "probability": p} for n, p in probabilities.items()), "id")

    best = risk.cut_sets.best if risk.cut_sets else []
    frequencies = (risk.frequencies | risk.event_frequencies).items()
    measures = (risk.events | risk.common_causes).items()
    sequences = ((start, *pair) for start, own in risk.sequences.items() for pair in own.items())
    return {
        "events": frame_of(({"id": n, **own} for n, own in measures), "id"),
        "frequencies": frame_of(({"id": n, "frequency_per_year": f} for n, f in frequencies), "id"),
        "sequences": frame_of({"initiator": s, "id": n, "probability": p} for s, n, p in sequences),
        "consequences": listed(risk.consequences),
        "barriers": listed(risk.barriers),
        "gates": listed(risk.gates),
        "cut_sets": frame_of({"events": c.events, "probability": c.probability} for c in best),
    }


def _findings(findings: Findings) -> Frames:
    outcomes = findings.outcomes
    return {
        "paths": frame_of({"target": o.target, **r.to_json()} for o in outcomes for r in o.paths),
        "targets": frame_of({"target": o.target, "exact": o.exact, "gap": o.gap} for o in outcomes),
    }


def _advice(advice: Advice) -> Frames:
    annual = advice["tolerability"]
    totals = [pick(annual, (key for key in annual if key != "outcomes"))] if annual else []
    return {
        "outcomes": frame_of(advice["outcomes"], "id"),
        "stability": frame_of(advice["stability"]),
        "causes": frame_of(advice["causes"]),
        "singles": frame_of(advice["singles"]),
        "fixes": frame_of(fix for fix in (advice["fix"], advice["plan"]) if fix),
        "questions": frame_of(advice["questions"]),
        "tolerability": frame_of(annual["outcomes"] if annual else [], "id"),
        "annual_risk": frame_of(totals),
    }
