"""The library in a notebook gives what the commands give, from files and from DataFrames."""

import pickle
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest

import likelypath as lp
from elicitation.methods.anp import Comparison, run_anp
from elicitation.methods.rates import compute_rates
from elicitation.methods.review import Settings, review_rates
from riskmodels.methods.accidents import find_accident_paths
from riskmodels.methods.advice import Request, advise
from riskmodels.methods.inference import analyse_tree
from riskmodels.methods.networks.centrality import measure_centrality
from riskmodels.methods.trees import Event, Tree
from tests.support import EXAMPLES, ROOT

pytestmark = pytest.mark.filterwarnings("ignore::likelypath.errors.InputWarning")

RESPONSES, BOW_TIE = EXAMPLES / "ammonia/responses.csv", EXAMPLES / "ammonia/bowtie.csv"
LNG = EXAMPLES / "lng/simulated-responses.csv"
TREE = Tree.of(
    Event("leak", "or", ("a", "b")),
    Event("a", "basic", probability=0.1, category="Wear"),
    Event("b", "basic", probability=0.2),
    Event("c", "basic", probability=0.5),
    Event("fire", "consequence", ("leak", "c")),
    Event("spill", "consequence", ("leak", "c"), holding=frozenset({"c"})),
)
FAULT_TREE = [TREE.events[name] for name in ("leak", "a", "b")]
HOURS = {"hours_per_operation": 5, "hours_per_year": 50}

READERS = {
    "path": lambda path: path,
    "as pandas reads it": pd.read_csv,
    "as text": lambda path: pd.read_csv(path, dtype=str, keep_default_na=False),
    "nullable types": lambda path: pd.read_csv(path).convert_dtypes(),
    "with an index": lambda path: pd.read_csv(path, index_col=0),
    "reversed rows": lambda path: pd.read_csv(path)[::-1],
}
each_reader = pytest.mark.parametrize("read", READERS.values(), ids=READERS)


@pytest.fixture
def panel():
    return lp.read_panel(RESPONSES, scale="five-point")


@each_reader
def test_rates_are_those_of_the_command(read, cli):
    options = ("--method", "sam", "--beta", 0.3, "--resamples", 1, "--format", "json")
    expected = pd.DataFrame(cli("rates", LNG, *options).json["rates"]).set_index("event")
    found = lp.rates(lp.read_panel(read(LNG)), method="sam", beta=0.3)
    columns = ["responses", "rate", "low", "high", "agreement"]
    pd.testing.assert_frame_equal(found[columns], expected[columns], rtol=1e-12)


@each_reader
def test_a_bow_tie_with_numbers_for_ids_gives_what_the_command_gives(read, cli, file):
    table = cli("rates", RESPONSES, "--scale", "five-point", "--format", "csv").out
    expected = cli("tree", BOW_TIE, "--rates", file(table), "--given", 9, "--format", "json").json
    rates = lp.rates(lp.read_panel(read(RESPONSES), scale="five-point"))
    found = lp.risk(lp.read_model(read(BOW_TIE)), rates, given=9)
    assert found.summary.loc[0, "probability"] == pytest.approx(expected["probability"])
    assert found.consequences["probability"].to_dict() == pytest.approx(expected["consequences"])
    birnbaum = {name: row["birnbaum"] for name, row in expected["events"].items() if name != "9"}
    assert found.events["birnbaum"].drop("9").to_dict() == pytest.approx(birnbaum)
    assert found.origins["origin"].to_dict() == {
        n: o["kind"] for n, o in expected["origins"].items()
    }


@each_reader
def test_a_networks_paths_are_those_of_the_command(read, cli):
    edges, nodes = EXAMPLES / "fpso/edges.csv", EXAMPLES / "fpso/nodes.csv"
    expected = cli("paths", edges, "--nodes", nodes, "--format", "json").json["paths"]
    found = lp.paths(lp.read_model(read(edges), read(nodes))).paths
    assert dict(zip(found["nodes"], found["probability"], strict=True)) == pytest.approx(
        {" ".join(path["nodes"]): path["probability"] for path in expected}
    )


def test_advice_on_a_panel_is_that_of_the_command(panel, cli):
    options = ("--scale", "five-point", "--method", "sam", "--resamples", 500, "--format", "json")
    expected = cli("advise", BOW_TIE, "--responses", RESPONSES, *options).json
    found = lp.advice(lp.read_model(BOW_TIE), panel, method="sam", resamples=500)
    for key in ("probability", "low", "high", "experts", "clear_winner"):
        assert found.summary.loc[0, key] == pytest.approx(expected[key])
    assert found.stability["share"].tolist() == [path["share"] for path in expected["stability"]]
    assert "No one cause" in found.headline


