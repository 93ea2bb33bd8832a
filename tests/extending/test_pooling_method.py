import shutil
import subprocess

import openpyxl
import pytest

import likelypath as lp
from elicitation.methods.pooling import POOLING_METHODS
from elicitation.methods.pooling.method import PoolingMethod
from elicitation.methods.rates import Method
from elicitation.models import DatasetFile
from likelypath.errors import InputError
from tests.elicitation.test_publishing import DESCRIPTION
from tests.likelypath.test_api import holder
from tests.riskmodels.test_pages import BOW_TIE, analyse
from tests.support import read_csv, require, respond, run_jobs


class Squared(PoolingMethod):
    name = "squared-weights"
    label = "Squared pool"
    summary = "favours the commonest answers"

    def shares(self, tallies, scale, beta):
        squares = tallies.scores**2
        return squares / squares.sum(axis=-1, keepdims=True)

    def has_say(self, scores, beta):
        return scores > 0

    def expert_share(self, weight, term_weight, term_share, term_experts, beta):
        return term_share * weight / term_weight if weight else 0.0

    def describe(self, beta):
        return "A term's share goes with the square of its summed score."

    def formula(self, cells):
        return f"{cells.score}^2/SUMSQ({cells.scores})"


# Two experts say Medium and one says Low, so the terms' shares are 4/5 and 1/5. Both trapezoids are
# triangles of one width, which centre on 0.5 and 0.2.
POSSIBILITY = 0.8 * 0.5 + 0.2 * 0.2
RATE = 0.005 ** (((1 - POSSIBILITY) / POSSIBILITY) ** (1 / 3))
RESPONSES = "expert,weight,X1,X2\nE1,1,4,\nE2,1,4,\nE3,1,2,\n"


@pytest.fixture(autouse=True)
def registered():
    POOLING_METHODS.register(Squared())
    yield
    POOLING_METHODS.unregister(Squared.name)


@pytest.fixture
def dataset(cli, file, tmp_path):
    described = ("--title", "Toy", "--creator", "Test suite", "--out", tmp_path / "toy")
    assert cli("dataset", file(RESPONSES), "--method", Squared.name, *described).status == 0
    return tmp_path / "toy"


def test_it_is_on_the_pages_in_the_api_and_in_what_the_site_publishes(study, admin, owner, upload):
    for code in (4, 4, 2):
        respond(study, q0=code, q1=1)
    for route in ("method", "compare"):
        assert "Squared pool: favours the commonest answers" in admin.get(study.url(route)).text
    admin.post(study.url("method"), {"method": Squared.name, "beta": 0.5, "criterion": 0.005})
    run_jobs()

    page = admin.get(study.url("rates")).text
    assert "3 experts, squared pool" in page
    assert "linear" not in page.lower()
    assert "0.800" in admin.get(study.url("event", 1, 1)).text
    latest = holder(owner).get(f"/api/v1/studies/{study.pk}/rate-sets/latest").json()
    assert latest["settings"]["method"]["name"] == Squared.name
    assert latest["rates"][0]["rate"] == pytest.approx(RATE)

    upload(study.url("import-model"), file=BOW_TIE)
    analyse(admin, study, "launch-advice")
    report = admin.get(study.url("advice-report", 1)).text
    assert "the square of its summed score" in report
    assert f"--method={Squared.name}" in report
    admin.post(study.url("publish", 1), DESCRIPTION)
    run_jobs()
    assert b"square of its summed" in bytes(DatasetFile.objects.get(name="README.md").content)


def test_it_is_in_the_command_and_the_library(cli, file, capsys):
    path = file(RESPONSES)
    first, unanswered = cli("rates", path, "--method", Squared.name, "--format", "json").json[
        "rates"
    ]
    assert (first["rate"], unanswered["rate"]) == (pytest.approx(RATE), None)
    with pytest.raises(SystemExit):
        cli("rates", "--help")
    assert "squared pool" in " ".join(capsys.readouterr().out.split())
    with pytest.warns(lp.InputWarning):
        found = lp.rates(lp.read_panel(path), method=Squared.name)
    assert found.loc["X1", "rate"] == pytest.approx(RATE)


def test_its_dataset_describes_it_and_verifies_only_where_it_is_known(dataset, cli):
    assert float(read_csv(dataset / "rates.csv")[0]["rate"]) == pytest.approx(RATE)
    readme = (dataset / "README.md").read_text("utf-8")
    assert "the square of its summed score" in readme
    assert "linear" not in readme
    assert cli("dataset", "--verify", dataset).status == 0
    POOLING_METHODS.unregister(Squared.name)
    elsewhere = cli("dataset", "--verify", dataset)
    POOLING_METHODS.register(Squared())
    assert elsewhere.status == 1
    assert "There is no method “squared-weights”" in elsewhere.out


def test_the_workbook_follows_it_and_gives_no_rate_for_an_unknown_name(dataset, tmp_path):
    program = require(shutil.which("soffice"), "LibreOffice (soffice) is not on PATH.")
    book = openpyxl.load_workbook(dataset / "dataset.xlsx")
    book["about"]["B5"] = "median"
    book.save(tmp_path / "unknown.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    books = [dataset / "dataset.xlsx", tmp_path / "unknown.xlsx"]
    command = [program, profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out"]
    subprocess.run([*command, *books], check=True, capture_output=True)
    rates = [
        openpyxl.load_workbook(tmp_path / "out" / path.name, data_only=True)["calculation"]["B2"]
        for path in books
    ]
    assert [cell.value for cell in rates] == [pytest.approx(RATE), "#N/A"]


def test_an_unknown_name_is_never_another_method(study, admin):
    with pytest.raises(InputError, match="Use pool, sam or squared-weights"):
        Method("median")
    study.rate_settings.method = "median"
    study.rate_settings.save()
    respond(study, q0=4, q1=4)
    assert "There is no method “median”" in run_jobs().error
    assert not study.rate_sets.exists()
