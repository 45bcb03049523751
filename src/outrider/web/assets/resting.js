// Keeps a tap from recording what nobody has said. A control that records or removes something rests when it
// has just moved or changed its meaning, and when it has come under a finger that has just tapped.
"use strict";

const MOVED_MS = 1000, TAPPED_MS = 2000, FINGER_PX = 20;
const RECORDING = "[data-enter], [data-records]";
let lastTap = { until: 0 };

function isUnderFinger(control) {
  const { left, right, top, bottom } = control.getBoundingClientRect(), { x, y, until } = lastTap;
  return performance.now() < until && Math.max(left - x, x - right, top - y, y - bottom) < FINGER_PX;
}

const rests = (control) => control.hasAttribute("data-busy") || performance.now() < control.restsUntil || isUnderFinger(control);

function showResting() {
  for (const control of document.querySelectorAll(RECORDING)) control.setAttribute("aria-disabled", rests(control));
}

// Makes a change to the screen, keeps the focus, and lets the controls that it has moved rest.
function steadily(change) {
  const controls = () => [...document.querySelectorAll(RECORDING)];
  const aim = (control) => `${control.dataset.enter ?? control.dataset.do} ${Math.round(control.getBoundingClientRect().top)}`;
  const before = new Map(controls().map((control) => [control, aim(control)]));
  const focused = document.activeElement, pane = focused.closest("section, #latest");
  change();
  if (document.activeElement !== focused && document.activeElement === document.body) (focused.isConnected ? focused : pane)?.focus({ preventScroll: true });
  for (const control of controls()) if (before.get(control) !== aim(control)) control.restsUntil = performance.now() + MOVED_MS;
  showResting();
  setTimeout(showResting, MOVED_MS + 10);
}

// This sees every click before the control does. One by a key has no `detail`, and no place.
document.addEventListener("click", (event) => {
  const control = event.target.closest(RECORDING);
  if (control?.getAttribute("aria-disabled") === "true") {
    event.preventDefault();
    event.stopPropagation();
  }
  // A tap that is ignored counts too, so that a whole burst of taps records one thing at most.
  if (event.detail && !event.target.matches("input")) {
    lastTap = { x: event.clientX, y: event.clientY, until: performance.now() + TAPPED_MS };
    setTimeout(showResting, TAPPED_MS + 10);
  }
}, true);
// Keys cannot miss their control, so they need not wait for a tap to pass.
document.addEventListener("keydown", () => {
  lastTap = { until: 0 };
  showResting();
}, true);
for (const name of ["click", "input", "resize"]) addEventListener(name, showResting); // once the page has acted on it
