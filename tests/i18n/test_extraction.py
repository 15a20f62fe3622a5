"""`make messages` finds what is marked, by the mapping in pyproject.toml."""

import subprocess
import sys

from babel.messages.pofile import read_po

from tests.source import ROOT

SOURCES = {
    "pmsapp/due/messages.py": """
A = Text("due.code", "A text.")
B = Plural("due.codes", "{count} job", "{count} jobs")
C = phrase("A label"), _("At the edge"), ngettext("{count} day", "{count} days", n)
""",
    "templates/due/page.html": """
{{ _("A heading") }} {% trans %}A long
    sentence.{% endtrans %} {{ pgettext("verb", "Open") }}
""",
    "static/onboard/app.js": """
if (a < b) say(gettext("In a " + "script."), ngettext("{count} entry", "{count} entries", n));
""",
    "pmsapp/cli/main.py": 'Text("cli.code", "For the command line.")',
    "pmsapp/api/description.py": 'phrase("For programmers.")',
    "static/vendor/library.js": 'gettext("Not ours.")',
    "tests/test_it.py": 'phrase("In a test.")',
}


def test_texts_are_found_in_python_templates_and_scripts(tmp_path):
    for name, source in SOURCES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(source)
    command = [sys.executable, "-m", "babel.messages.frontend", "--quiet", "extract"]
    command += ["--mapping-file", ROOT / "pyproject.toml", "--output-file", "messages.pot", "."]
    subprocess.run(command, cwd=tmp_path, check=True)
    with (tmp_path / "messages.pot").open("rb") as file:
        found = {message.id for message in read_po(file) if message.id}
    assert found == {
        *("A text.", ("{count} job", "{count} jobs")),
        *("A label", "At the edge", ("{count} day", "{count} days")),
        *("A heading", "A long sentence.", "Open"),
        *("In a script.", ("{count} entry", "{count} entries")),
    }
