"""Two sister ships, and sheets that are read along with them."""

import io

import openpyxl

FLEET = {
    "ships.csv": "ship\nAurora\nBorealis\n",
    "engines.csv": "ship,engine,model\nAurora,Main,M\nAurora,Generator 1,G\nAurora,Generator 2,G\n"
    "Borealis,Main,M\nBorealis,Generator 1,G\n",
}


def workbook(sheets):
    """Each sheet is comma-separated text. A line such as 'merge A1:A2' merges cells."""
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            if line.startswith("merge "):
                sheet.merge_cells(line.removeprefix("merge "))
            else:
                sheet.append([int(c) if c.isdigit() else c or None for c in line.split(",")])
    book.save(stream)
    return stream.getvalue()


def with_fleet(read, name, content, **choices):
    """`content` is text, or a workbook's sheets."""
    return read(FLEET | {name: workbook(content) if type(content) is dict else content}, **choices)


def lines(result, table, columns):
    """A table's rows as text such as 'Aurora|Main|100'."""

    def cell(value):
        return f"{value:g}" if isinstance(value, float) else "" if value is None else str(value)

    return ["|".join(cell(row[name]) for name in columns.split()) for row in result.rows(table)]
