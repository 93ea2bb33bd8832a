from django.urls import include, path

from elicitation.views import (
    comparison_imports,
    comparisons,
    estimates,
    events,
    observations,
    public,
    publishing,
    rates,
    scale_checks,
)

study_patterns = [
    path("responses/comparisons/", comparison_imports.upload, name="import-comparisons"),
    path("responses/comparisons/review/", comparison_imports.review, name="review-comparisons"),
    path("rates/", rates.rates, name="rates"),
    path("rates/method/", rates.method, name="method"),
    path("rates/compare/", comparisons.compare, name="compare"),
    path("rates/counts/", observations.count_list, name="observations"),
    path("rates/counts.<slug:extension>", observations.download, name="observations-table"),
    path("rates/counts/import/", observations.import_table, name="import-observations"),
    path("rates/counts/remove/", observations.remove, name="remove-observations"),
    path("rates/counts/log/<int:slot>/", observations.log, name="log-count"),
    path("rates/<int:number>/", rates.rates, name="rate-set"),
    path("rates/<int:number>.<slug:extension>", rates.rates_table, name="rates-table"),
    path("rates/<int:number>/events/<int:position>/", events.event, name="event"),
    path("rates/<int:number>/subgroups/", comparisons.subgroups, name="subgroups"),
    path("rates/<int:number>/scale/", scale_checks.scale_check, name="scale-check"),
    *estimates.patterns,
    path("datasets/", publishing.version_list, name="study-datasets"),
    path("datasets/publish/<int:number>/", publishing.publish, name="publish"),
    path("datasets/withdraw/<int:number>/", publishing.withdraw, name="withdraw-dataset"),
    path("datasets/<int:number>.zip", publishing.download_version, name="download-dataset"),
    path("datasets/import/", publishing.import_dataset, name="import-dataset"),
]
version_patterns = [
    path("", public.version_page, name="dataset-version"),
    path("extend/", public.extend, name="extend-dataset"),
    path("<str:name>", public.file, name="dataset-file"),
]

urlpatterns = [
    path("datasets/", public.catalogue, name="datasets"),
    path("datasets/<int:dataset_id>/", public.latest, name="dataset"),
    path("datasets/<int:dataset_id>/v<int:number>/", include(version_patterns)),
    path("studies/<int:study_id>/", include(study_patterns)),
]
