"""The first admin, signing in and out, the cookie, and the admin's pages for users."""

import re
from datetime import timedelta
from urllib.parse import urlencode

import sqlalchemy as sa

from pmsapp.accounts import messages
from pmsapp.accounts.first_start import new_setup_token
from pmsapp.accounts.models import Login
from pmsapp.core.db import utc_now
from pmsapp.web.forms import CHANGED_BY
from pmsapp.web.server import Server
from pmsapp.web.views.admin import login as login_page
from pmsapp.web.views.admin import users as users_page
from tests.office import TODAY
from tests.web.reading import table
from tests.web.small_fleet import own_site
from tests.web.visitor import PASSWORD, Site
from tests.wording import says

NEW = "another good phrase"
# Nothing is ever sent to these: the tests read the Location header and stop there.
ELSEWHERE = [
    "https://elsewhere.invalid/",
    "//elsewhere.invalid",
    "///elsewhere.invalid",
    "/\\elsewhere.invalid",
    "\\\\elsewhere.invalid",
    "/\t/elsewhere.invalid",
    "/\r\nLocation: //elsewhere.invalid",
    " //elsewhere.invalid",
    "https:elsewhere.invalid",
    "javascript:void(0)",
]


def twice(password):
    return {"password": password, "password_again": password}


def signed_in(visitor):
    return visitor.get("/account").address == "/account"


def cookie_of(site, visitor):
    return visitor.client.get_cookie(site.app.config["SESSION_COOKIE_NAME"])


def with_copied_cookie(site, visitor):
    cookie, copy = cookie_of(site, visitor), site.stranger()
    copy.client.set_cookie(cookie.key, cookie.value)
    return copy


def user_page(site, name):
    (id_,) = [row.id for row in site.office.rows("account") if row.name == name]
    return f"/admin/users/{id_}"


def expire_logins(site):
    with site.office.database.write() as session:
        session.execute(sa.update(Login).values(expires_at=utc_now() - timedelta(seconds=1)))


def send_login(visitor, query, **options):
    """The bare answer to a good sign-in, with no redirect followed."""
    form = visitor.open("/login", **options).form()
    typed = {"login_name": "office", "login_password": PASSWORD}
    address = f"/login?{urlencode(query)}"
    return visitor.client.post(address, data=form.values.to_dict() | typed, **options)


def sign_in_on(login, name, password=PASSWORD):
    """After a 307 a browser sends the same body on. Werkzeug's client would send an empty one."""
    form, visitor = login.form(), login.visitor
    form.values["login_name"], form.values["login_password"] = name, password
    answer = visitor.client.post(form.action, data=form.values)
    if answer.status_code == 307:
        return visitor.post(answer.location, form.values)
    return visitor.get(answer.location)


def test_the_printed_link_makes_the_first_admin_once(site, monkeypatch):
    def printed_links():
        return re.findall(r"/setup/\S+", site.office.run("serve").stderr)

    idle = Server("http://localhost/", run=lambda: None)
    monkeypatch.setattr("pmsapp.web.server.listen", lambda *_: idle)
    first, late = site.stranger(), site.stranger()
    assert first.get("/").has("no-admin")
    first.get("/setup/guessed", 403)
    (spoilt,), (link,) = printed_links(), printed_links()
    first.get(spoilt, 403)
    assert link.removeprefix("/setup/") not in repr(site.office.contents())

    opened_too = late.get(link)
    refused = first.get(link).submit(name="Superintendent", **twice("short"))
    assert refused.status == 422
    assert says(refused.submit(**twice(PASSWORD)).text, login_page.WELCOME, name="Superintendent")
    first.get("/admin/users")

    assert opened_too.submit(name="Second", **twice(PASSWORD)).status == 403
    late.get(link, 403)
    assert [(a.name, a.role) for a in site.office.rows("account")] == [("Superintendent", "admin")]
    assert printed_links() == []
    assert not late.get("/login").has("no-admin")


def test_the_link_dies_when_an_admin_is_made_another_way(site):
    link = f"/setup/{new_setup_token(site.office.database)}"
    site.add_user("office")
    site.stranger().get(link)
    site.add_user("admin")
    site.stranger().get(link, 403)


def test_each_database_makes_its_own_key_and_keeps_it(site, tmp_path):
    assert site.office.rows("account") == []
    assert len(site.app.secret_key) >= 64
    with own_site(tmp_path) as other:
        assert other.app.secret_key != site.app.secret_key
        # Browsers share cookies among the ports of one host.
        assert other.app.config["SESSION_COOKIE_NAME"] != site.app.config["SESSION_COOKIE_NAME"]
    assert Site(site.office).app.secret_key == site.app.secret_key


