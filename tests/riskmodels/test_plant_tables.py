"""Real plants as tables, through the commands and the library."""

import math

import pyagrum
import pytest

import likelypath
from tests.riskmodels.test_reference_plants import BOW_TIES

OVERFILL = BOW_TIES / "overfill.csv"
FORKED = """id,label,kind,inputs,probability,frequency_per_year,target_per_year
Leak,Leak,or,Hose,,,
Hose,Hose bursts,basic,,,2,
Ignition,Ignition,fork,None Early Late,,,
None,No ignition,basic,,,,
Early,Early ignition,basic,,0.1,,
Late,Late ignition,basic,,0.05,,
Near,No escape from an early fire,basic,,0.4,,
Far,No escape from a late fire,basic,,0.1,,
Harmless,Harmless,consequence,Leak None | Leak Early !Near | Leak Late !Far,,,
Injury,Injury,consequence,Leak Early Near|Leak Late Far,,,0.001
"""
YEARLY = "id,kind,inputs,probability,frequency_per_year,prevented_by\n"
GROUPED = "id,kind,inputs,probability,ccf_group,ccf_beta\nT,and,a b,,,\n"


def test_the_layers_stand_beside_the_exact_figure_and_name_what_they_share(cli):
    tables = {t["outcome"]: t for t in cli("tree", OVERFILL, "--format", "json").json["layers"]}
    lineup, level = tables["Fire"]["threats"]
    trip, alarm = 1 - 0.996 * 0.994, 1 - 0.996 * 0.9
    assert [layer["event"] for layer in level["ways"][0]] == ["Alarm", "Trip", "Bund", "Ignition"]
    assert level["product"] == pytest.approx(0.1 * alarm * trip * 0.003)
    assert level["exact"] == pytest.approx(0.1 * (0.004 + 0.996 * 0.1 * 0.006) * 0.003)
    assert (level["shared"], lineup["shared"]) == (["Sensor"], [])
    assert lineup["product"] == pytest.approx(lineup["exact"])


def test_a_consequence_has_its_own_importance_and_cut_sets(cli):
    result = cli("tree", OVERFILL, "--to", "fire", "--cut-sets", 1, "--format", "json").json
    assert (result["target"], result["probability"]) == ("Fire", None)
    assert result["events"]["Bund"]["criticality"] == pytest.approx(1)
    assert result["cut_sets"]["best"] == [
        {
            "events": ["Bund", "Check", "Ignition", "Lineup", "Valve"],
            "probability": pytest.approx(2 * 0.1 * 0.006 * 0.003),
        }
    ]


@pytest.mark.parametrize("through", ["csv", "xml"])
def test_a_fork_has_many_branches_and_a_consequence_many_routes(cli, file, tmp_path, through):
    cli("convert", file(FORKED), path := tmp_path / f"again.{through}")
    output = cli("tree", path, "--to", "Injury", "--format", "json")
    assert output.json["sequences"] == {"Leak": pytest.approx({"Harmless": 0.955, "Injury": 0.045})}
    assert output.json["events"]["Early"]["criticality"] == pytest.approx(0.04 / 0.045)
    assert output.json["layers"][-1]["reduction"] == pytest.approx(90)
    assert "overlap" not in output.err
    paths = cli("paths", path, "--to", "Injury", "--format", "json").json
    assert [p["probability"] for p in paths["paths"]] == pytest.approx([0.08, 0.01])
    assert "Injury is 90 times as frequent as its target" in cli("tree", path).out
    advice = cli("advise", path, "--fatality=Injury=0.1", "--fatality=Harmless=0", "--format=json")
    annual = advice.json["tolerability"]
    assert (annual["risk"], annual["unaccounted"]) == (pytest.approx(1 - math.exp(-0.009)), 0)


def test_a_noisy_ors_links_are_its_edges_and_its_leak_is_a_path(cli):
    paths = cli("paths", BOW_TIES / "noisy-or.csv", "--format", "json").json["paths"]
    assert [(p["nodes"][1:], p["steps"]) for p in paths] == [
        (["Pull", "Leak"], [0.01, 0.8]),
        (["Wear", "Leak"], [0.1, 0.05]),
        (["Leak"], [0.001]),
    ]