@pytest.mark.parametrize(
    "rates",
    [
        {"a": 0.125},
        pd.Series({"a": 0.125, "b": np.nan}),
        pd.DataFrame({"rate": [0.125]}, index=["a"]),
        pd.DataFrame({"event": ["A"], "rate": ["12.5%"]}),
    ],
)
def test_rates_come_in_any_shape_and_say_what_they_replace(rates):
    with pytest.warns(lp.InputWarning, match="Rates replaced these typed values: a") as caught:
        found = lp.risk(TREE, rates)
    assert found.summary.loc[0, "probability"] == pytest.approx(1 - 0.875 * 0.8)
    assert [warning.filename for warning in caught] == [__file__]


def test_a_verdict_needs_its_unit_and_every_consequence():
    fatalities = {"fire": 0.5, "spill": 0}
    annual = lp.advice(TREE, fatalities=fatalities, unit="per transfer", **HOURS).annual_risk
    assert annual.loc[0, "risk"] == pytest.approx(1 - np.exp(-10 * 0.28 * 0.5 * 0.5))
    assert annual.loc[0, "verdict"] == "Intolerable"
    assert np.isnan(annual.loc[0, "settled"])
    with pytest.warns(lp.InputWarning, match="nothing shows how sure its verdict is"):
        lp.advice(TREE, fatalities=fatalities, unit="per transfer", **HOURS)
    with pytest.raises(lp.InputError, match="needs the unit"):
        lp.advice(TREE, fatalities=fatalities, unit=" ", **HOURS)
    with pytest.warns(lp.InputWarning, match="There is no verdict"):
        assert lp.advice(TREE, fatalities={"spill": 0}, unit="a day", **HOURS).annual_risk.empty


def test_a_plan_and_scenarios_agree_with_working_by_hand():
    costs = pd.DataFrame({"cost": [1.25, 9.0]}, index=["A", "b"])
    with warnings.catch_warnings(action="error"):  # 1.125 is not taken for thousands.
        plan = lp.advice(TREE, costs=costs * 0.9, budget=2).fixes.iloc[1]
    assert (plan["events"], plan["probability"]) == ("a", pytest.approx(0.2))
    found = lp.scenarios(TREE, factors={"Worn": {"wear": 2}}, values={"Worn": {"c": 1}}).outcomes
    fire = found[found["id"] == "fire"]
    assert fire["probability"].tolist() == pytest.approx([0.28 * 0.5, 1 - 0.8 * 0.8])


def test_a_frames_columns_are_its_header_whatever_they_look_like():
    found = lp.read_panel(pd.DataFrame({1: ["NR", 3], 2: [4, 5], 3: [6, 7]}))
    assert (found.events, found.codes.tolist()) == (("1", "2", "3"), [[0, 4, 6], [3, 5, 7]])
    found = lp.read_panel(pd.DataFrame({"leak; id; weight": [4]}))
    assert found.events == ("leak; id; weight",)


def test_equal_weights_hold_whichever_function_is_told():
    told_early, told_late = lp.read_panel(LNG, equal_weights=True), lp.read_panel(LNG)
    equal = lp.rates(told_late, equal_weights=True)["rate"]
    assert lp.rates(told_early)["rate"].tolist() == pytest.approx(equal.tolist())
    assert lp.rates(told_late)["rate"].tolist() != pytest.approx(equal.tolist())


def test_the_working_adds_up_to_the_rate(panel):
    event = panel.events[0]
    terms, experts = lp.working(panel, event, method="sam"), lp.expert_shares(panel, event)
    pooled = terms["share"] @ terms[list("abcd")]
    assert pooled.tolist() == pytest.approx(
        lp.rates(panel, method="sam").loc[event, [*"abcd"]].tolist()
    )
    assert experts["share"].tolist() == pytest.approx(panel.scores / panel.scores.sum())


def test_a_subgroups_rates_are_those_of_its_rows_alone():
    rows = pd.read_csv(LNG)
    found = lp.subgroups(lp.read_panel(rows), "education").set_index(["education", "event"])
    alone = lp.rates(lp.read_panel(rows[rows["education"] == "PhD"]))
    assert found.loc["PhD", "rate"].tolist() == pytest.approx(alone["rate"].tolist(), nan_ok=True)


