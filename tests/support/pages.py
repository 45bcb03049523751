"""Users of a page, and what must hold on each of its screens."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

DESK = {"viewport": {"width": 1440, "height": 900}}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
on_desk_and_phone = pytest.mark.parametrize("screen", [DESK, PHONE], ids=["desk", "phone"])
JARGON = re.compile(r"α|--\w|adaptive|policy|makespan|objective|Input should|undefined|null|NaN")

expect.set_options(timeout=120_000)


def serious_faults(page):
    found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    return [
        (violation["id"], [node["target"] for node in violation["nodes"]])
        for violation in found
        if violation["impact"] in ("serious", "critical")
    ]


def overflow(page):
    """Return the pixels by which the page as a whole is wider and higher than the window."""
    size = page.viewport_size
    width, height = page.evaluate("[document.body.scrollWidth, document.body.scrollHeight]")
    return max(0, width - size["width"]), max(0, height - size["height"])


def check_screen(page):
    assert serious_faults(page) == []
    assert overflow(page) == (0, 0)
    assert JARGON.findall(page.inner_text("body")) == []


def settle(page):
    """Wait until the server has taken every entry, and its orders are shown."""
    page.wait_for_function("() => !outbox.waiting.length")


def send(page, line):
    page.fill("#line", line)
    page.keyboard.press("Enter")


def button(page, name):
    return page.get_by_role("button", name=name, exact=True).first


def press(page, name):
    button(page, name).click()


def middle_of(control):
    """Return where to tap a control, once it is in sight and takes a tap."""
    control.click(trial=True)
    box = control.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def tap_twice(page, spot, seconds_apart=0.0):
    """Tap a spot twice, whatever lies there by then: with a finger on a phone, or else the mouse."""
    tap = page.touchscreen.tap if page.viewport_size == PHONE["viewport"] else page.mouse.click
    tap(*spot)
    page.wait_for_timeout(1000 * seconds_apart)
    tap(*spot)


class Keyboard:
    """Reaches everything with Tab, and never touches the mouse."""

    def __init__(self, page):
        self.page = page
        # Playwright starts to catch file choosers in the background, which a key press can outrun.
        page.on("filechooser", lambda chooser: None)

    def reach(self, control):
        expect(control).to_be_enabled()
        way = control.evaluate(
            "node => node.compareDocumentPosition(document.activeElement) & 4 ? 'Shift+Tab' : 'Tab'"
        )
        for _ in range(100):
            if control.evaluate("node => node === document.activeElement"):
                return
            self.page.keyboard.press(way)
        raise AssertionError(f"Tab does not lead to {control}")

    def press(self, control):
        self.reach(control)
        self.page.keyboard.press("Enter")

    def write(self, control, text):
        self.reach(control)
        self.page.keyboard.press("Control+a")
        self.page.keyboard.insert_text(text)

    def choose(self, control, text):
        self.reach(control)
        # One key, since the page may put a new list in this one's place before a second arrives.
        self.page.keyboard.press(text[0])

    def upload(self, control, path):
        self.reach(control)
        with self.page.expect_file_chooser() as chooser:
            self.page.keyboard.press("Space")
        chooser.value.set_files(path)


class Finger:
    def __init__(self, page):
        self.page = page

    def press(self, control):
        control.tap()

    def write(self, control, text):
        control.fill(text)

    def choose(self, control, text):
        control.select_option(text)

    def upload(self, control, path):
        control.set_input_files(path)