def test_consequences_that_overlap_are_named(cli, file):
    text = OVERFILL.read_text().replace("Overfill Bund !Ignition", "Overfill Bund")
    assert "overlap: “Release” with “Pool fire”" in cli("tree", file(text)).err
    assert "overlap" not in cli("tree", OVERFILL).err


def test_a_tree_without_numbers_has_cut_sets_only_when_they_are_asked_for(cli, file):
    path = file("id,kind,inputs\nT,or,a G\nG,and,b c\na,basic,\nb,basic,\nc,basic,\n")
    result = cli("tree", path, "--cut-sets", 5, "--format", "json").json
    assert [cut["events"] for cut in result["cut_sets"]["best"]] == [["a"], ["b", "c"]]
    assert result["probability"] is result["cut_sets"]["best"][0]["probability"] is None
    assert cli("tree", path).status == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            YEARLY + "T,or,a b,,,\na,basic,,,2,\nb,basic,,0.1,,",
            "row 2: “T” joins the frequency of “a” to the probability of “b”",
        ),
        (
            YEARLY + "T,and,a b,,,\na,basic,,,2,\nb,basic,,,1,",
            "only with two of “a” and “b” at once",
        ),
        (YEARLY + "T,or,a,,,\na,basic,,,-2,", "row 3, column “frequency_per_year”: -2 is negative"),
        (
            YEARLY + "T,or,a,,,\na,basic,,0.1,2,",
            "row 3: “a” has both a probability and a frequency",
        ),
        (
            YEARLY + "T,or,a,,,\na,basic,,,2,b\nb,basic,,,1,",
            "row 4: The barrier “b” has a frequency",
        ),
        (YEARLY + "T,or,a,,,\na,basic,,,2,x", "row 3: The barrier “x” of “a” is unknown"),
        (YEARLY + "T,or,a,,,\na,basic,,,2,T", "form a cycle"),
        (YEARLY + "T,or,a,,,b\na,basic,,,2,\nb,basic,,0.1,,", "nothing follows the top event"),
        (YEARLY + "T,not,a,,,\na,basic,,0.1,,b\nb,basic,,0.1,,", "could raise the risk"),
        (YEARLY + "T,or,a,,,\na,basic,,,2,\nC,consequence,!T,,,", "“C” needs “T” not to occur"),
        (
            YEARLY + "T,or,a,,,\na,basic,,0.1,,\nb,basic,,,1,\nC,consequence,T b,,,",
            "joins the probability of “T” to the frequency of “b”",
        ),
        (
            YEARLY + "T,or,a,,,\na,basic,,,2,B\nB,or,p v,,,\np,basic,,,500,\nv,basic,,0.001,,",
            "row 4: “B” is a barrier or a condition, and joins the frequency of “p”",
        ),
        (
            YEARLY + "T,or,a,,,\na,basic,,1,,\nB,not,p,,,\np,basic,,0.9,,v\nv,basic,,0.1,,\n"
            "C,consequence,T B,,,",
            "row 5: “p” lies under a not or xor gate",
        ),
        (
            "id,kind,inputs,probability,error_factor\nT,or,a,,\nF,fork,a b,,\na,basic,,0.6,3\n"
            "b,basic,,0.4,",
            "none has room to be uncertain",
        ),
        (GROUPED + "a,basic,,0.1,G,0.1\nb,basic,,0.2,G,", "row 4: “b” and “a” are in the common"),
        (GROUPED + "a,basic,,0.1,G,0.1\nb,basic,,0.1,G,0.2", "another beta factor above"),
        (GROUPED + "a,basic,,0.1,G,0.1\nb,basic,,0.1,H,0.1", "“a” is the only member"),
        (GROUPED + "a,basic,,0.1,G,\nb,basic,,0.1,G,", "has no beta factor"),
        (
            FORKED.replace(",0.05,", ",0.95,"),
            "row 4: The branches “Early” and “Late” add up to 1.05",
        ),
        ("id,kind,inputs,link_probabilities\nT,noisy-or,a b,0.5", "a link probability for 1"),
        (
            "id,kind,inputs,probability,test_interval_hours\nT,or,a,,\na,basic,,0.1,8760",
            "has a test interval, but no failure rate",
        ),
        (
            "id,kind,inputs,failures_per_hour,test_interval_hours\nT,or,a,,\na,basic,,1e-6,0.25",
            "Check that its test interval is in hours",
        ),
    ],
)
def test_what_has_no_sound_meaning_is_refused_with_its_place(cli, file, text, message):
    output = cli("tree", file(text))
    assert (output.status, output.out) == (2, "")
    assert message in output.err


