"""What the state register takes beyond a procedure's own standards, as the desk asks for it."""

import yaml

from tests.desk.running import Running
from tests.fixtures.instruments import pneumatic
from tests.support import exact


def test_a_reference_material_and_a_further_method_are_chosen_on_the_draft(lab):
    folder = lab.add(pneumatic(exact()))
    lab.standard("material")
    chosen = {"standards.other_2": "material", "uses_calibration": "true", "other_method": "simulation"}
    with Running(lab.root) as desk:
        page = desk.text("sessions/item/2025-06-10")
        assert all(f'name="{name}"' in page for name in chosen)
        assert desk.type("item/2025-06-10", fields=chosen) == 200
    session = yaml.safe_load((folder / "session.yaml").read_bytes())
    assert session["standards"]["other_2"] == "material"
    assert (session["uses_calibration"], session["other_method"]) == (True, "simulation")
    assert lab.session(folder)["accepted"]
