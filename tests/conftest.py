import gc
import os
import shutil
import sys
import sysconfig
import time
from datetime import datetime, timedelta

import pytest
from hypothesis import HealthCheck, settings
from playwright.sync_api import sync_playwright

from poverka.site.build import publisher
from tests.fixtures import synthetic
from tests.support import Bench

# The first is Chromium without its own windows and toolbars, which take half of its time in a test.
BROWSERS = ("chromium-headless-shell", "chromium", "google-chrome", "chromium-browser")
LONGEST_RUN = timedelta(hours=1)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

for name in [name for name in os.environ if name.startswith("GIT_") and name != "GIT_SSL_CAINFO"]:
    del os.environ[name]  # set when the tests run from a hook; they would point git at this repository
os.environ |= {
    "POVERKA_LANG": "en",
    "POVERKA_DEBUG": "1",
    "OPENBLAS_NUM_THREADS": "1",  # the tests' own processes already use every core
    "RAYON_NUM_THREADS": "1",
    "GIT_CONFIG_GLOBAL": os.devnull,
    "GIT_CONFIG_NOSYSTEM": "1",
    "GIT_AUTHOR_NAME": "Verifier",
    "GIT_AUTHOR_EMAIL": "verifier@example.invalid",
    "GIT_COMMITTER_NAME": "Verifier",
    "GIT_COMMITTER_EMAIL": "verifier@example.invalid",
    "PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"],
}


def pytest_configure():
    """A run that would last past midnight keeps the time of an hour ago, so that today is one day for all of it."""
    now = datetime.now().astimezone()
    if hasattr(time, "tzset") and (now + LONGEST_RUN).date() != now.date():
        minutes_west = (LONGEST_RUN - now.utcoffset()) // timedelta(minutes=1)
        hours, minutes = divmod(abs(minutes_west), 60)
        os.environ["TZ"] = f"EARLIER{'-' if minutes_west < 0 else '+'}{hours}:{minutes:02}"
        time.tzset()


def pytest_collection_finish():
    """Search for cycles as seldom as the `poverka` program does, and never among the tests themselves."""
    gc.freeze()
    gc.set_threshold(100_000, 10, 10)


@pytest.fixture(scope="session", autouse=True)
def small_sites_in_one_process():
    """Other processes would only cost their start, since no core is idle. A test that wants them gives `--jobs`."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(publisher, "PARALLEL_WITH_PDFS_FROM", sys.maxsize)
        yield


@pytest.fixture
def lab(tmp_path):
    """A lab with standards and no instruments, in a folder whose name has a space and Cyrillic."""
    synthetic.start_lab(tmp_path / "моя лаборатория")
    return Bench(tmp_path / "моя лаборатория")


@pytest.fixture
def demo(tmp_path):
    return Bench.demo(tmp_path / "demo")


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The demo lab in git, with its whole site. Tests only read it."""
    bench = Bench.demo(tmp_path_factory.mktemp("built") / "demo")
    bench.commit()
    bench.ok("build", "--as-of", "2026-12-21", "--jobs", "1")
    return bench


@pytest.fixture(scope="module")
def browser():
    installed = filter(None, map(shutil.which, BROWSERS))
    chromium = os.environ.get("POVERKA_BROWSER") or next(installed, None)
    if not chromium:
        assert not os.environ.get("POVERKA_REQUIRE_BROWSER"), "Chromium is required here"
        pytest.skip("no Chromium on PATH or in POVERKA_BROWSER, so the site is not tested in a browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking", "--disable-component-update"]
        )
