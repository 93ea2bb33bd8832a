"""Kinds of response that every stage gives."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, TypeVar

from django import forms
from django.core.paginator import Page, Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.datastructures import MultiValueDict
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

_CHANGED_MEANWHILE = (
    "This was changed after you opened the page, and saving would undo that. Open the page afresh "
    "to see it as it is now, or save again to replace it with what is here."
)


class Addressed(Protocol):
    def get_absolute_url(self) -> str: ...


# An address, a route's name, or a row that has a page.
Destination = str | Addressed


def bind(request: HttpRequest, form: type[F], **options: Any) -> F:
    if request.method == "POST":
        return form(data=request.POST, files=request.FILES, **options)
    return form(**options)


def bind_edit(request: HttpRequest, form: type[F], **options: Any) -> F:
    """For a form that replaces stored values. It asks first, if they changed while it was open.

    A template that lays out its own fields must include ``form.opened_on``.
    """
    bound = bind(request, form, **options)
    stored = [(field.name, field.field.prepare_value(field.initial)) for field in bound]
    now = hashlib.sha256(repr(stored).encode()).hexdigest()[:16]
    is_stale = request.POST.get("opened_on", now) != now and bound.has_changed()
    bound.fields["opened_on"] = forms.CharField(initial=now, widget=forms.HiddenInput)
    if bound.is_bound:
        data = MultiValueDict(bound.data)
        data["opened_on"] = now
        bound.data = data
    if is_stale:
        bound.add_error(None, _CHANGED_MEANWHILE)
    return bound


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
