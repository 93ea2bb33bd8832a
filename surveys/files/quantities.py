"""A table's ``quantity`` column, in the spellings that people use."""

from likelypath.tables.table import Table
from likelypath.text import listing, quote, squash
from surveys.files.question_designs import OTHER
from surveys.methods.quantities import FAILURE_RATE, FREQUENCY, PROBABILITY, QUANTITIES

# "Rate" alone is left out, because it could be any of the three.
_SPELLINGS = {
    PROBABILITY: "probability, prob, p, probability per operation, per operation, "
    "probability per demand, per demand, on demand, 概率",
    FREQUENCY: "frequency, freq, f, frequency per year, frequency a year, annual frequency, "
    "per year, a year, per annum, /year, /yr, 1/year, 1/yr, yearly, annual, 频率",
    FAILURE_RATE: "failure rate, failure rate per hour, failure rate an hour, failures per hour, "
    "failures an hour, per hour, an hour, /hour, /hr, /h, 1/h, hourly, lambda, λ, 失效率, 故障率",
}
_NAMES = {squash(text): name for name, texts in _SPELLINGS.items() for text in texts.split(", ")}
_OR_OTHER = _NAMES | dict.fromkeys(("other", "otherquantity", "someotherquantity", "其他"), OTHER)


def read_quantities(table: Table, allow_other: bool = False) -> list[str]:
    """Each row's quantity by name, or "" where the table does not say.

    A column that names no quantity at all is about something else, such as a number of valves.
    """
    cells, spellings = table.column("quantity"), _OR_OTHER if allow_other else _NAMES
    if any(cells) and not any(squash(cell) in spellings for cell in cells):
        table.notes.append(
            f"Warning: In {table.name}, the column “quantity” says nowhere probability, frequency "
            "or failure rate, so it is not used."
        )
        return [""] * len(cells)
    names = []
    for index, cell in enumerate(cells):
        name = spellings.get(squash(cell), "")
        if cell and not name:
            labels = [quantity.label for quantity in QUANTITIES]
            known = listing([*labels, OTHER] if allow_other else labels, last="or")
            raise table.error(index, "quantity", f"{quote(cell)} is unknown. Write {known}.")
        names.append(name)
    return names