def test_the_cookie_is_hidden_from_scripts_and_other_sites_and_is_secure_over_https(site):
    site.add_user("office")
    for scheme in ("http", "https"):
        home = f"{scheme}://localhost"
        response = send_login(site.stranger(), {}, base_url=home, headers={"Referer": f"{home}/"})
        assert response.status_code == 303
        flags = response.headers["Set-Cookie"].split("; ")
        assert {"HttpOnly", "SameSite=Lax"} <= set(flags)
        assert ("Secure" in flags) == (scheme == "https")


def test_every_kind_of_answer_forbids_foreign_and_inline_content(site):
    viewer = site.user("viewer").client
    answers = [viewer.get(url) for url in ("/account", "/admin/users", "/nowhere", "/logbook")]
    answers += [viewer.post("/account"), site.stranger().client.get("/login")]
    assert [answer.status_code for answer in answers] == [200, 403, 404, 302, 400, 200]
    for answer in answers:
        rules = answer.headers["Content-Security-Policy"].split("; ")
        policy = dict(rule.split(" ", 1) for rule in rules)
        assert policy["default-src"] == policy["form-action"] == "'self'"
        assert policy["frame-ancestors"] == policy["base-uri"] == "'none'"
        others = {name: v for name, v in policy.items() if v not in ("'self'", "'none'")}
        assert others == {"img-src": "'self' data:"}
        assert answer.headers["X-Content-Type-Options"] == "nosniff"
        assert "private" in answer.headers["Cache-Control"]


def test_a_wrong_name_and_a_wrong_password_get_the_same_answer_and_then_a_wait(site):
    site.add_user("office")
    visitor = site.stranger()
    unknown = visitor.sign_in("nobody")
    for _ in range(5):
        wrong = visitor.sign_in("office", NEW)
        assert (wrong.status, wrong.text) == (422, unknown.text)
    stopped = visitor.sign_in("office")
    assert stopped.status == 429
    assert says(stopped.text, messages.TOO_MANY_GUESSES, count=15)
    assert not signed_in(visitor)
    # The count is by the connection's address, which a header cannot change.
    visitor.client.environ_base["HTTP_X_FORWARDED_FOR"] = "192.0.2.1"
    assert visitor.sign_in("office").status == 429
    visitor.client.environ_base["REMOTE_ADDR"] = "192.0.2.1"
    assert visitor.sign_in("office").address == "/account"


def test_guesses_at_the_present_password_are_counted_too(site):
    page = site.user().get("/account")
    for _ in range(5):
        page = page.submit(old_password="a wrong guess", **twice(NEW))
        assert says(page.text, login_page.NOT_YOUR_PASSWORD)
    assert says(page.submit(old_password=PASSWORD, **twice(NEW)).text, messages.TOO_MANY_GUESSES)


def test_signing_out_ends_a_copied_cookie_but_not_another_browser(site):
    visitor, elsewhere = site.user(), site.user()
    copy = with_copied_cookie(site, visitor)
    assert signed_in(copy)
    token = visitor.get("/account").form().values["csrf_token"]
    assert visitor.post("/logout", {"csrf_token": token}).address == "/login"
    assert not signed_in(visitor)
    assert not signed_in(copy)
    assert signed_in(elsewhere)


def test_a_cookie_from_before_the_sign_in_does_not_become_a_login(site):
    visitor = site.stranger()
    visitor.get("/login")
    planted = with_copied_cookie(site, visitor)
    visitor.sign_in(site.add_user("office"))
    assert signed_in(visitor)
    assert not signed_in(planted)


def test_a_change_of_role_or_ship_and_disabling_hold_from_the_next_click(site):
    site.office.load(ships=[{}, {"ship": "Borealis"}])
    admin, visitor, edit = site.user("admin"), site.user(), user_page(site, "office")
    begun = visitor.get("/ships/new")
    admin.get(edit).submit(role="ship", ship="Aurora")
    assert begun.submit(ship="Too late").status == 403
    visitor.get("/account?ship=Borealis", 403)
    admin.get(edit).submit(ship="Borealis")
    visitor.get("/account?ship=Borealis")

    admin.get(edit).submit(disabled="yes")
    assert not signed_in(visitor)
    assert says(site.stranger().sign_in("office").text, messages.WRONG_PASSWORD)
    # A lost laptop must not come back to life with the account.
    admin.get(edit).submit(disabled=None)
    assert not signed_in(visitor)
    assert visitor.sign_in("office").address == "/account"


