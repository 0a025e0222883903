"""An entered result at the desk, from a new card to its reviewer."""

import io

import pytest
import yaml

from tests.desk.clerk import Clerk
from tests.desk.reviewing import FIRST, SharedLab, start_lab, words
from tests.desk.running import Running
from tests.fixtures.entered import DAY, METHOD, PROTOCOL, add_entered


def test_a_result_is_entered_for_a_new_card_and_then_the_next_of_its_type(lab):
    add_entered(lab, "earlier", day="2025-01-10", protocol_number="7/2025")
    clerk = Clerk(lab.root)
    clerk.open(f"/card?procedure=*&day={DAY}")
    card = {"name": "Meter", "type": "M", "serial": "5", "method": METHOD, "interval_months": "24"}
    assert "Nothing is computed here" in clerk.press("Start a verification", **card)
    assert clerk.page.xpath("//select[@name='conclusion']/option[@selected]/@value") == [""]
    address = clerk.address.rstrip("?")
    key = address.removeprefix("/sessions/")

    typed = {"conditions.temperature": "20", "conditions.humidity": "50", "conditions.pressure": "100"}
    with Running(lab.root) as desk:
        assert desk.type(key, fields=typed | {"standards.standard_1": "gauge-10", "conclusion": "fit"}) == 200
    clerk.open(address)
    assert clerk.link("The protocol").endswith("#attachments")
    clerk.client.post(f"{address}/attachments", data={"file": (io.BytesIO(PROTOCOL), "scan.pdf")})
    session = lab.session(lab.root / "measurements" / key)
    assert (session["accepted"], session["computed"], session["protocol_number"]) == (True, False, "8/2025")
    assert "The result is entered, not computed. Protocol: scan.pdf" in clerk.open(f"{address}/documents")
    assert "Protocol No. 8/2025: M № 5" in clerk.open("/instruments?find=8/2025")
    assert f"{METHOD}2" in clerk.open("/matters")

    clerk.open(f"{address}/next")
    clerk.press("Start", serial="6")
    folder = lab.root / "measurements" / clerk.address.rstrip("?").removeprefix("/sessions/")
    following = yaml.safe_load((folder / "session.yaml").read_bytes())
    assert (following["method"], following["protocol_number"]) == (METHOD, "9/2025")
    assert following["standards"] == {"standard_1": "gauge-10"}
    assert "conclusion" not in following
    assert not (folder / "attachments").exists()


@pytest.mark.slow
def test_a_reviewer_must_open_it_and_has_its_protocol(tmp_path):
    shared = SharedLab(start_lab(tmp_path))
    add_entered(shared.lab, verifier=FIRST)
    assert "sent for review" in words(shared.first.press(f"/sessions/meter/{DAY}/documents", "Send for review"))
    listing = shared.head.open("/review/list")
    assert "is not computed" in words(listing)
    assert not listing.xpath("//tbody//input[@type='checkbox']")
    (address,) = shared.head.request("meter-1").xpath("//p[contains(@class, 'pv-protocol')]/a/@href")
    assert shared.head.client.get(address).data == PROTOCOL
    assert "Approved, and in force" in shared.head.approve("meter-1")
