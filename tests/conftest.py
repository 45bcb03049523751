import gc
import os
import shutil
import time
import warnings

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings

import outrider
from tests.support.demo import plain_demo_files
from tests.support.laptop import Laptop
from tests.support.paths import ROOT
from tests.support.seeds import EXAMPLES

settings.register_profile(
    "quick",
    max_examples=EXAMPLES,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

# Two test processes fill two cores, so the libraries' own threads in their children would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses by the marks
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames or is_hypothesis_test(item.obj):
            item.add_marker(pytest.mark.slow)
    # The longest tests come first, so that no process waits for them at the end.
    items.sort(key=lambda item: item.path.name != "test_whole_mission.py")


def pytest_collection_finish():
    """What is there by now lives for good, so the collector need not go through it again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def laptop(monkeypatch):
    monkeypatch.setattr(time, "time", clock := Laptop())
    return clock


@pytest.fixture
def no_figures(monkeypatch):
    """They take most of a small study's time."""
    monkeypatch.setattr("outrider.studies.page.plots", lambda *_: ())


@pytest.fixture
def worked_example():
    """The paper's Figure 1: small enough to check by hand."""
    return outrider.read(ROOT / "examples/worked-example.json").scenario()


@pytest.fixture(scope="session")
def demo_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    for name, content in plain_demo_files().items():
        (folder / name).write_text(content)
    return folder


@pytest.fixture
def read_text(tmp_path):
    """Read a file with this content, without the warnings."""

    def read(name, content, **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", outrider.InputWarning)
            return outrider.read(path, **options)

    return read


@pytest.fixture(scope="session")
def browser():
    path = (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    )
    if path is None:
        pytest.skip("Chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture
def screen():
    """The browser's window. A test may ask for others by parametrizing this."""
    return {"viewport": {"width": 1280, "height": 900}}


@pytest.fixture
def page(browser, screen):
    """A page that notes every request and every error."""
    context = browser.new_context(**screen)
    opened = context.new_page()
    opened.set_default_timeout(120_000)
    opened.requested, opened.errors = [], []
    opened.on("request", lambda request: opened.requested.append(request.url))
    opened.on("console", lambda line: line.type == "error" and opened.errors.append(line.text))
    opened.on("pageerror", lambda error: opened.errors.append(str(error)))
    opened.on("dialog", lambda dialog: opened.errors.append("a script ran: " + dialog.message))
    yield opened
    context.close()