def test_changing_ones_password_signs_out_every_other_browser(site):
    visitor, elsewhere = site.user(), site.user()
    copy, form = with_copied_cookie(site, visitor), visitor.get("/account")
    assert form.submit(old_password=NEW, **twice(NEW)).status == 422
    assert form.submit(old_password=PASSWORD, password=NEW, password_again="other").status == 422
    assert signed_in(elsewhere)
    assert says(form.submit(old_password=PASSWORD, **twice(NEW)).text, login_page.PASSWORD_CHANGED)
    assert [signed_in(each) for each in (visitor, elsewhere, copy)] == [True, False, False]
    assert elsewhere.sign_in("office").status == 422
    assert elsewhere.sign_in("office", NEW).address == "/account"


def test_a_password_set_by_the_admin_signs_the_user_out(site):
    admin, visitor = site.user("admin"), site.user()
    admin.get(f"{user_page(site, 'office')}/password").submit(**twice(NEW))
    assert not signed_in(visitor)
    assert signed_in(admin)
    assert visitor.sign_in("office").status == 422
    assert visitor.sign_in("office", NEW).address == "/account"


def test_the_last_admin_is_neither_demoted_nor_disabled(site):
    admin = site.user("admin")
    own, deputy = user_page(site, "admin"), user_page(site, site.add_user("admin", "deputy"))
    # An admin who cannot sign in does not count.
    admin.get(deputy).submit(disabled="yes")
    before = site.office.contents()
    for change in ({"role": "office"}, {"disabled": "yes"}):
        refused = admin.get(own).submit(**change)
        assert refused.status == 422
        assert says(refused.text, messages.ONLY_ADMIN)
    assert site.office.contents() == before
    admin.get(deputy).submit(disabled=None)
    assert says(admin.get(own).submit(role="office").text, users_page.SAVED, name="admin")
    admin.get("/admin/users", 403)


def test_the_admin_adds_a_user_and_is_told_what_is_wrong(site):
    site.office.load(ships={})
    admin = site.user("admin")
    form = admin.get("/admin/users").follow("users.add")
    good = {"name": "Aurora crew", "role": "ship", "ship": "Aurora", **twice(PASSWORD)}
    faults = {
        messages.USER_EXISTS(name="admin"): {"name": "ADMIN"},
        messages.BAD_NAME(longest=80): {"name": " "},
        messages.NO_SUCH_ROLE(roles=("admin", "office", "ship", "viewer")): {"role": "owner"},
        messages.ROLE_NEEDS_SHIP(): {"ship": ""},
        messages.ROLE_HAS_NO_SHIP(): {"role": "viewer"},
        login_page.PASSWORDS_DIFFER(): {"password_again": NEW},
        messages.PASSWORD_LENGTH(shortest=10, longest=200): twice("too short"),
    }
    for reason, fault in faults.items():
        refused = form.submit(**good | fault)
        assert refused.status == 422
        assert str(reason) in refused.text
        assert refused.form().values["name"] == (good | fault)["name"]
    assert len(site.office.rows("account")) == 1
    assert table(form.submit(**good), "users")[1][:3] == ["Aurora crew", "ship", "Aurora"]
    assert site.stranger().sign_in("aurora CREW").find("role").text == "ship : Aurora"
    entry = site.office.rows("audit_entry")[-1]
    assert (entry.author, entry.label, entry.before) == ("admin", "Aurora crew", None)
    assert entry.after == {"role": "ship", "ship": "Aurora", "disabled": False}


def test_two_admins_editing_one_user_get_a_conflict_and_lose_neither_change(site):
    edit = user_page(site, site.add_user("office"))
    first, second = site.user("admin").get(edit), site.user("admin", "deputy").get(edit)
    first.submit(disabled="yes")
    conflict = second.submit(role="viewer")
    assert conflict.status == 409
    assert says(conflict.text, CHANGED_BY, user="admin")
    stored = site.office.rows("account")[0]
    assert (stored.role, stored.disabled) == ("office", True)
    assert conflict.submit().status == 200
    stored, entry = site.office.rows("account")[0], site.office.rows("audit_entry")[-1]
    assert (stored.role, stored.disabled) == ("viewer", True)
    assert (entry.author, entry.before) == ("deputy", {"role": "office"})


