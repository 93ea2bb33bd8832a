import json
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from elicitation.methods.rates import Method, rate_bounds
from elicitation.methods.review import Settings, review_rates
from surveys.methods.scales import SEVEN_POINT
from tests import plain_intervals
from tests.elicitation.test_rates import make_panel
from tests.support import DATA

FIRST_RELEASE = DATA / "first-release"


def ends(codes, scores, method="pool"):
    panel = make_panel([[code] for code in codes], scores)
    record = review_rates(panel, Settings(Method(method), resamples=1))[0]
    return record["low"], record["high"]


@given(
    st.lists(st.tuples(st.integers(0, 7), st.integers(1, 15)), min_size=1, max_size=12),
    st.sampled_from(["pool", "sam"]),
)
def test_a_rate_s_interval_follows_the_formula(experts, method):
    codes, scores = zip(*experts, strict=True)
    panel = make_panel([[code] for code in codes], scores)
    expected = plain_intervals.rate_interval(panel, Method(method), 0)
    assert ends(codes, scores, method) == pytest.approx(expected)


def test_five_answers_of_medium_are_not_certain():
    margin = 2.131847 * (76 / 90 / 6) / np.sqrt(12 * 5)
    expected = plain_intervals.rate(0.5 - margin), plain_intervals.rate(0.5 + margin)
    assert ends([4] * 5, [1] * 5) == pytest.approx(expected, rel=1e-6)


def test_an_interval_stays_within_the_scale():
    assert ends([1, 7], [1, 1]) == pytest.approx(rate_bounds(SEVEN_POINT))


def test_an_expert_without_a_say_is_no_respondent():
    assert ends([4, 7], [1, 0]) == (None, None)
    assert ends([3, 5, 7], [1, 2, 0]) == ends([3, 5], [1, 2])
    assert ends([4, 7], [1, 0], "sam") == (None, None)
    assert ends([3, 5, 7], [1, 2, 0], "sam") != ends([3, 5], [1, 2], "sam")


def test_the_command_says_why_a_rate_has_no_interval(cli, file):
    output = cli("rates", file("weight,A,B\n1,4,4\n1,5,\n"), "--resamples", 1, "--format", "json")
    assert [record["low"] is None for record in output.json["rates"]] == [False, True]
    assert "only one expert counts: B." in output.err


def test_a_dataset_of_the_first_release_verifies_by_its_own_kind_of_interval(cli, tmp_path):
    assert cli("dataset", "--verify", FIRST_RELEASE / "dataset.zip").status == 0
    with zipfile.ZipFile(FIRST_RELEASE / "dataset.zip") as archive:
        archive.extractall(tmp_path)
    manifest = json.loads((tmp_path / "datapackage.json").read_text())
    manifest["likelypath"]["settings"]["intervals"] = "jackknife"
    (tmp_path / "datapackage.json").write_text(json.dumps(manifest))
    output = cli("dataset", "--verify", tmp_path)
    assert (output.status, "column “low”" in output.out) == (1, True)


@pytest.mark.parametrize("codes", [[4, 4, 4], [4, 4, 7]])
def test_weights_too_small_to_add_to_the_heaviest_still_count_when_it_is_left_out(codes):
    expected = ends(codes, [1, 1e-5, 1e-7])
    assert ends(codes, [1, 1e-17, 1e-19]) == pytest.approx(expected, rel=1e-3)
