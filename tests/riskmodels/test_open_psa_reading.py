"""Reading Open-PSA's names, connectives, expressions, units and groups."""

import math

import pytest

from likelypath.errors import InputError
from riskmodels.methods.trees import CommonCause
from tests.riskmodels.open_psa_support import (
    SMALL,
    SMALL_EXPECTED,
    basic,
    call,
    gate,
    named,
    parameter,
    probability,
    read,
    read_files,
    sequences,
)
from tests.support import EXAMPLES

TIME = "<system-mission-time/>"
P, Q = named("parameter", "p"), named("parameter", "q")


def event(content, *others):
    return read(gate("T", "or", "a"), basic("a", content), *others).model.events["a"]


def fault_tree(name, *parts):
    return named("define-fault-tree", name, "".join(parts))


@pytest.mark.parametrize("name", SMALL_EXPECTED)
def test_a_small_file_means_what_is_expected(name):
    expected = SMALL_EXPECTED[name]
    tree, notes = read_files(*(SMALL / file for file in expected["files"]))
    assert notes == []
    if "probability" in expected:
        assert probability(tree, tree.top) == pytest.approx(expected["probability"], rel=1e-9)
    for initiator, values in expected.get("sequences", {}).items():
        assert sequences(tree, initiator) == pytest.approx(values)


def test_several_files_make_one_model_for_a_command(cli, tmp_path):
    files = SMALL / "several-files.xml", SMALL / "several-files.data.xml"
    assert cli("tree", *files, "--format", "json").json["probability"] == pytest.approx(0.28)
    cli("convert", *files, tmp_path / "m.xml")
    assert read_files(tmp_path / "m.xml") == read_files(*files)
    assert "is no Open-PSA file" in cli("tree", files[0], EXAMPLES / "fpso/edges.csv").err


@pytest.mark.parametrize(
    ("rate", "others"),
    [
        (parameter("p", 10_000, unit="fit"), ""),
        (parameter("p", 0.0876, unit="years-1"), ""),
        (parameter("p", 0.0876, unit="years"), ""),
        (parameter("p", 0.0876, unit="1/yr"), ""),
        (parameter("p", 24e-5, unit="Per day"), ""),
        (parameter("p", 1e-5, unit="failures/hour"), ""),
        (parameter("p", Q, unit="years-1"), parameter("q", 0.0876, unit="years-1")),
        (parameter("p", Q, unit="hours-1"), parameter("q", 10_000, unit="fit")),
        (parameter("p", call("add", Q, 4_000), unit="fit"), parameter("q", 6e-6, unit="hours-1")),
        (parameter("p", call("div", 1, Q), unit="fit"), parameter("q", 1 / 0.0876, unit="years")),
        (parameter("p", call("lognormal-deviate", 10_000, 3, 0.95), unit="fit"), ""),
    ],
)
def test_a_rate_is_converted_once(rate, others):
    found = event(call("exponential", P, '<system-mission-time unit="years"/>'), rate, others)
    assert found.probability == pytest.approx(1 - math.exp(-0.0876))


@pytest.mark.parametrize(
    ("content", "unit", "expected"),
    [
        (call("add", Q, Q), "", 0.2),
        (call("mul", Q, 2), "years-1", 0.2),
        (call("mul", Q, 0.5), "", 0.05),
    ],
)
def test_yearly_rates_stay_yearly_in_place_of_a_probability(content, unit, expected):
    others = parameter("p", content, unit=unit), parameter("q", 0.1, unit="years-1")
    assert event(P, *others).probability == pytest.approx(expected)


def test_a_shift_without_a_unit_beside_years_is_noted():
    law = basic("a", call("Weibull", P, 2, 0.5, TIME))
    _, [note] = read(gate("T", "or", "a"), law, parameter("p", 2, unit="years"))
    assert "are taken to be in hours" in note


def test_laws_become_fields_where_those_say_the_same():
    tested = event(call("periodic-test", 1e-5, 730, 730, TIME))
    repaired = event(call("GLM", 0, 1e-5, 0.125, TIME))
    uncertain = event(call("lognormal-deviate", 0.01, 3, 0.95))
    assert (tested.rate, tested.test_interval, repaired.repair_time) == (1e-5, 730, 8)
    assert (uncertain.probability, uncertain.error_factor, uncertain.expression) == (0.01, 3, None)
    assert event(P, parameter("p", call("lognormal-deviate", 0.01, 3, 0.95))).expression.name == "p"