def test_signing_in_leads_back_to_the_page_that_was_asked_for(site):
    site.add_user("office")
    login = site.stranger().get("/search?q=fuel+pump")
    again = login.submit(login_name="office", login_password=NEW)
    assert again.submit(login_password=PASSWORD).address == "/search?q=fuel+pump"


def test_signing_in_never_leads_to_another_site(site):
    site.add_user("office")
    visitor = site.stranger()
    for target in ELSEWHERE:
        for more in ({}, {"resume": 1}):
            assert send_login(visitor, {"next": target} | more).location == "/", target


def test_a_form_sent_after_the_login_ended_is_kept_and_stored_once(site):
    site.office.start()
    visitor = site.user("ship", ship="Aurora")
    form = visitor.get("/engines/1/failure")
    expire_logins(site)
    account = 'Seat "burnt" & cracked.\nSee <photo>.'
    login = form.submit(part="Valve", description=account)
    assert login.status == 401
    login = login.submit(login_name="ship", login_password="a wrong guess")
    assert login.has("typing-kept")
    assert site.office.rows("failure") == []
    # The second time is a double click, or Back and Send.
    for _ in range(2):
        done = sign_in_on(login, "ship")
        assert done.address.startswith("/logbook/failures/"), done.text
        (stored,) = site.office.rows("failure")
        assert (stored.description, stored.author, stored.date) == (account, "ship", TODAY)
    assert PASSWORD not in repr(site.office.contents())


def test_a_kept_form_is_held_to_the_role_of_whoever_signs_in(site):
    form = site.user().get("/ships/new")
    expire_logins(site)
    login = form.submit(ship="Aurora")
    assert sign_in_on(login, site.add_user("viewer")).status == 403
    assert site.office.rows("ship") == []


def test_a_link_to_the_login_page_cannot_make_the_user_send_a_form(site):
    # Any site can offer this link, and the user who follows it has filled in no form.
    login = site.stranger().get("/login", next="/schedules/analysis", resume=1)
    sign_in_on(login, site.add_user("office"))
    assert site.office.rows("analysis_task") == []


def test_a_form_with_a_bad_token_shows_what_was_typed(site):
    form = site.user().get("/ships/new")
    refused = form.submit(ship="Aurora", series="Polar class", csrf_token="outdated")
    assert refused.status == 400
    assert [typed.text for typed in refused.find("typed").select("dd")][:2] == [
        "Aurora",
        "Polar class",
    ]
    assert site.office.rows("ship") == []


def test_passwords_are_never_echoed_or_audited(site):
    admin = site.user("admin")
    reset = f"{user_page(site, site.add_user('office'))}/password"
    differing = {"password": PASSWORD, "password_again": NEW}
    forms = [
        (admin.get("/admin/users/new"), differing | {"name": "crew"}),
        (admin.get(reset), differing),
        (admin.get("/account"), differing | {"old_password": PASSWORD}),
        (site.stranger().get("/login"), {"login_name": "admin", "login_password": NEW}),
    ]
    shown = [page.submit(**typed) for page, typed in forms]
    shown += [page.submit(**typed, csrf_token="outdated") for page, typed in forms]
    shown += [admin.get(reset).submit(**twice(NEW)), admin.get("/admin/audit", of="users")]
    expire_logins(site)
    shown += [page.submit(**typed) for page, typed in forms[:3]]
    # The kept form arrives together with the password that has just been typed to sign in.
    shown.append(sign_in_on(shown[-3], "admin"))
    assert [page.status for page in shown] == [422] * 4 + [400] * 4 + [200] * 2 + [401] * 3 + [422]
    trail = repr(site.office.rows("audit_entry"))
    assert "password" in trail
    for text in (trail, *(page.html for page in shown)):
        assert not any(secret in text for secret in (PASSWORD, NEW, "$argon2"))


def test_the_logins_that_the_demo_prints_sign_in(demo, tmp_path):
    with own_site(tmp_path, copy_of=demo.database.path) as site:
        earlier, printed = (
            dict(re.findall(r"^  (\w+) +(\S+)  \(", run.stderr, re.MULTILINE))
            for run in [site.office.run("demo", "--no-serve") for _ in range(2)]
        )
        roles = {"admin": "admin", "office": "office", "crew": "ship", "viewer": "viewer"}
        assert printed.keys() == roles.keys()
        for name, password in printed.items():
            assert (
                site.stranger().sign_in(name, password).find("role").text.split()[0] == roles[name]
            )
        assert len({*earlier.values(), *printed.values()}) == 8
        assert site.stranger().sign_in("admin", earlier["admin"]).status == 422