def test_priorities_are_no_rates_without_an_anchor():
    table = pd.DataFrame([{"with_respect_to": "goal", "first": "a", "second": "b", "ratio": 3}])
    priorities = lp.anp(table).priorities
    verdict = {"fatalities": {"fire": 0.5, "spill": 0}, "unit": "per transfer", **HOURS}
    for given in (priorities, priorities["priority"]):
        found = lp.advice(TREE, given, **verdict)
        assert "relative priorities" in found.headline
        assert found.annual_risk.empty
    found = lp.risk(TREE, lp.anp(table, anchor=("b", 0.01)).priorities)
    assert found.summary.loc[0, "probability"] == pytest.approx(1 - 0.97 * 0.99)


def test_a_panel_and_a_model_come_back_from_their_frames(panel):
    for original in (panel, lp.read_panel(LNG)):
        again = lp.read_panel(lp.to_frame(original), scale=original.scale)
        assert (again.events, again.experts) == (original.events, original.experts)
        assert (again.codes == original.codes).all()
        assert (again.scores == original.scores).all()
    assert lp.read_model(lp.to_frame(TREE)) == TREE


@pytest.mark.parametrize(
    ("make", "needed"),
    [
        (lambda: lp.read_panel(RESPONSES, scale="five-point"), "scale=panel.scale"),
        (lambda: lp.read_model(EXAMPLES / "fpso/edges.csv", EXAMPLES / "fpso/nodes.csv"), "nodes"),
        (lambda: lp.read_model(BOW_TIE, links_only=True), "links_only=True"),
        (lambda: Tree.of(Event("T", "not", ("leak",)), *FAULT_TREE, top="leak"), "top='leak'"),
    ],
)
def test_a_frame_says_what_it_cannot_hold(make, needed):
    thing = make()
    with pytest.warns(lp.InputWarning, match=needed):
        lp.to_frame(thing)


def test_a_number_that_is_an_id_keeps_its_spelling():
    events = {"id": [1, 2], "kind": ["or", "basic"], "inputs": [2, None], "question": [None, 1.125]}
    found = lp.risk(lp.read_model(pd.DataFrame(events)), {"1.125": 0.02})
    assert (found.summary.loc[0, "probability"], found.warnings) == (pytest.approx(0.02), [])
    assert lp.read_panel(pd.DataFrame({1.125: [4]})).events == ("1.125",)


def test_a_column_that_may_be_misnamed_is_named():
    costs = pd.DataFrame({"event": ["a"], "cost": [1], "effectiveness": [0.5]})
    with pytest.warns(lp.InputWarning, match="If “effectiveness” is that column"):
        lp.advice(TREE, costs=costs, budget=1)
    row = {"with_respect_to": "goal", "first": "a", "second": "b", "ratio": 3, "weights": 2}
    with pytest.warns(lp.InputWarning, match="weigh equally. If “weights”"):
        lp.anp(pd.DataFrame([row]))
    with pytest.warns(lp.InputWarning, match="If “Questions” is that column"):
        lp.read_model(lp.to_frame(TREE).rename(columns={"question": "Questions"}))
    edges = pd.DataFrame({"source": ["a"], "target": ["b"], "probability": [0.1]})
    with pytest.warns(lp.InputWarning, match="If “roles” is that column"):
        lp.read_model(edges, pd.DataFrame({"id": ["a", "b"], "roles": ["source", "target"]}))


def test_a_match_by_id_beside_links_says_how_to_do_as_the_site_does():
    events = [Event("a", "basic", probability=0.1), Event("b", "basic", question="X2")]
    tree = Tree.of(Event("T", "or", ("a", "b")), *events)
    assert "links_only=True" in " ".join(lp.risk(tree, {"a": 0.5, "X2": 0.2}).warnings)


def test_a_rate_beyond_its_own_interval_is_not_called_elicited():
    rates = lp.rates(lp.read_panel(pd.DataFrame({"a": [4] * 5, "b": [3] * 5})))
    rates.loc["a", "rate"] *= 10
    origins = lp.risk(TREE, rates).origins["origin"]
    assert (origins["a"], origins["b"]) == ("listed", "elicited")


def test_a_result_keeps_what_was_said_of_its_panel():
    panel = lp.read_panel(pd.DataFrame({"a": [2, 4], "b": [3, 4], "c": [5, 4]}, index=["E1", "E2"]))
    assert "One answer throughout, but counted: E2." in lp.risk(TREE, panel).warnings


