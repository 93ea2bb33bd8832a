"""A study's side of its datasets."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from elicitation.files.datasets.privacy import exposure_warning
from elicitation.files.snapshots import thaw
from elicitation.publishing_forms import DatasetFileForm, PublishForm, WithdrawalForm, form_values
from elicitation.services import datasets, rate_sets
from elicitation.services.dataset_contents import check_unchanged
from likelypath.addresses import site_address
from likelypath.models import Job, Role, Study
from likelypath.services.jobs import enqueue
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import bind, download, form_page


@study_view(get=Role.VIEWER)
def version_list(request: MemberRequest, study: Study) -> HttpResponse:
    rate_set = rate_sets.latest_rate_set(study)
    context = {
        "versions": datasets.versions_of(study),
        "rate_set": rate_set,
        "has_dataset": rate_set and datasets.has_dataset(rate_set),
    }
    return render(request, "elicitation/versions.html", context)


@study_view(get=Role.VIEWER)
def download_version(request: MemberRequest, study: Study, number: int) -> HttpResponse:
    version = get_object_or_404(datasets.versions_of(study), number=number)
    content = get_object_or_404(version.files, name=datasets.ZIP).content
    return download(bytes(content), f"{study.title} dataset {number}", "zip")


@study_view(get=Role.OWNER, post=Role.OWNER)
def publish(request: MemberRequest, study: Study, number: int) -> HttpResponse:
    rate_set = get_object_or_404(study.rate_sets, number=number)
    datasets.check_publishable(rate_set)
    check_unchanged(rate_set)
    exposure = exposure_warning(thaw(rate_set.inputs))
    last = datasets.versions_of(study).first()
    initial = form_values(last.metadata) if last else {"title": study.title}
    has_seeds = bool(rate_set.estimates and rate_set.estimates.is_seed.any())
    form = bind(
        request,
        PublishForm,
        has_seeds=has_seeds,
        initial={**initial, "totals_only": bool(exposure)},
    )

    def save() -> Job:
        site, totals_only = site_address(request), form.cleaned_data["totals_only"]
        true_values = form.cleaned_data.get("true_values", False)
        return datasets.request_publication(
            rate_set, request.user, form.metadata(), totals_only, site, true_values
        )

    return form_page(
        request,
        form,
        save,
        "elicitation/publish.html",
        rate_set=rate_set,
        exposure=exposure,
        needs_unit=datasets.needs_unit(rate_set),
        current=rate_sets.is_current(rate_set, study.questionnaire),
        back=study.url("study-datasets"),
    )


@study_view(get=Role.OWNER, post=Role.OWNER)
def withdraw(request: MemberRequest, study: Study, number: int) -> HttpResponse:
    version = get_object_or_404(datasets.versions_of(study), number=number)
    form = bind(request, WithdrawalForm)
    return form_page(
        request,
        form,
        lambda: datasets.withdraw(version, form.cleaned_data["reason"]),
        heading=f"Withdraw version {number}",
        lead="Its files are deleted for good. Its page stays, with your reason, so that citations "
        "still lead somewhere. Copies that people have downloaded are beyond reach.",
        submit="Withdraw",
        danger=True,
        back=study.url("study-datasets"),
    )


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def import_dataset(request: MemberRequest, study: Study) -> HttpResponse:
    form = bind(request, DatasetFileForm)

    def save() -> Job:
        files = {"file": form.cleaned_data["file"]}
        return enqueue(datasets.IMPORT_DATASET, study, request.user, {}, files, request.path)

    return form_page(
        request,
        form,
        save,
        heading="Start from a dataset",
        lead="A study without questions takes the dataset's questionnaire, method, answers and "
        "counts. You can then invite more experts.",
        submit="Import",
        back=study.url("study-datasets"),
    )
