"""The TU Delft studies of Cooke and Goossens (2008), and of Colson and Cooke (2017)."""

from pathlib import Path

import pytest

from elicitation.methods.classical import score
from elicitation.methods.weighting import Weighting
from likelypath.tables.source import Source
from surveys.files.estimates import read_estimates, realisations_beside
from tests.support import ESTIMATES, read_csv, require

STUDIES = read_csv(ESTIMATES / "expected.csv") if (ESTIMATES / "expected.csv").is_file() else [None]
WEIGHTINGS = {
    "equal": Weighting("equal"),
    "global0": Weighting(),
    "global_opt": Weighting("global", None),
    "item_opt": Weighting("item", None),
}
# No other implementation reproduces these published figures either.
UNREPRODUCED = {("IceSheet2012.dtt", "global0")}


@pytest.mark.parametrize("study", STUDIES, ids=lambda row: row and row["file"])
def test_a_published_study_is_reproduced(study):
    require(study, f"The published studies are not in {ESTIMATES}. Set ESTIMATES to their folder.")
    answers = Source.open(ESTIMATES / study["file"])
    given = read_estimates(answers, Source.open(realisations_beside(answers)), [])
    for name, weighting in WEIGHTINGS.items():
        found = score(given, weighting)
        scores = {"calibration": found.panel_calibration, "information": found.panel_information}
        for key, value in scores.items():
            assert value == pytest.approx(float(study[f"{name}_{key}"]), abs=1e-6)
            if (study["file"], name) not in UNREPRODUCED:
                assert value == pytest.approx(float(study[f"published_{name}_{key}"]), abs=0.0056)

    rows = read_csv(ESTIMATES / "expected-experts.csv")
    experts = {row["expert"]: row for row in rows if row["study"] == Path(study["file"]).stem}
    assert set(experts) == set(given.experts)
    for key, values in ("calibration", found.calibration), ("information", found.information):
        expected = [float(experts[expert][key]) for expert in given.experts]
        assert values == pytest.approx(expected, rel=1e-6, abs=0)
