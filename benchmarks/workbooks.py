"""A small tree in a workbook that was formatted to its last row or column, against two peers."""

import io
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from measuring import LIKELYPATH, ROOT, measure, print_machine, print_row

TABLE = [
    ["id", "kind", "inputs", "probability"],
    ["T", "or", "a b", None],
    ["a", "basic", None, 0.1],
    ["b", "basic", None, 0.2],
]
SHEET = "xl/worksheets/sheet1.xml"
# The rows and the columns that hold empty cells with a style.
CASES = {
    "4 columns to the last row": (1_048_576, 4),
    "10 columns to the last row": (1_048_576, 10),
    "100 rows to the last column": (100, 16_384),
    "1,000 rows to the last column": (1_000, 16_384),
}
ENGINES = ("calamine", "openpyxl")
MOST_SECONDS = 120


def formatted(sheet: str, rows: int, columns: int) -> Iterator[str]:
    from openpyxl.utils import get_column_letter

    empty = [f'<c r="{get_column_letter(column + 1)}#" s="0"/>' for column in range(columns)]
    *filled, end = sheet.split("</row>")
    for number, row in enumerate(filled, start=1):
        yield row + "".join(empty[len(TABLE[0]) :]).replace("#", str(number)) + "</row>"
    blank = f'<row r="#" spans="1:{columns}">{"".join(empty)}</row>'
    for number in range(len(filled) + 1, rows + 1):
        yield blank.replace("#", str(number))
    yield end


def write_workbook(path: Path, rows: int, columns: int) -> None:
    sys.path.insert(0, str(ROOT))
    from likelypath.tables.workbooks import xlsx_bytes

    with (
        zipfile.ZipFile(io.BytesIO(xlsx_bytes({"tree": TABLE}))) as plain,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name in plain.namelist():
            if name != SHEET:
                archive.writestr(name, plain.read(name))
        with io.TextIOWrapper(archive.open(SHEET, "w"), encoding="utf-8") as sheet:
            sheet.writelines(formatted(plain.read(SHEET).decode(), rows, columns))


def main(folder: str) -> None:
    path = Path(folder, "tree.xlsx")
    print_machine()
    print_row("Formatted", "Reader", "Seconds", "Peak MB")
    for case, (rows, columns) in CASES.items():
        write_workbook(path, rows, columns)
        commands = {"likelypath tree": [*LIKELYPATH, "tree", path, "--format", "json"]}
        for engine in ENGINES:
            code = f"import pandas; pandas.read_excel({str(path)!r}, engine={engine!r})"
            commands[f"pandas with {engine}"] = [sys.executable, "-c", code]
        for name, command in commands.items():
            cost = measure(command, MOST_SECONDS)
            print_row(case, name, "failed" if cost.status else cost.seconds, round(cost.megabytes))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
