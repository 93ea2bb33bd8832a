"""The web process itself: behind nginx, short of files, and with large requests and studies."""

import os
import re
import shutil
import socket
import sys
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

from tests.processes.users import Expert, Site, session
from tests.support import ROOT, free_port, require, wait_for

pytestmark = [
    pytest.mark.own_database,
    pytest.mark.skipif(sys.platform != "linux", reason="It reads Linux's accounts of a process."),
]

NGINX = """
daemon off; master_process off; pid nginx.pid; error_log stderr info; events {{}}
http {{
    access_log /dev/stderr;
    client_body_temp_path body; proxy_temp_path proxy;
    fastcgi_temp_path other; uwsgi_temp_path other; scgi_temp_path other;
    server {{ listen 127.0.0.1:{port}; {block} }}
}}
"""


def test_the_documented_nginx_block_serves_the_site_and_logs_no_link(installation, tmp_path):
    program = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
    require(program, "nginx is not on PATH.")
    site, port = Site(installation), free_port()
    block = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/operator.md").read_text("utf-8"), re.S)
    block = block[1].replace(":8000", f":{site.port}").replace("201m", "1m")
    (tmp_path / "nginx.conf").write_text(NGINX.format(port=port, block=block))
    server = site.serve()
    nginx = installation.launch(program, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr")
    nginx.expect("nginx/")
    url = f"http://127.0.0.1:{port}"
    expert = Expert(site, url)
    assert expert.link.startswith(url)
    # nginx logs a body that it has to keep in a file, one that is too large, and a dead site.
    assert expert.save({"q0": "1", "padding": "x" * 100_000}).ok
    for path in (f"/r/{expert.token}/save/", "/api/v1/studies/1/model"):
        refused = session().post(url + path, bytes(2_000_000))
        assert (refused.status_code, "limit of 100 MB for a file" in refused.text) == (413, True)
    assert "detail" in refused.json()
    server.stop()
    assert expert.save({"q0": "2"}).status_code == 502
    nginx.stop()
    assert "/r/" not in nginx.output


def test_with_256_files_idle_connections_keep_nobody_out_and_a_large_upload_is_explained(
    installation,
):
    installation.environment["LIKELYPATH_MAX_FILE_MB"] = "2"
    site = Site(installation)
    installation.command = ["sh", "-c", 'ulimit -n 256; exec "$@"', "-", *installation.command]
    server = site.serve()
    with ExitStack() as idle:
        for _ in range(260):
            idle.enter_context(socket.create_connection(("127.0.0.1", site.port)))
        expert = Expert(site)
        assert expert.answer() is None
        expert.submit()
        site.settle()
    assert "Too many open files" not in server.output

    files = {"file": ("tree.csv", bytes(30_000_000))}
    page = site.owner.post(f"{site.url}/studies/1/model/import/", files=files)
    answer = site.owner.post(f"{site.url}/api/v1/studies/1/model", files=files)
    assert (page.status_code, answer.status_code) == (413, 413)
    assert "<h1>The upload is too large" in page.text
    assert "LIKELYPATH_MAX_FILE_MB" in answer.json()["detail"]


def peak_megabytes(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s+(\d+)", status)[1]) / 1_000


def test_the_web_process_never_opens_a_large_study_and_its_pages_work_as_ever(installation):
    site = Site(installation)
    server = psutil.Process(site.serve().process.pid)
    pages = f"{site.url}/studies/1"
    assert site.owner.get(f"{pages}/model/").ok
    before = peak_megabytes(server)
    edges = (f"n{n},n{n + step},0.{step}\n" for n in range(40_000) for step in range(1, 6))
    table = "source,target,probability\n" + "".join(edges) + "\n" * 30_000_000
    job = site.api("studies/1/model", "POST", files={"file": ("edges.csv", table)})
    site.api(f"studies/1/jobs/{job['id']}/cancel", "POST")
    site.api("studies/1/model", "POST", files={"file": ("edges.csv", table.strip())})
    site.settle()

    assert "200,000 edges" in site.owner.get(f"{pages}/model/").text
    assert site.owner.get(f"{pages}/model/download.csv").text.count("\n") == 200_001
    site.owner.cookies.pop("csrftoken")
    assert site.owner.get(f"{pages}/describe/").ok
    fields = {"title": "Renamed", "csrfmiddlewaretoken": site.owner.cookies["csrftoken"]}
    assert "Renamed" in site.owner.post(f"{pages}/describe/", fields).text
    assert site.owner.post(f"{pages}/describe/", {"title": "Forged"}).status_code == 403
    assert site.owner.post(f"{pages}/archive/", fields).content.startswith(b"PK")
    assert site.api("studies/1")["title"] == "Renamed"
    assert "sign-in" in session().get(f"{pages}/model/").url
    assert session().post(f"{site.url}/r/unknown/save/", {"c1": "长" * 300_000}).status_code == 409
    assert peak_megabytes(server) - before < 30

    children = server.children()
    server.kill()
    wait_for(lambda: not any(c.is_running() and c.status() != "zombie" for c in children))
