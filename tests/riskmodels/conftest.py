import pytest


@pytest.fixture
def edit(admin, study):
    def post(query, route="edit-event", **fields):
        return admin.post(f"{study.url(route)}?{query}", fields, follow=True).text

    return post