def test_every_result_of_the_mathematics_has_a_frame(panel):
    rates, findings = compute_rates(panel), find_accident_paths(TREE)
    advised = advise(TREE, None, Request())
    assert lp.to_frame(rates)["rate"].to_dict() == rates.by_event()
    assert lp.to_frame(review_rates(panel, Settings()))["rate"].to_dict() == rates.by_event()
    assert lp.to_frame(run_anp([Comparison("goal", "a", "b", 3)])).loc["a", "priority"] == (
        pytest.approx(0.75)
    )
    assert lp.to_frame(analyse_tree(TREE)).loc["a", "birnbaum"] == pytest.approx(0.8)
    assert lp.to_frame(analyse_tree(TREE, cut_sets=1), "cut_sets").loc[0, "events"] == ("b",)
    assert lp.to_frame(findings).loc[0, "nodes"] == ("source", "b", "leak")
    assert lp.to_frame(measure_centrality(findings.network)).loc["leak", "in_degree"] == 2
    for form in (advised, advised.advice):
        assert lp.to_frame(form).loc["fire", "probability"] == pytest.approx(0.14)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lp.risk(TREE, {"a": 1.5}), "DataFrame of rates, row 2, column “rate”: 1.5 is"),
        (lambda: lp.risk(TREE, {"a": 0.1}, method="sam"), "Without a panel there is no use for"),
        (lambda: lp.risk(pd.DataFrame()), "likelypath.read_model makes one"),
        (lambda: lp.rates(pd.DataFrame()), "likelypath.read_panel makes one"),
        (lambda: lp.rates(lp.read_panel(LNG), method="mean"), "Use pool or sam"),
        (lambda: lp.read_panel([[1, 2]]), "a DataFrame or a path, not a list"),
        (lambda: lp.read_panel(pd.DataFrame({"X1": [4.5, 4]})), "“4.5” is not a term"),
        (lambda: lp.risk(TREE, given={"a": False}), "given as a list of ids, not a dict"),
        (lambda: lp.paths(TREE, avoid=pd.Series({"a": 1})), "avoid as a list of ids"),
        (lambda: lp.advice(TREE, limit=1e-4), "are for a verdict"),
        (lambda: lp.advice(TREE, fatalities={"fire": 1, "FIRE": 0}, **HOURS), "two fatality"),
        (
            lambda: lp.read_panel(pd.DataFrame({"person": [1, 2], "X1": 4}).set_index("person")),
            "The index “person” would be read as an event",
        ),
        (lambda: lp.read_panel(pd.DataFrame({"X1": [4, 5]})[1:].reset_index()), "drop=True"),
        (lambda: lp.read_panel(LNG, equal_weights="no"), "equal_weights as True or False"),
        (lambda: lp.scenarios(TREE, values={"a": 0.5}), "Give values by scenario"),
        (lambda: lp.advice(TREE, budget=3), "costs and a budget together"),
        (lambda: lp.scenarios(TREE, values={"Worse": {"d": 1}}), "There is no event “d”"),
        (lambda: lp.to_frame(TREE, "edges"), "There is no table “edges”. Use tree"),
    ],
)
def test_a_mistake_is_named(call, message):
    with pytest.raises(lp.InputError, match=message):
        call()


def test_a_misspelt_keyword_is_not_ignored(panel):
    with pytest.raises(TypeError, match="metod"):
        lp.rates(panel, metod="sam")


def test_results_show_labels_as_text_and_survive_a_pickle():
    label = "<script>alert(1)</script>"
    found = lp.risk(Tree.of(Event("T", "or", ("a",), label), Event("a", "basic", (), label, 0.1)))
    assert "<script>" not in found._repr_html_()
    assert found._repr_html_().count("&lt;script&gt;") > 1
    assert pickle.loads(pickle.dumps(found)).events.equals(found["events"])


def test_it_needs_no_django_and_no_command_waits_for_pandas():
    code = (
        "import sys, likelypath.cli as cli, likelypath as lp, importlib\n"
        "for module, _ in cli.FILE_COMMANDS.values(): importlib.import_module(module)\n"
        "print('pandas' in sys.modules)\n"
        "for name in lp.__all__: getattr(lp, name)\n"
        "print('pandas' in sys.modules, 'django' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT)
    assert done.stdout.split() == ["False", "True", "False"], done.stderr
