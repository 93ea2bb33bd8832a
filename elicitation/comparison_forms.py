"""The form that uploads a file of comparisons."""

from django import forms

from elicitation.services.comparison_imports import Upload
from likelypath.forms import LineField, UploadField


class ComparisonsFileForm(forms.Form):
    file = UploadField(
        label="Comparisons file",
        help_text="A workbook or CSV file of square matrices, or a table with the columns "
        "with_respect_to, first, second and ratio, and optionally expert and weight.",
    )
    simulated = forms.BooleanField(required=False, label="These comparisons are simulated")
    sheet = LineField(
        required=False,
        max_length=100,
        label="Sheet",
        help_text="Name one to read only that sheet of a workbook.",
    )
    encoding = LineField(
        required=False,
        max_length=40,
        label="Encoding",
        help_text="Only if the letters of a text file come out garbled. For example, cp1250.",
    )

    def upload(self) -> Upload:
        given = self.cleaned_data
        return Upload(given["file"], given["simulated"], given["sheet"], given["encoding"])
