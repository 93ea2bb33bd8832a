"""A study's model, as a series of versions that never change."""

from collections import Counter
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from likelypath.models import Study
from likelypath.services import audit
from likelypath.services.jobs import JobKind
from likelypath.services.studies import lock_study
from likelypath.tables.source import Source
from likelypath.text import counted
from riskmodels.files.reading import read_model
from riskmodels.files.storage import dump_model
from riskmodels.methods.drafts import Draft
from riskmodels.methods.networks import Network
from riskmodels.methods.trees import BASIC, CONSEQUENCE, GATES, Tree
from riskmodels.models import ModelVersion

IMPORT_MODEL = JobKind("riskmodels.import_model", "Import a model")


def current_version(study: Study) -> ModelVersion | None:
    return study.model_versions.order_by("number").last()


def prepare_version(
    study: Study, model: Draft | Network, origin: str, user: User | None
) -> ModelVersion:
    if isinstance(model, Draft):
        nouns = {BASIC: "basic event", **dict.fromkeys(GATES, "gate"), CONSEQUENCE: "consequence"}
        counts = Counter(nouns.get(event.kind) for event in model.events.values())
        kind = ModelVersion.Kind.BOW_TIE if counts["consequence"] else ModelVersion.Kind.TREE
        present = (noun for noun in dict.fromkeys(nouns.values()) if counts[noun])
        summary = ", ".join(counted(counts[noun], noun) for noun in present) or "No events"
    else:
        kind = ModelVersion.Kind.NETWORK
        summary = f"{counted(len(model.ids), 'node')}, {counted(len(model.tails), 'edge')}"
    content = dump_model(model)
    return ModelVersion(
        study=study, kind=kind, origin=origin[:255], content=content, summary=summary, user=user
    )


def read_version(
    study: Study,
    source: Source,
    nodes: Source | None = None,
    user: User | None = None,
    top: str = "",
) -> tuple[ModelVersion, list[str]]:
    """A file's model as a version that is yet to be stored, and notes on how it was read."""
    model, notes = read_model(source, nodes, top)
    stored = Draft(model.events, top and model.top) if isinstance(model, Tree) else model
    return prepare_version(study, stored, source.name, user), notes


@transaction.atomic
def store_version(version: ModelVersion) -> None:
    lock_study(version.study)
    version.number = version.study.model_versions.count() + 1
    version.save()
    audit.record(version.study, f"Saved version {version.number} of the model: {version.origin}.")


def copy_model(study: Study, original: Study, **signal: Any) -> None:
    if version := current_version(original):
        version.refresh_from_db(fields=["content"])
        version.pk, version.study = None, study
        store_version(version)
