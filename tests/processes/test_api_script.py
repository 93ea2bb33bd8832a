import re
import subprocess
import sys

import pytest

from tests.processes.users import Site
from tests.support import EXAMPLES, ROOT, read_csv


def test_the_script_in_the_docs_gives_what_the_commands_give(installation, tmp_path, cli):
    script = re.search(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text("utf-8"), re.S)[1]
    site, folder = Site(installation), EXAMPLES / "ammonia"
    site.serve()
    done = subprocess.run(
        [sys.executable, "-c", script, site.url, folder],
        env=installation.environment | {"TOKEN": site.facts["token"], "no_proxy": "127.0.0.1"},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "Ammonia rates" in done.stdout

    rates = cli("rates", folder / "responses.csv", "--scale", "five-point", "--format", "json").json
    assert {row["event"]: float(row["rate"]) for row in read_csv(tmp_path / "rates.csv")} == (
        pytest.approx({row["event"]: row["rate"] for row in rates["rates"]})
    )
    options = ("--rates", tmp_path / "rates.csv", "--to", 48, "--format", "json")
    best = cli("paths", folder / "bowtie.csv", *options).json["paths"][0]
    found = site.api("studies/2/analyses/1")["result"]["outcomes"][0]["paths"][0]
    assert found["nodes"] == best["nodes"]
    assert found["probability"] == pytest.approx(best["probability"])
