"""Encodings, separators, and the rows around a table."""

from datetime import date

import pytest

from pmsapp.core import batch
from pmsapp.core.errors import InputError
from pmsapp.core.names import DID_YOU_MEAN
from pmsapp.exports.writer import write_csv
from pmsapp.imports import messages
from pmsapp.imports.formats import messages as file_messages
from pmsapp.imports.formats.code_pages import find_encoding
from pmsapp.imports.layouts import LAYOUTS
from pmsapp.imports.synonyms import column_titled
from pmsapp.saving import cell_messages
from pmsapp.saving.tables import TABLES
from tests.imports.remarks import remark

CLEAN = "model,part,quantity,part_cost,critical\nM,Клапан,6,9.99,yes\n"
HEADER, ROW = CLEAN.splitlines(keepends=True)
PART = {"model": "M", "part": "Клапан", "quantity": 6, "part_cost": 9.99, "critical": True}
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "unmarked": CLEAN.encode("utf-16-le"),
    "big-endian": CLEAN.encode("utf-16-be"),
    "cp1251": CLEAN.encode("cp1251"),
    "crlf": CLEAN.replace("\n", "\r\n") + "\x1a",
    "cr": CLEAN.replace("\n", "\r"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": CLEAN.replace(",", ";").replace("9.99", "9,99"),
    "stated": "sep=;\n" + CLEAN.replace(",", ";"),
    "closing separator": (HEADER + ROW.replace("\n", ",\n")).replace(",", ";"),
    "titles": "Parts, spares, and prices\n\nPrinted:;2025-11-03\n" + CLEAN.replace(",", ";"),
    "untidy": '\n Model , PART,Qty,Part Cost,critical,\n,,,,,\n M ,Клапан,6.0,"9,99",TRUE,\n\n',
    "units": HEADER + ",,pcs,USD,y/n\n" + ROW,
    "two-row header": "Engine,Part,Qty,Unit,Critical\nmodel,name,,price,\n" + ROW,
    "header again": CLEAN + HEADER,
    "total": CLEAN + "Total,,6,9.99,\n",
    "formatted to the edge": CLEAN.replace("\n", "," * 16_000 + "\n"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(read, form):
    assert read({"parts.csv": SAVED[form]}).rows() == [PART]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", remark(file_messages.EMPTY)),
        (b"%PDF-1.7", remark(file_messages.NOT_A_TABLE)),
        ("<html><table>", remark(file_messages.NOT_A_TABLE)),
        (CLEAN.replace("M,", "M\0,"), remark(file_messages.NOT_PLAIN_TEXT, (2,))),
        (CLEAN.encode("utf-16")[:-1], remark(file_messages.NOT_IN_ENCODING, encoding="UTF-16")),
        (
            (CLEAN + "M,Насос\nM,Вал\n").encode() + b"M,\xff\n",
            remark(file_messages.NOT_IN_ENCODING, (5,), encoding="UTF-8"),
        ),
        (CLEAN.replace("9.99", "9,99"), remark(messages.ROW_TOO_LONG, (2,), cells=6, titles=5)),
        (CLEAN.replace("Клапан", '"Клапан') + "M,Pump,1,1,no\n", remark(file_messages.BAD_QUOTES)),
        (CLEAN.replace("critical", "quantity"), remark(messages.COLUMN_TWICE, name="quantity")),
        (CLEAN.replace("quantity", "quantiy"), remark(DID_YOU_MEAN, name="quantity")),
        (CLEAN.replace("9.99", "nan"), remark(cell_messages.NOT_A_NUMBER, cell="nan")),
        (CLEAN.replace("9.99", "1e999"), remark(batch.NUMBER_OUT_OF_RANGE)),
        (CLEAN.replace("9.99", "-1"), remark(batch.NUMBER_OUT_OF_RANGE)),
        (CLEAN.replace("9.99", "12.000"), remark(cell_messages.WHICH_DECIMAL_MARK)),
        (CLEAN.replace("Клапан", "x" * 201), remark(batch.TOO_LONG)),
        (
            "Parts\n\n" + CLEAN + "\nM,Pump,six",
            remark(cell_messages.NOT_A_NUMBER, (6, "quantity"), cell="six"),
        ),
        (ROW, remark(messages.NO_HEADER, table="parts")),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_file_that_could_be_misread_is_refused(read, content, said):
    assert said in read({"parts.csv": content}).errors


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (CLEAN + "Total,,6,9.99,\n", remark(messages.TOTALS_LEFT_OUT, (3,))),
        ("M,Pump,1,5,no\n" + CLEAN, remark(messages.ABOVE_HEADER, (1,))),
        (
            CLEAN.replace("critical", "maker"),
            remark(messages.COLUMN_LEFT_OUT, (1, "maker"), table="parts"),
        ),
        (
            CLEAN.encode("cp1251"),
            remark(file_messages.CODE_PAGE_RECOGNISED, page="windows-1251", word="Клапан"),
        ),
    ],
    ids=["total", "above", "column", "code page"],
)
def test_what_is_left_out_or_recognised_is_reported(read, content, said):
    result = read({"parts.csv": content})
    assert result.column("part") == ["Клапан"]
    assert said in result.warnings


