"""The commands against figures from a separate implementation, and from SCRAM."""

import pytest

from tests.riskmodels.open_psa_support import (
    PUBLISHED,
    SMALL,
    SMALL_EXPECTED,
    published_files,
    require_published,
)
from tests.support import DATA, read_json

BOW_TIES = DATA / "bow-ties"
EXPECTED = read_json(BOW_TIES / "expected.json")


def probability_in(expected, rel):
    return pytest.approx(expected["probability"], rel=rel) if "probability" in expected else None


@pytest.mark.parametrize("name", EXPECTED)
@pytest.mark.parametrize("through", ["", "csv", "xlsx", "xml"])
def test_a_table_gives_its_figures_in_every_format_that_holds_it(cli, tmp_path, name, through):
    path = BOW_TIES / name
    if through:
        path = tmp_path / f"m.{through}"
        assert cli("convert", BOW_TIES / name, path).status == 0
    result = cli("tree", path, "--format", "json").json
    for key, value in EXPECTED[name].items():
        assert result[key] == pytest.approx(value, rel=1e-5)
    assert (result["probability"] is None) == ("frequencies" in EXPECTED[name])


@pytest.mark.parametrize("name", SMALL_EXPECTED)
def test_each_construct_of_open_psa(cli, name):
    expected = SMALL_EXPECTED[name]
    flags = ["--cut-sets", 5, "--format", "json"]
    if "uncertainty" in expected:
        flags += ["--samples", 200_000]
    result = cli("tree", *(SMALL / file for file in expected["files"]), *flags).json
    assert result["probability"] == probability_in(expected, 1e-9)
    for key in ("average", "frequencies"):
        if key in expected:
            assert result[key] == pytest.approx(expected[key], rel=1e-9)
    for start, sequences in expected.get("sequences", {}).items():
        assert result["sequences"][start] == pytest.approx(sequences, rel=1e-9)
    for key, value in expected.get("uncertainty", {}).items():
        assert result["uncertainty"][key] == pytest.approx(value, rel=0.02)
    if "cut_sets" in expected:
        assert result["cut_sets"]["count"] == expected["cut_sets"]


@pytest.mark.parametrize("path", published_files(), ids=lambda path: path and path.stem)
def test_other_peoples_event_trees(cli, path):
    require_published(path)
    expected = read_json(PUBLISHED / "expected.json")[path.name]
    result = cli("tree", path, "--format", "json").json
    assert result["probability"] == probability_in(expected, 1e-5)
    assert set(result["sequences"]) == set(expected["sequences"])
    for start, sequences in expected["sequences"].items():
        assert result["sequences"][start] == pytest.approx(sequences, rel=1e-5, abs=1e-15)
        if frequency := expected.get("initiators_a_year", {}).get(start):
            yearly = {name: frequency * value for name, value in sequences.items()}
            assert result["frequencies"] == pytest.approx(yearly, rel=1e-5, abs=1e-15)
