"""A real desk on loopback, and people at it, with a browser or without."""

import re
from contextlib import contextmanager
from html import unescape

import httpx

from mpdr_desk.server import open_desk

PASSWORD = "correct horse größe"


class Visitor(httpx.Client):
    """Without a browser. `submit` sends a form as the desk's own page would."""

    def __init__(self, address, **options):
        base = address.partition("/login")[0]
        options |= {"trust_env": False, "timeout": 120, "follow_redirects": True}
        super().__init__(base_url=base, **options)
        self.address, self.token = address, ""

    def log_in(self):
        self.token = field(self.get(self.address), "token")

    def log_in_as(self, name, password=PASSWORD):
        reply = self.post("/login", data={"name": name, "password": password})
        self.token = field(reply, "token") if reply.is_success else ""
        return reply

    def submit(self, path, files=None, **fields):
        return self.post(path, data={"token": self.token} | fields, files=files)

    def upload(self, name, content, table=""):
        return self.submit("/files/upload", {"file": (name, content)}, table=table)

    def press(self, page, action, **typed):
        """Send the page's first form for that address, with its hidden fields."""
        form = re.search(rf'<form[^>]*action="{action}".*?</form>', page.text, re.DOTALL)[0]
        hidden = re.findall(r'type="hidden" name="(\w+)" value="(.*?)"', form)
        return self.post(action, data={name: unescape(value) for name, value in hidden} | typed)

    def replace(self, name, text):
        """Upload a file in the place of its namesake."""
        asked = self.upload(name, text.encode())
        return self.press(asked, "/files/same-name", replaces="true").raise_for_status()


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


def table_in(response, name):
    """The cells of the table with that id, row by row and without the header."""
    body = re.search(rf'id="{name}".*?<tbody>(.*?)</tbody>', response.text, re.DOTALL)[1]
    rows = re.findall(r"<tr>(.*?)</tr>", body, re.DOTALL)
    cells = (re.findall(r"<t[dh][^>]*>\s*([^<]*?)\s*<", row) for row in rows)
    return [tuple(map(unescape, row)) for row in cells]
