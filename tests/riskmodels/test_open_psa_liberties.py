"""Files that bend the format, and that release 0.1.0 read, give its ids and results."""

import math

import pytest

from likelypath.errors import InputError
from riskmodels.files.writing import write_model
from tests.riskmodels.open_psa_support import (
    basic,
    call,
    gate,
    named,
    parameter,
    probability,
    read,
    read_back,
)


def fault_tree(name, *parts):
    return named("define-fault-tree", name, "".join(parts))


@pytest.mark.parametrize(
    ("rate_unit", "time_unit", "is_a_guess"),
    [
        ("days-1", "days", False),
        ("1/hr", "hrs", False),
        ("per month", "months", False),
        ("years", "years", True),
        ("cycles-1", "cycles", True),
        ("cycles-1", "", True),
    ],
)
def test_units_that_cancel(rate_unit, time_unit, is_a_guess):
    law = call("exponential", named("parameter", "rate"), named("parameter", "time"))
    values = parameter("rate", 0.01, unit=rate_unit), parameter("time", 30, unit=time_unit)
    tree, notes = read(gate("T", "or", "a"), basic("a", law), *values)
    assert probability(tree, "T") == pytest.approx(1 - math.exp(-0.3))
    assert bool(notes) == is_a_guess


def test_a_time_may_come_before_its_rate():
    law = call("exponential", named("parameter", "time"), named("parameter", "rate"))
    values = parameter("rate", 0.01, unit="years-1"), parameter("time", 30, unit="years")
    tree, notes = read(gate("T", "or", "a"), basic("a", law), *values)
    assert (probability(tree, "T"), notes) == (pytest.approx(1 - math.exp(-0.3)), [])


def test_a_rate_that_is_used_in_its_unit_of_time_follows_its_definition():
    def read_in(unit):
        law = call("exponential", named("parameter", "p", unit=unit), 30)
        return read(gate("T", "or", "a"), basic("a", law), parameter("p", 0.01, unit="hours-1"))

    tree, [note] = read_in("hours")
    assert probability(tree, "T") == pytest.approx(1 - math.exp(-0.3))
    assert "Its definition is followed" in note
    with pytest.raises(InputError, match="Use one"):
        read_in("years-1")


def test_an_unknown_role_is_ignored():
    tree, [note] = read(fault_tree("A", gate("T", "or", "a"), basic("a", 0.1, role="protected")))
    assert tree.events["T"].inputs == ("a",)
    assert "The role “protected” is unknown" in note


@pytest.mark.parametrize("role", ["public", "private"])
@pytest.mark.parametrize("name", ["A.a", "Elsewhere.a"])
def test_a_name_after_the_wrong_container_is_the_only_one_of_that_name(name, role):
    tree, [note] = read(
        fault_tree("A", gate("T", "or", name)), fault_tree("B", basic("a", 0.1, role=role))
    )
    assert tree.events["T"].inputs == ("a",)
    assert f"“{name}” as “B.a”" in note


@pytest.mark.parametrize(
    ("names", "role"),
    [(("B.P", "A.P"), "public"), (("B.P", "C.P"), "public"), (("B.P", "P"), "private")],
)
def test_a_wrong_container_never_makes_two_names_one(names, role):
    with pytest.raises(InputError, match="would both be the event"):
        read(fault_tree("A", gate("T", "and", *names), basic("P", 0.1, role=role)))
    product = call("mul", *(named("parameter", name) for name in names))
    parts = gate("T", "or", "a"), basic("a", product), parameter("P", 0.1, role=role)
    with pytest.raises(InputError, match="would both be the parameter"):
        read(fault_tree("A", *parts))


def test_a_plain_fault_tree_keeps_its_names_as_ids():
    names = ("a b", "a_b", "a,b", "a!")
    tree, _ = read(gate("a leak", "or", *names), *(basic(name, 0.1) for name in names))
    assert tree.events["a leak"].inputs == names
    assert read_back(tree).model.events["a leak"].inputs == names
    with pytest.raises(InputError, match="“a b” has a space"):
        write_model(tree, "model.csv")