# Each phrase is tried alone, and all of a language together.
RECOGNISED = {
    "Russian": ("cp1251", "Фильтр|ТНВД|ДГ №1|Подъём крышки|Клaпан|Течь|мощность, кВт|«Аврора»"),
    "Ukrainian": ("cp1251", "Фільтр|З’єднання|Її ґвинт|Заміна мастила|Пiдшипник"),
    "German": ("cp1252", "Öl|Größe|ÖLKÜHLER prüfen|Ø 20 mm, 80°C|5 m³/h|„Düse“"),
    "French": ("cp1252", "Pompe à eau|Cœur|Réfrigérant d’huile|Contrôle n° 2|Pièce|Été"),
    "Norwegian": ("cp1252", "Kjøler|Går på tomgang|Færøy|Ålesund"),
    "Spanish": ("cp1252", "Cigüeñal|¿Daño?|Nº 1|1ª revisión|Válvula"),
}
FOREIGN = {
    "cp1253": "Βαλβίδα εξαγωγής|Κύρια μηχανή|Αλλαγή λαδιού",
    "cp1250": "Tłok|Pierścień|Przegląd|Wymiana części|Těsnění|Hřídel|Čerpadlo|Důvod",
    "cp1254": "Yağ pompası|Değişim|Şaft",
    "cp1255": "מנוע ראשי|החלפת שמן|שסתום",
    "koi8-r": "Клапан|Замена масла|замена выпускного клапана и фильтра",
    "cp866": "Клапан|Фильтр|Сепаратор",
    "gbk": "排气阀|燃油泵|主机",
    "shift_jis": "排気弁|ピストン",
}


def files_of(phrases):
    return [f"ship\n{text}\n" for text in (*phrases.split("|"), phrases)]


@pytest.mark.parametrize("language", RECOGNISED)
def test_a_common_code_page_is_recognised(language):
    page, phrases = RECOGNISED[language]
    for text in files_of(phrases):
        data = text.encode(page)
        assert data.decode(find_encoding("f", data, None)[0]) == text


@pytest.mark.parametrize("page", FOREIGN)
def test_another_code_page_has_to_be_named(page):
    for text in files_of(FOREIGN[page]):
        with pytest.raises(InputError) as refused:
            find_encoding("f", text.encode(page), None)
        assert refused.value.errors == [remark(file_messages.WHICH_CODE_PAGE, (2,))]
        assert "--encoding" in str(refused.value)
        assert find_encoding("f", text.encode(page), page) == (page, None)


@pytest.mark.parametrize(
    ("table", "column", "titles"),
    [
        ("hours", "ship", ["Vessel", "VESSEL NAME", "M/V", "Судно", " Ship: "]),
        ("hours", "hours", ["Running Hours", "R/H", "Running hours (h)", "Наработка, ч"]),
        ("hours", "date", ["Date (dd/mm/yyyy)", "Дата"]),
        ("failures", "position", ["Cyl", "Cyl. No.", "Cyl #", "Cyl №"]),
        ("failures", "at_sea", ["At sea?", "At sea (Y/N)"]),
        ("parts", "part_cost", ["Price (USD)"]),
        ("parts", "code", ["Part No", "Part #"]),
        ("jobs", "interval_h", ["Interval (hrs)", "TBO"]),
        ("jobs", "interval_days", ["Interval (days)", "Frequency, days"]),
        ("jobs", None, ["Interval (years)", "Job #", "Labour (min)"]),
        ("planning", "last_hours", ["R/H at last O/H", "Last done (hrs)"]),
    ],
)
def test_a_column_is_known_by_its_common_titles(table, column, titles):
    assert [column_titled(LAYOUTS[table], title) for title in titles] == [column] * len(titles)


def test_a_title_may_state_the_order_of_its_dates(read):
    def day(title, cell, **choices):
        content = f"Vessel;Engine;{title};R/H\nAurora;Main;{cell};744:30\n"
        return read({"hours.csv": content}, **choices).column("date")

    assert day("Date (dd/mm/yyyy)", "02/05/2025") == [date(2025, 5, 2)]
    assert day("Date MM.DD.YY", "02.05.25") == [date(2025, 2, 5)]
    assert day("Date (yyyy-mm-dd)", "02.05.2025") == [date(2025, 5, 2)]
    assert day("Date (dd/mm/yyyy)", "02/05/2025", dates="month-first") == [date(2025, 2, 5)]


TEXTS = [
    *("=1+1", "'=1+1", "+7", "@a", "N/A", "'N/A", "-", "#REF!", "#NO-RESULT!", "NA", "none"),
    *("ship", "Vessel", "a;b|c", '5" pipe, bent', "1.000", "2025-11-03", "sep=;", "'Total"),
]


@pytest.mark.parametrize(("first", "last"), [("H", "Total"), ("-", "Итого:")])
def test_exported_text_comes_back_unchanged(read, tmp_path, first, last):
    header = [spec.name for spec in TABLES["ships"].fields]
    ships = [(first, None), *((text, text) for text in TEXTS), (last, None)]
    write_csv(
        tmp_path / "out", header, [[ship, None, series, *[None] * 5] for ship, series in ships]
    )
    result = read({"ships.csv": (tmp_path / "out").read_bytes()})
    assert [(row["ship"], row["series"]) for row in result.rows()] == ships
    assert not result.warnings


def test_exported_free_text_comes_back_unchanged(read, tmp_path):
    notes = [*TEXTS, 'two  lines, \n"quoted" \n\n\ttabbed', "soft\u00adhyphen\x1b", "Total"]
    rows = [["A", "Main", "Clean", date(2025, 11, 3), note] for note in notes]
    write_csv(tmp_path / "out", ["ship", "engine", "job", "date", "note"], rows)
    assert read({"work.csv": (tmp_path / "out").read_bytes()}).column("note") == notes
