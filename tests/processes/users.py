"""An owner and experts, who reach a real installation over HTTP only."""

import random
import re
import secrets
from urllib.parse import urljoin

import requests

from tests.support import BACKGROUND, free_port, wait_for


def session():
    made = requests.Session()
    made.trust_env = False  # Loopback is never reached through a proxy.
    return made


class Site:
    """An installation with one open study, as its owner sees it."""

    def __init__(self, installation):
        self.installation, self.port = installation, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.facts = installation.call("tests.processes.inside:set_up")
        self.owner = session()
        self.owner.headers["Authorization"] = f"Bearer {self.facts['token']}"
        self.owner.cookies["sessionid"] = self.facts["session"]

    def serve(self):
        return self.installation.start("serve", "--port", self.port)

    def api(self, path, method="GET", **options):
        reply = self.owner.request(method, f"{self.url}/api/v1/{path}", timeout=120, **options)
        assert reply.ok, reply.text
        return reply.json()

    def health(self):
        reply = self.owner.get(f"{self.url}/healthz", timeout=30)
        return reply.status_code, reply.json()

    def jobs(self):
        return {job["id"]: job for job in self.api("studies/1/jobs?limit=1000")["items"]}

    def count(self, state):
        return sum(job["state"] == state for job in self.jobs().values())

    def settle(self, seconds=90):
        wait_for(
            lambda: not any(job["state"] in ("queued", "running") for job in self.jobs().values()),
            seconds,
        )
        assert self.count("failed") == 0, self.jobs()

    def stored(self):
        return self.installation.call("tests.processes.inside:stored")


class Expert:
    """Sends what a phone would. ``acknowledged`` holds the answers that the site said it saved."""

    def __init__(self, site, url=None):
        self.site, self.http, self.acknowledged, self.sequence = site, session(), {}, 0
        link = (url or site.url) + site.facts["open_link"]
        page = self.http.post(link, {"agree": 1, "nonce": secrets.token_hex(16)}, timeout=120)
        assert page.status_code == 200, page.text
        self.link = urljoin(page.url, "..")
        self.token = self.link.split("/")[-2]
        self.edition = re.search(r'name="edition" value="([^"]+)"', page.text)[1]
        assert self.save(BACKGROUND).ok
        choose = random.Random(self.token).choice
        self.answers = {key: choose("1234567") for key in site.facts["keys"]}

    def save(self, values):
        self.sequence += 1
        order = {"edition": self.edition, "writer": "phone", "sequence": self.sequence, "base": 0}
        return self.http.post(f"{self.link}save/", order | values, timeout=120)

    def answer(self):
        """Give the missing answers one at a time. Stops at a failure, and gives it."""
        for key, value in self.answers.items():
            if key not in self.acknowledged:
                try:
                    reply = self.save({key: value})
                except requests.RequestException as error:
                    return error
                if not reply.ok:
                    return reply
                self.acknowledged[key] = value
        return None

    def submit(self):
        page = self.http.post(f"{self.link}review/", {"go": "submit"}, timeout=120)
        assert "Thank you" in page.text, page.text
        return page
