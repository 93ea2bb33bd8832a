"""Matches by id become links, and the last advice's costs and criteria become the study's own.

Stored versions and analyses stay as they are: a model that changes gets a further version.
Analyses that are still to run take that version, and their costs and criteria are the latest.
"""

from typing import Any

from django.db import migrations

from riskmodels.files.storage import dump_model, load_draft
from riskmodels.methods.editing.drafts import Draft
from riskmodels.methods.editing.links import UPGRADE_ORIGIN, make_matches_explicit

ADVISE = "riskmodels.advise"
ANALYSES = (
    ADVISE,
    "riskmodels.work_out_risk",
    "riskmodels.find_paths",
    "riskmodels.compare_scenarios",
)


def unfinished_jobs(apps: Any, *tasks: str) -> Any:
    jobs = apps.get_model("likelypath", "Job").objects
    return jobs.filter(task__in=tasks, state__in=("queued", "running")).order_by("pk")


def make_links_explicit(apps: Any, schema_editor: Any) -> None:
    versions = apps.get_model("riskmodels", "ModelVersion").objects
    questions = apps.get_model("surveys", "Question").objects
    rate_sets = apps.get_model("elicitation", "RateSet").objects.filter(variant=False)
    for study in set(versions.values_list("study", flat=True)):
        version = versions.filter(study=study).order_by("number").last()
        model = load_draft(version.content)
        if not isinstance(model, Draft):
            continue
        codes = list(questions.filter(questionnaire__study=study).values_list("code", flat=True))
        rate_set = rate_sets.filter(study=study).order_by("revision", "number").last()
        records = rate_set.records if rate_set else []
        rated = [record["event"] for record in records if record["rate"] is not None]
        explicit = make_matches_explicit(model, codes, rated)
        if explicit != model:
            versions.create(
                study_id=study,
                number=version.number + 1,
                kind=version.kind,
                origin=UPGRADE_ORIGIN,
                content=dump_model(explicit),
                summary=version.summary,
            )


def move_jobs_to_the_linked_model(apps: Any, schema_editor: Any) -> None:
    versions = apps.get_model("riskmodels", "ModelVersion").objects
    for job in unfinished_jobs(apps, *ANALYSES):
        job.parameters["version"] = versions.filter(study=job.study_id).latest("number").pk
        job.save(update_fields=["parameters"])


def keep_advice_settings(apps: Any, schema_editor: Any) -> None:
    advice = apps.get_model("riskmodels", "Analysis").objects.filter(kind="advice")
    last = dict(advice.order_by("number").values_list("study", "settings"))
    for job in unfinished_jobs(apps, ADVISE):
        last[job.study_id] = job.parameters["settings"]
    for study, settings in last.items():
        own = {
            key: settings[key] for key in ("budget", "measures", "tolerability") if key in settings
        }
        if own:
            apps.get_model("riskmodels", "AdviceSettings").objects.create(study_id=study, **own)


class Migration(migrations.Migration):
    dependencies = [
        ("elicitation", "0001_initial"),
        ("likelypath", "0001_initial"),
        ("riskmodels", "0002_advice_settings"),
        ("surveys", "0001_initial"),
    ]
    # That one renames the rate sets' records.
    run_before = [("elicitation", "0003_mark_stored_json")]

    operations = [
        migrations.RunPython(make_links_explicit),
        migrations.RunPython(move_jobs_to_the_linked_model),
        migrations.RunPython(keep_advice_settings),
    ]
