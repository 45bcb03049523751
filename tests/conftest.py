import shutil
import warnings

import pytest
from hypothesis import HealthCheck, settings

import outrider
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


@pytest.fixture
def worked_example():
    """The paper's Figure 1: small enough to check by hand."""
    return outrider.read(ROOT / "examples/worked-example.json").scenario()


@pytest.fixture(scope="session")
def demo_files(tmp_path_factory):
    from outrider.generators.demo_region import demo_files

    folder = tmp_path_factory.mktemp("demo")
    for name, content in demo_files().items():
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
def page(browser):
    """A page that notes every request and every error."""
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    opened = context.new_page()
    opened.set_default_timeout(120_000)
    opened.requested, opened.errors = [], []
    opened.on("request", lambda request: opened.requested.append(request.url))
    opened.on("console", lambda line: line.type == "error" and opened.errors.append(line.text))
    opened.on("pageerror", lambda error: opened.errors.append(str(error)))
    opened.on("dialog", lambda dialog: opened.errors.append("a script ran: " + dialog.message))
    yield opened
    context.close()