def test_a_group_that_is_too_large_is_refused_at_once(cli, file):
    members = "".join(f'<basic-event name="m{n}"/>' for n in range(40))
    factors = '<factor><float value="0.025"/></factor>' * 40
    text = f"""<opsa-mef><define-gate name="T"><and>{members}</and></define-gate>
    <define-CCF-group name="G" model="alpha-factor"><members>{members}</members>
    <distribution><float value="0.1"/></distribution><factors>{factors}</factors>
    </define-CCF-group></opsa-mef>"""
    error = cli("tree", file(text, "m.xml")).err
    assert "line 2: The common-cause group “G” is too large to expand" in error


@pytest.mark.parametrize("title", ["Proof test interval", "MTTR", "EF", "Safeguards", "CCF"])
def test_a_column_under_another_title_is_pointed_out(cli, file, title):
    text = f"id,kind,inputs,failures_per_hour,{title}\nT,or,a,,\na,basic,,1e-6,3"
    assert f"If “{title}” is that column, rename it" in cli("tree", file(text)).err


@pytest.mark.parametrize("links", ["0,05 0,8", '"0.05, 0.8"', "5 % 80%", '"0.05;0.8"', "0.05,0.8"])
def test_links_are_read_however_they_are_listed(cli, file, links):
    rows = f"id\tkind\tinputs\tprobability\tlink_probabilities\nT\tNoisy OR\ta b\t\t{links}\n"
    path = file(rows + "a\tbasic\t\t1\t\nb\tbasic\t\t1\t\n")
    assert cli("tree", path, "--format", "json").json["probability"] == pytest.approx(0.81)


@pytest.mark.parametrize("name", ["noisy-or.csv", "common-cause.csv", "repairable.csv"])
def test_a_bayesian_network_holds_the_expansion(cli, tmp_path, name):
    ours = cli("tree", BOW_TIES / name, "--format", "json").json
    cli("convert", BOW_TIES / name, tmp_path / "m.bifxml")
    inference = pyagrum.LazyPropagation(pyagrum.loadBN(str(tmp_path / "m.bifxml")))
    assert inference.posterior(ours["top"])[1] == pytest.approx(ours["probability"], rel=1e-6)


@pytest.mark.parametrize(
    ("model", "arguments", "message"),
    [
        (OVERFILL, ["m.bifxml"], "a frequency for “Level” and “Lineup”"),
        (BOW_TIES / "tested-valves.csv", ["m.bifxml"], "a test interval for “A” and “B”"),
        (OVERFILL, ["m.csv", "--network"], "first edges are frequencies"),
        (BOW_TIES.parent / "open-psa/ccf-alpha.xml", ["m.csv"], "has no fixed beta factor"),
        (BOW_TIES.parent / "open-psa/uniform.xml", ["m.graphml"], "has an expression"),
        (BOW_TIES.parent / "open-psa/event-tree-set-house.xml", ["m.xlsx"], "sets a house event"),
    ],
)
def test_a_format_refuses_what_it_cannot_hold(cli, tmp_path, model, arguments, message):
    output = cli("convert", model, tmp_path / arguments[0], *arguments[1:])
    assert (output.status, list(tmp_path.iterdir())) == (2, [])
    assert message in output.err


def test_a_rate_must_be_of_its_events_quantity(cli, file):
    def run(rates):
        return cli("tree", OVERFILL, "--rates", file(rates, "rates.csv"), "--format", "json")

    assert (
        "“Lineup” has a frequency, but the rate of Lineup is a" in run("event,rate\nLineup,0.5").err
    )
    assert run("event,frequency_per_year\nLineup,4").json["event_frequencies"]["Lineup"] == 4


