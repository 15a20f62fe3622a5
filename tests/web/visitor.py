"""A user at the pages without a browser: opens them, and sends their forms as a browser would."""

from dataclasses import dataclass, field
from functools import cached_property
from html.parser import HTMLParser

import lxml.html
from werkzeug.datastructures import MultiDict

from pmsapp.accounts import users
from pmsapp.accounts.audit import Actor
from pmsapp.web.app import create_app
from tests.web.markup import Part

PASSWORD = "correct horse battery"


@dataclass
class SentForm:
    action: str
    method: str
    values: MultiDict = field(default_factory=MultiDict)
    names: set = field(default_factory=set)
    text: str = ""
    marks: set = field(default_factory=set)
    """Its own `data-test`, and those inside it."""


class _Forms(HTMLParser):
    def __init__(self, address):
        super().__init__()
        self.address, self.forms = address, []
        self._form = self._select = self._textarea = None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self._form = SentForm(given.get("action", self.address), given.get("method", "get"))
            self.forms.append(self._form)
        if self._form and "data-test" in given:
            self._form.marks.add(given["data-test"])
        if tag == "option" and self._select:
            if "selected" in given or self._select not in self._form.values:
                self._form.values[self._select] = given["value"]
        elif self._form and tag != "form" and (name := given.get("name")):
            self._form.names.add(name)
            if tag == "select":
                self._select = name
            elif tag == "textarea":
                self._textarea, self._form.values[name] = name, ""
            elif given.get("type") not in ("checkbox", "radio", "file") or "checked" in given:
                self._form.values.add(name, given.get("value") or "")

    def handle_data(self, data):
        if self._textarea:
            self._form.values[self._textarea] += data.removeprefix("\n")
        elif self._form:
            self._form.text += data

    def handle_endtag(self, tag):
        if tag in ("form", "select", "textarea"):
            setattr(self, f"_{tag}", None)


class Page:
    def __init__(self, visitor, response):
        self.visitor, self.response = visitor, response
        self.status, self.html = response.status_code, response.text
        self.address = response.request.full_path.removesuffix("?")

    @cached_property
    def root(self):
        return Part(lxml.html.document_fromstring(self.html))

    @property
    def text(self):
        return self.root.text

    def select(self, css):
        return self.root.select(css)

    def all(self, mark):
        return self.root.all(mark)

    def has(self, mark):
        return self.root.has(mark)

    def find(self, mark):
        return self.root.find(mark)

    def form(self, mark=""):
        """The first form in `main` with this `data-test`, else with this user's text."""
        parser = _Forms(self.address)
        parser.feed(self.html.partition("<main")[2])
        marked = [form for form in parser.forms if mark in form.marks]
        found = marked or [form for form in parser.forms if mark in " ".join(form.text.split())]
        assert found, f"no form {mark!r} on {self.address}"
        return found[0]

    def submit(self, mark="", fields=None, **more):
        """Fill in fields and send the form. None unticks a box; a list ticks several."""
        form = self.form(mark)
        for name, value in ((fields or {}) | more).items():
            assert name in form.names, f"no field {name} among {sorted(form.names)}"
            given = [] if value is None else value if isinstance(value, list) else [value]
            form.values.setlist(name, list(map(str, given)))
        if form.method == "post":
            return self.visitor.post(form.action, form.values)
        return self.visitor.open(form.action.partition("?")[0], query_string=form.values)

    def link(self, mark):
        """The address of the link with this `data-test`, else with this user's text."""
        links = self.select("a[href]")
        # One that says just this goes first.
        links.sort(key=lambda link: (link.get("data-test") != mark, link.text != mark))
        found = [link for link in links if link.get("data-test") == mark or mark in link.text]
        assert found, f"no link {mark!r} on {self.address}"
        return found[0].get("href")

    def follow(self, mark):
        return self.visitor.get(self.link(mark))


class Visitor:
    """One browser's cookies."""

    def __init__(self, app):
        self.client = app.test_client()

    def open(self, address, **options):
        return Page(self, self.client.open(address, follow_redirects=True, **options))

    def get(self, address, status=200, **query):
        page = self.open(address, **({"query_string": query} if query else {}))
        assert page.status == status, page.text
        return page

    def post(self, address, values):
        return self.open(address, method="POST", data=values)

    def sign_in(self, name, password=PASSWORD, then="/account"):
        """It lands on a small page, since the dashboard takes time."""
        return self.get("/login", next=then).submit(login_name=name, login_password=password)


class Site:
    """The application on an office's database."""

    def __init__(self, office):
        self.office = office
        self.app = create_app(office.database, lambda: office.today)
        # A fault of the program is raised in the test, with its traceback.
        self.app.testing = True

    def stranger(self):
        return Visitor(self.app)

    def add_user(self, role, name=None, ship=None):
        name = name or role
        with self.office.database.write() as session:
            if not users.user_named(session, name):
                users.add_user(session, Actor("test", "test"), name, role, ship, PASSWORD)
        return name

    def user(self, role="office", name=None, ship=None):
        """A signed-in visitor, named after the role unless told otherwise."""
        visitor = self.stranger()
        page = visitor.sign_in(self.add_user(role, name, ship))
        assert page.address == "/account", page.text
        return visitor
