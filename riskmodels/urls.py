from django.urls import include, path

from riskmodels.views import dashboard, paths, versions

study_patterns = [
    path("", dashboard.overview, name="study"),
    path("model/", versions.model_page, name="model"),
    path("model/import/", versions.import_model, name="import-model"),
    path("paths/", paths.result, name="paths"),
    path("paths/new/", paths.new, name="new-paths"),
    path("paths/launch/", paths.launch, name="launch-paths"),
    path("paths/<int:number>/", paths.result, name="paths-result"),
    path("paths/<int:number>.<slug:extension>", paths.paths_table, name="paths-table"),
]

urlpatterns = [
    path("", dashboard.dashboard, name="dashboard"),
    path("studies/<int:study_id>/", include(study_patterns)),
]
