import pytest


@pytest.mark.own_database
def test_it_gets_a_job_routes_a_tab_downloads_and_the_api(installation):
    found = installation.call("tests.extending.counting:try_it_out")
    assert found["api"]["result"]["likely"] == ["a", "c"]
    assert found["api"]["settings"] == {"above": 0.1}
    assert found["api"]["result"]["origins"]["b"]["kind"] == "typed"
    assert "The kind paths does not take above" in found["refused"]
    assert "2 events are likely." in found["page"]
    assert 'aria-current="page">Likely-events</a>' in found["page"]
    assert "2 events are likely." in found["overview"]
    assert found["table"] == "id\na\nc\n"
