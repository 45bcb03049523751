"""How soon the console can be used, and how soon it shows an entry, with 4,000 villages on roads."""

import shutil
import tempfile
import warnings
from pathlib import Path
from statistics import median

import numpy as np
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.roads import SIDE, write_country
from outrider import Mission
from tests.support.pages import DESK
from tests.support.server import running_server

VILLAGES, DAMAGED, ENTRIES = 4000, 300, 12

# Milliseconds from the request for the page to the frames that show these.
LOADING = """window.loading = (async () => {
    const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    const until = async (holds) => {
        do await painted(); while (!holds());
        await painted();
        return performance.now();
    };
    const needed = [".card button.damaged", "#radio li", "#waiting li", "#map .cluster"];
    const usable = await until(() => needed.every((selector) => document.querySelector(selector)));
    return [usable, await until(() => map.roads && document.querySelector(".vehicle"))];
})()"""
# Milliseconds from the press to the frame that shows the entry, and to the one with its orders.
PRESS = """async (press) => {
    const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    const rested = () => document.querySelector(".card button.damaged:not([aria-disabled=true])");
    while (press === "tap" && !rested()) await painted();
    const began = performance.now();
    if (press === "tap") rested().click();
    else byId("line").dispatchEvent(new KeyboardEvent("keydown", { key: "Enter" }));
    if (!byId("latest").textContent.startsWith("Sending")) throw new Error("not shown");
    await painted();
    const shown = performance.now() - began;
    while (outbox.waiting.length) await painted();
    return [shown, performance.now() - began];
}"""
KEYSTROKE = """async () => {
    const began = performance.now();
    byId("line").dispatchEvent(new Event("input"));
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - began;
}"""


def start(folder: Path) -> Mission:
    write_country(folder)
    spots = np.random.default_rng(0).random((VILLAGES + 1, 2)) * (SIDE - 1) / 200 + (45, 10)
    lines = [
        f"Village {n},{lat:.5f},{lon:.5f},{20 + n % 900}" for n, (lat, lon) in enumerate(spots)
    ]
    (folder / "many.csv").write_text("\n".join(["name,lat,lon,people", *lines]))
    known = [f"Village {n},damaged" for n in range(1, DAMAGED + 1)]
    (folder / "known.csv").write_text("\n".join(["village,status", *known]))
    return Mission.start(
        folder / "many.csv",
        folder / "op.db",
        roads=folder / "roads.osm.pbf",
        known=folder / "known.csv",
        depot="Village 0",
        trucks=6,
        drones=4,
        drone_endurance=35,
        service_time=15,
        objective="waiting",
    )


def load(browser: Browser, address: str) -> tuple[Page, float, float]:
    """Open the console, and return its page and two times in seconds.

    The first is until the orders, the cards and the villages are there, and the second until all
    is.
    """
    page = browser.new_context(**DESK).new_page()
    page.add_init_script(LOADING)
    page.goto(address)
    usable, whole = page.evaluate("loading")
    return page, usable / 1000, whole / 1000


def summed_up(label: str, seconds: list[float]) -> None:
    print(f"{label}: median {median(seconds):.2f} s, slowest {max(seconds):.2f} s")


def main(folder: Path) -> None:
    mission = start(folder)
    print(f"{len(mission.status().villages):,} villages, of which {DAMAGED} wait")
    with sync_playwright() as playwright, running_server(mission.path) as address:
        browser, loads = playwright.chromium.launch(executable_path=shutil.which("chromium")), []
        for _ in range(5):
            if loads:
                loads[-1][0].context.close()
            loads.append(load(browser, address))
        pages, usable, routes = zip(*loads, strict=True)
        print(f"usable, straight after the server's start: {usable[0]:.2f} s")
        summed_up("usable", list(usable))
        summed_up("routes and roads drawn", list(routes))
        page, entries, keys = pages[-1], [], []
        for number in range(ENTRIES):
            if number % 2:
                page.fill("#line", f"village {DAMAGED + number} damaged")
                keys.append(page.evaluate(KEYSTROKE) / 1000)
            entries.append(page.evaluate(PRESS, "line" if number % 2 else "tap"))
            page.wait_for_timeout(2500)
        shown, ordered = (list(column) for column in np.transpose(entries) / 1000)
        summed_up("a keystroke's preview", keys)
        summed_up("an entry shown", shown)
        summed_up("its orders shown", ordered)
        print(f"orders over entry: {median(ordered) / median(shown):.0f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
