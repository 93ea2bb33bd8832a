from functools import cached_property

from django.db import models
from django.urls import reverse

from elicitation.files.datasets.metadata import Metadata
from elicitation.files.datasets.storage import PREVIEW, Preview, load_metadata
from likelypath.models import Study


class Dataset(models.Model):
    """A study's series of published versions. Its pages outlive the study."""

    study = models.OneToOneField(Study, models.SET_NULL, null=True, related_name="dataset")

    def __str__(self) -> str:
        return f"Dataset {self.pk}"


class DatasetVersion(models.Model):
    """It never changes, except that it can be withdrawn. ``preview`` is what its page shows."""

    dataset = models.ForeignKey(Dataset, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    stored_metadata = models.JSONField()
    stored_preview = models.JSONField()
    search_text = models.TextField()
    elsewhere = models.BooleanField(
        default=False, help_text="It came in an archive, and is not public."
    )
    withdrawal = models.TextField(blank=True, help_text="Why it was withdrawn, if it was.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["dataset", "number"], name="one_version_a_number")
        ]

    def __str__(self) -> str:
        return f"Version {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("dataset-version", args=[self.dataset_id, self.number])

    @property
    def metadata(self) -> Metadata:
        return load_metadata(self.stored_metadata)

    @cached_property
    def preview(self) -> Preview:
        """A withdrawn version has none."""
        return PREVIEW.read(self.stored_preview)


class DatasetFile(models.Model):
    version = models.ForeignKey(DatasetVersion, models.CASCADE, related_name="files")
    name = models.CharField(max_length=40)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name
