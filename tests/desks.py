"""A real desk on loopback, and people at it, with a browser or without."""

import re
from contextlib import contextmanager
from html import unescape

import httpx

from mpdr_desk.server import open_desk


class Visitor(httpx.Client):
    """Without a browser. `submit` sends a form as the desk's own page would."""

    def __init__(self, address):
        base = address.partition("/login")[0]
        super().__init__(base_url=base, trust_env=False, timeout=120, follow_redirects=True)
        self.address, self.token = address, ""

    def log_in(self):
        self.token = field(self.get(self.address), "token")

    def submit(self, path, files=None, **fields):
        return self.post(path, data={"token": self.token} | fields, files=files)

    def upload(self, name, content, table=""):
        return self.submit("/files/upload", {"file": (name, content)}, table=table)


@contextmanager
def at_the_desk(folder):
    with open_desk(folder, 0) as address, Visitor(address) as visitor:
        visitor.log_in()
        yield visitor


@contextmanager
def in_a_browser(browser, address, **options):
    """A person with cookies of their own. No page may fail, open a dialog or call elsewhere."""
    faults, base = [], address.partition("/login")[0]
    with browser.new_context(base_url=base, **options) as context:
        page = context.new_page()
        page.set_default_timeout(60_000)
        page.on("console", lambda m: "Content Security" in m.text and faults.append(m.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda each: each.url.startswith(base) or faults.append(each.url))
        page.goto(address)
        yield page
    assert faults == []


def field(response, name):
    return unescape(re.search(rf'name="{name}" value="(.*?)"', response.text)[1])


def words(response):
    return " ".join(unescape(re.sub(r"<.*?>", " ", response.text, flags=re.DOTALL)).split())
