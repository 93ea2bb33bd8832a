"""Kinds of response that every stage gives."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, TypeVar

from django import forms
from django.core.paginator import Page, Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from likelypath.errors import InputError
from likelypath.tables.archives import media_type
from likelypath.tables.workbooks import xlsx_bytes
from likelypath.tables.writing import Cell, csv_bytes

F = TypeVar("F", bound=forms.BaseForm)

# What a template is given. Nothing else reads it.
Context = dict[str, object]

PAGE_SIZE = 100


class Addressed(Protocol):
    def get_absolute_url(self) -> str: ...


# An address, a route's name, or a row that has a page.
Destination = str | Addressed


def bind(request: HttpRequest, form: type[F], **options: Any) -> F:
    if request.method == "POST":
        return form(data=request.POST, files=request.FILES, **options)
    return form(**options)


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    save: Callable[[], Destination | None],
    template: str = "form_page.html",
    back: str = "",
    **context: object,
) -> HttpResponse:
    """Show ``form``, or once it is valid call ``save`` and go to what that returns, or ``back``.

    An ``InputError`` is shown on the form, which keeps what was typed.
    """
    if form.is_valid():
        try:
            return redirect(save() or back)
        except InputError as error:
            form.add_error(None, str(error))
    return render(request, template, {"form": form, "back": back, **context})


def download(content: bytes, title: str, extension: str) -> HttpResponse:
    name = f"{slugify(title, allow_unicode=True) or 'download'}.{extension}"
    response = HttpResponse(content, content_type=media_type(name))
    response["Content-Disposition"] = content_disposition_header(True, name) or ""
    return response


def download_table(
    tables: Mapping[str, Sequence[Mapping[str, Cell]]],
    title: str,
    extension: str,
    simulated: bool,
    chosen: str | None = None,
) -> HttpResponse:
    """Tables of records as a workbook, or the ``chosen`` one, by default the first, as CSV."""
    mark = {"note": "simulated data"} if simulated else {}
    sheets: dict[str, list[list[Cell]]] = {
        name: [[*records[0], *mark], *([*r.values(), *mark.values()] for r in records)]
        if records
        else [[]]
        for name, records in tables.items()
    }
    if extension == "xlsx":
        return download(xlsx_bytes(sheets), title, extension)
    if extension != "csv":
        raise Http404
    header, *rows = sheets.get(chosen or "") or next(iter(sheets.values()))
    return download(csv_bytes(list(map(str, header)), rows), f"{title} {chosen or ''}", extension)


def paginate(request: HttpRequest, rows: Any, size: int = PAGE_SIZE) -> Page:
    return Paginator(rows, size).get_page(request.GET.get("page"))


def whole_number(text: str | None, default: int = 0) -> int:
    """A number from a query string or a button, where anything else means ``default``."""
    return int(text) if text and text.isdecimal() and len(text) < 16 else default
