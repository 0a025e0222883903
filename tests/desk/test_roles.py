"""Every route against every role."""

from poverka.desk.access import rule_of
from poverka.desk.app import application
from poverka.desk.state import Desk
from tests.desk.signed_in import SharedDesk


def test_every_route_says_whom_it_serves(lab):
    app = SharedDesk(lab.root).app
    assert [endpoint for endpoint, view in app.view_functions.items() if rule_of(view) is None] == []


def test_a_route_that_does_not_say_is_refused_even_on_ones_own_desk(tmp_path):
    app = application(Desk(tmp_path, "en"))
    app.add_url_rule("/forgotten", "forgotten", lambda: "served")
    answer = app.test_client().get("/forgotten")
    assert answer.status_code == 403
    assert "served" not in answer.text
