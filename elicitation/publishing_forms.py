"""The forms that publish, withdraw and import a dataset."""

from typing import Any

from django import forms

from elicitation.files.datasets.creators import parse_creator
from elicitation.files.datasets.metadata import LICENCES, Metadata, parse_doi
from likelypath.forms import LineField, UploadField, text_area
from likelypath.tables.reading import clean


class PublishForm(forms.Form):
    title = LineField(max_length=200)
    creators = forms.CharField(
        widget=text_area(3, placeholder="Family name, Given name; affiliation; ORCID"),
        help_text="One a line. The affiliation and the ORCID are optional. After a company or "
        "other body, write “; organisation”.",
    )
    description = forms.CharField(widget=text_area(4))
    keywords = LineField(required=False, help_text="Separated by commas.")
    licence = forms.ChoiceField(choices=[(name, name) for name in LICENCES])
    doi = LineField(
        required=False, label="DOI", help_text="Optional: one that you reserved, as at Zenodo."
    )
    totals_only = forms.BooleanField(
        required=False, label="Publish total scores only, without the experts' backgrounds"
    )
    true_values = forms.BooleanField(
        required=False,
        label="Publish the seeds' true values",
        help_text="With them anyone can check the scoring, but the seeds can never test an expert "
        "again. Without them the scores go out as given, which can narrow a value down. The "
        "answers to a seed whose value lies outside every expert's range are then left out too.",
    )

    def __init__(self, has_seeds: bool = False, **options: Any) -> None:
        super().__init__(**options)
        if not has_seeds:
            del self.fields["true_values"]

    def metadata(self) -> Metadata:
        given = self.cleaned_data
        return Metadata(
            title=given["title"],
            creators=tuple(map(parse_creator, filter(clean, given["creators"].splitlines()))),
            description=given["description"].replace("\r\n", "\n"),
            keywords=tuple(given["keywords"].replace("，", ",").split(",")),
            licence=given["licence"],
            doi=parse_doi(given["doi"]),
        )


def form_values(metadata: Metadata) -> dict[str, str]:
    """An earlier version's description, to start the next from. A DOI belongs to one version."""
    return {
        "title": metadata.title,
        "creators": "\n".join(creator.line for creator in metadata.creators),
        "description": metadata.description,
        "keywords": ", ".join(metadata.keywords),
        "licence": metadata.licence,
    }


class WithdrawalForm(forms.Form):
    reason = LineField(max_length=500, help_text="It is shown on the version's public page.")


class DatasetFileForm(forms.Form):
    file = UploadField(label="The dataset's zip file")