def test_a_panels_rate_and_its_interval_become_a_frequency(cli, file):
    model = file(YEARLY + "T,or,X1,,,\nX1,basic,,,1,", "model.csv")
    panel = file("expert,weight,X1\n" + "".join(f"{name},1,Medium\n" for name in "ABCDE"))
    flags = ["--responses", panel, "--resamples", 100, "--format", "json"]
    assert "Give the hours per operation" in cli("advise", model, *flags).err
    advice = cli("advise", model, *flags, "--hours-per-operation", 1, "--hours-per-year", 1000).json
    found = advice["probability"], advice["low"], advice["high"]
    assert (advice["quantity"], found) == ("frequency", pytest.approx((5, 3.8, 6.5), rel=0.02))


def test_the_library_gives_frequencies_layers_and_new_test_intervals():
    risk = likelypath.risk(likelypath.read_model(OVERFILL), {"Lineup": 2.0}, target="Fire")
    assert risk.summary["frequency_per_year"].item() == pytest.approx(7.36488e-06, rel=1e-5)
    assert len(risk.layers) == 12
    valves = likelypath.read_model(BOW_TIES / "tested-valves.csv")
    later = likelypath.scenarios(valves, test_intervals={"Yearly": {"A": 8760, "B": 8760}})
    before, after = later.outcomes["probability"]
    assert after / before == pytest.approx(4, rel=0.01)


def test_a_threat_may_also_fail_a_barrier(cli, file):
    text = (
        YEARLY + "T,or,a cut,,,\na,basic,,,2,B\ncut,basic,,,0.5,\nB,or,cut v,,,\nv,basic,,0.001,,"
    )
    assert cli("tree", file(text), "--format", "json").json["value"] == pytest.approx(0.502)


def test_typed_branches_stay_as_typed_and_what_they_leave_is_said(cli, file):
    model = file(FORKED.replace("No ignition,basic,,,", "No ignition,basic,,0.85,"))
    assert "add up" not in cli("tree", model).err
    output = cli("tree", model, "--rates", file("event,rate\nEarly,0.02", "r.csv"), "--format=json")
    assert "add up to 0.92, so the rest of “Ignition” leads nowhere" in output.err
    assert output.json["barriers"]["None"] == pytest.approx(0.85)


def test_a_gate_outside_the_top_event_is_averaged_by_its_own_tests(cli, file):
    rows = "T,or,a,,,\na,basic,,0.1,,\nTrip,or,v,,,\nv,basic,,,1e-6,8760"
    path = file(f"id,kind,inputs,probability,failures_per_hour,test_interval_hours\n{rows}")
    result = cli("tree", path, "--top-event", "T", "--to", "Trip", "--format", "json").json
    assert result["value"] == pytest.approx(1e-6 * 8760 / 2, rel=0.01)


def test_a_failure_rate_is_not_taken_for_a_number_of_accidents(cli, file):
    flags = ["--hours-per-operation", 1, "--hours-per-year", 10]
    alone = cli("advise", BOW_TIES / "repairable.csv", "--fatality", "Cooling=0.1", *flags)
    assert (alone.status, "can cause the top event with no demand" in alone.err) == (2, True)
    rows = "T,and,a v,,,\na,basic,,0.1,,\nv,basic,,,1e-6,8760"
    path = file(f"id,kind,inputs,probability,failures_per_hour,test_interval_hours\n{rows}")
    on_demand = cli("advise", path, "--fatality", "T=1", *flags)
    assert "takes “v” as the chance of being down" in on_demand.err
    assert "The average probability of T is 4.37×10⁻⁴" in on_demand.out


def test_a_first_test_in_a_scenario_is_said_to_change_the_basis():
    model = likelypath.read_model(BOW_TIES / "repairable.csv")
    with pytest.warns(likelypath.InputWarning, match="is taken at the end of 8,760"):
        likelypath.scenarios(model, test_intervals={"Tested": {"Pipe": 43_800}})
