"""The docs' links lead somewhere, and the reference names the whole public interface."""

import re
import shlex
from functools import cache
from urllib.parse import unquote

import click
import pytest

from pmsapp.api import shapes
from pmsapp.cli.main import pms
from pmsapp.register.policy import POLICY
from pmsapp.saving.tables import TABLES
from tests.releases.results import listed, result_of
from tests.releases.test_62f6e24 import OLD, filled
from tests.source import ROOT, name_of
from tests.web.visitor import Site

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
# One for each set of keys that a command can give. They run in this order.
COMMANDS = [
    *("fit", "backtest", "due --all", "serials", "losses --years 1 --by part"),
    *("losses --years 1 --by engine", "export schedule --months 1", "sync status"),
    *("user list", "token list", "feed list", "report wear", "report wear-forecasts"),
    *("report wear-study", "report spares --hours 3000", "report inspections"),
    *("report comparison --detail part", "report trend", "report trend --curve"),
    *(f"report voyage --show {what}" for what in ("ships", "engines", "parts", "due", "jobs")),
    *(f"report passages --hours 200 {how}" for how in ("--by part", "--by engine")),
    "report passages --hours 200 --by engine --distribution",
    *(f"report resource --hours 20000 --by {what}" for what in ("part", "model")),
    *(f"report restoration --by {what}" for what in ("part", "engine")),
    *("approve --ship 'Quarnholm Ridge'", "optimise --estimate point"),
    *("export all -o tables", "import tables/ships.csv --dry-run"),
]


@cache
def prose(page):
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text(encoding="utf-8"))


def links(page):
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    found = re.findall(r"\]\(([^)\s]+)\)", text) + re.findall(r'(?:src|href)="([^"]+)"', text)
    return [unquote(link) for link in found if not re.match(r"[a-z]+:", link)]


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.+)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


def keys_under(heading):
    """What json-keys.md writes as code in this section."""
    sections = re.split(r"(?m)^## (.+)", prose(DOCS / "reference/json-keys.md"))
    text = dict(zip(sections[1::2], sections[2::2], strict=True))[heading]
    return set(re.findall(r"`(\w+)`", text))


def keys_of(value):
    if isinstance(value, dict):
        return set(value) | keys_of(list(value.values()))
    return set().union(*map(keys_of, value)) if isinstance(value, list) else set()


def commands_of(group, *path):
    for name in group.list_commands(None):
        command = group.get_command(None, name)
        if isinstance(command, click.Group):
            yield from commands_of(command, *path, name)
        else:
            yield " ".join((*path, name)), command


def command_named_in(line):
    return next(name for name, _ in commands_of(pms) if f"{line} ".startswith(f"{name} "))


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_link_and_anchor_resolves(page):
    assert [link for link in links(page) if not resolves(page, link)] == []


def test_a_wrong_link_or_anchor_is_noticed():
    page = DOCS / "guide/office.md"
    assert "due-work.md#postponing" in links(page)
    assert not resolves(page, "due-work.md#nowhere")
    assert not resolves(page, "nowhere.md")


def test_each_folder_lists_its_pages():
    for page in PAGES:
        assert page.name == "README.md" or page.name in links(page.with_name("README.md")), page


@pytest.mark.parametrize("table", TABLES)
def test_every_import_column_is_in_the_reference(table):
    if table == POLICY.name:
        text = prose(DOCS / "reference/settings.md")
    else:
        page = prose(DOCS / "reference/import-tables.md")
        text = re.search(rf"(?m)^\| {table} \|.*\n(\| \|.*\n)*", page)[0]
    cells = " ".join(row.split("|")[2] for row in text.splitlines() if row.startswith("|"))
    # The page describes these once for all tables.
    common = {"retired", "id", "withdrawn"}
    fields = [field for field in TABLES[table].fields if field.name not in common]
    assert {field.name for field in fields} - set(re.findall(r"\w+", cells)) == set()
    assert set(re.findall(r"\*\*(\w+)\*\*", cells)) == {f.name for f in fields if f.required}


def test_every_command_and_option_is_in_the_reference():
    own_pages = {"import": "files.md", "export schedule": "schedule-export.md"}
    for name, command in commands_of(pms):
        lines = prose(DOCS / "reference/commands.md").splitlines()
        text = " ".join(line for line in lines if re.search(rf"`pms {name}[ `]", line))
        assert text, name
        if name in own_pages:
            text += prose(DOCS / "reference" / own_pages[name])
        named = {"--json", *re.findall(r"--?[a-z][a-z-]*", text)}
        if name.startswith("report "):
            named.add("--ship")
        for option in command.params:
            if isinstance(option, click.Option) and not option.hidden:
                assert named & {*option.opts, *option.secondary_opts}, (name, option.opts)


def test_every_command_with_json_is_asked_for_its_keys():
    with_json = {n for n, c in commands_of(pms) if any("--json" in p.opts for p in c.params)}
    assert with_json - set(map(command_named_in, COMMANDS)) == set()


def test_every_json_key_is_in_the_reference(bare, backend, monkeypatch):
    monkeypatch.chdir(bare.folder)
    office = filled(bare, backend)
    missing = {}
    for line in COMMANDS:
        name = command_named_in(line)
        in_a_file = name == "export schedule"
        result = result_of(office, line) if in_a_file else office.json(*shlex.split(line))
        assert result, line
        missing[line] = keys_of(result) - keys_under(f"`pms {name}`")

    stranger = Site(office).stranger()
    for route in OLD["api"]:
        heading = "`pms due`" if route.startswith("due") else "The API"
        missing[route] = keys_of(listed(stranger, OLD["token"], route)) - keys_under(heading)
    for answer in (shapes.Stored, shapes.Refusal, shapes.Results):
        missing[answer.__name__] = set(answer.model_fields) - keys_under("The API")
    assert {source: keys for source, keys in missing.items() if keys} == {}