@pytest.mark.parametrize(
    ("content", "others", "message"),
    [
        (call("exponential", -1, TIME), "", "line 3: <exponential> takes a rate"),
        (call("lognormal-deviate", 0.1, 0.5, 0.95), "", "error factor of 1 or more"),
        (call("lognormal-deviate", 0.1, 3, 95), "", "a level between 0 and 1"),
        (call("Weibull", 1, TIME), "", "has 2 arguments. Give it 4"),
        (call("periodic-test", *[1] * 11), "", "11 arguments"),
        (call("log", -1), "", "has no value"),
        (call("mul", 1, TIME), "", "outside 0 to 1"),
        (P, parameter("p", 0.5, unit="%"), "The unit “%” is unknown"),
        (P, parameter("p", 0.5, unit="per 1000 demands"), "is unknown"),
        (call("exponential", P, TIME), parameter("p", 1e-5, unit="1/d"), "“1/d” is unknown"),
        (
            call("exponential", call("mul", P, 2), Q),
            parameter("p", 1e-5, unit="cycles-1") + parameter("q", 1, unit="years"),
            "“cycles-1” is unknown",
        ),
        (call("Weibull", P, 2, 0, TIME), parameter("p", 1, unit="years-1"), "a time belongs"),
        (call("div", P, 8760), parameter("p", 1, unit="years-1"), "seems to convert a unit"),
        (named("test-initiating-event", "I"), "", "in an instruction of an event tree"),
    ],
)
def test_a_faulty_expression_is_refused(content, others, message):
    with pytest.raises(InputError, match=message):
        event(content, others)


def test_a_long_chain_of_timed_parameters_is_refused():
    links = [parameter(f"p{n}", call("abs", named("parameter", f"p{n + 1}"))) for n in range(3000)]
    with pytest.raises(InputError, match="nests at most 100 deep"):
        event(named("parameter", "p0"), *links, parameter("p3000", TIME))


@pytest.mark.parametrize(
    ("kind", "expected"), [("nand", 0.98), ("nor", 0.72), ("iff", 0.74), ("imply", 0.92)]
)
def test_the_other_connectives(kind, expected):
    tree, _ = read(gate("T", kind, "a", "b"), basic("a", 0.1), basic("b", 0.2))
    assert probability(tree, "T") == pytest.approx(expected)


def test_private_namesakes_stay_apart():
    a, b = (fault_tree(name, basic("P", 0.1, role="private")) for name in "AB")
    assert read(gate("T", "and", "A.P", "B.P"), a, b).model.events["T"].inputs == ("A.P", "B.P")
    with pytest.raises(InputError, match=r"“B\.P” is unknown"):
        read(gate("T", "and", "A.P", "B.P"), a, fault_tree("B"))
    with pytest.raises(InputError, match="would both be the event “P”"):
        read(gate("T", "and", "A.P", "B.P"), fault_tree("A"), fault_tree("B"), basic("P", 0.1))
    assert read(gate("T", "or", "P"), a).model.events["T"].inputs == ("P",)


def test_a_name_with_a_point_is_not_taken_for_a_path():
    inner = fault_tree("A", gate("T", "and", "P", "A.P"), basic("P", 0.1))
    assert read(basic("A.P", 0.2), inner).model.events["T"].inputs == ("P", "A.P")


def test_a_component_passes_its_role_on_and_hides_a_public_name():
    inner = named("define-component", "C", gate("G", "or", "P") + basic("P", 0.5), role="private")
    tree, _ = read(fault_tree("A", gate("T", "and", "C.G", "P"), inner), basic("P", 0.1))
    assert set(tree.events) == {"T", "A.C.G", "A.C.P", "P"}
    assert probability(tree, "T") == pytest.approx(0.05)


def test_a_private_name_that_hides_a_public_one_from_a_component_is_noted():
    inner = named("define-component", "C", gate("T", "or", "P"))
    tree, [note] = read(fault_tree("A", inner, basic("P", 0.1, role="private")), basic("P", 0.5))
    assert tree.events["T"].inputs == ("A.P",)
    assert "SCRAM takes the public one" in note


def test_names_with_spaces_get_ids_of_their_own_in_a_component():
    parts = gate("a leak", "or", "a b", "a_b") + basic("a b") + basic("a_b")
    tree, _ = read(fault_tree("A", named("define-component", "C", parts)), top="a leak")
    assert (tree.events["a_leak"].inputs, tree.events["a_b-2"].label) == (("a_b-2", "a_b"), "a b")


def group(*levels):
    members = call("members", *(named("basic-event", name) for name in "abc"))
    factors = [f'<factor level="{n}"><float value="{n / 10}"/></factor>' for n in levels]
    content = members + call("distribution", 0.01) + call("factors", *factors)
    return read(gate("T", "and", *"abc"), named("define-CCF-group", "G", content, model="MGL"))


def test_a_group_that_was_copied_with_its_mark_stays_apart():
    mark = call("attributes", '<attribute name="likelypath-id" value="my pumps"/>')
    values = call("distribution", 0.1) + call("factor", 0.1)
    groups = []
    for name in ("ab", "cd"):
        members = call("members", *(named("basic-event", member) for member in name))
        groups.append(named("define-CCF-group", name, mark + members + values, model="beta-factor"))
    tree, _ = read(gate("T", "and", "a", "c"), *groups)
    assert set(tree.groups) == {"my pumps", "cd"}
    assert probability(tree, "T") == pytest.approx((1 - 0.91 * 0.99) ** 2)


def test_factors_follow_their_levels():
    assert group(3, 2).model.events["a"].common_cause == CommonCause("G", (0.2, 0.3), "MGL")
    with pytest.raises(InputError, match="Give one for each level from 2"):
        group(3)
