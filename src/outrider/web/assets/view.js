// Shows what the server holds.
"use strict";

let map = null, view = { stage: "loading" };
const reportForm = byId("report"), closureForm = byId("closure");

const anyHeld = () => view.status.orders.some((order) => order.action === "hold");

function options(names, none) {
  const list = names.map((name) => new Option(name, name));
  return none ? [new Option(none, ""), ...list] : list;
}

function fillSelect(select, names, none) {
  const chosen = select.value;
  select.replaceChildren(...options(names, none));
  if (names.includes(chosen)) select.value = chosen;
}

function showList(box, lines) {
  box.replaceChildren(element("ul", "", ...lines.map((line) => element("li", "", line))));
  box.hidden = !lines.length;
}

function showStage(stage) {
  byId("setup").hidden = stage !== "empty";
  byId("operation").hidden = stage === "empty";
  for (const name of ["draft", "running"]) {
    for (const part of document.querySelectorAll(`.${name}`)) part.hidden = stage !== name;
  }
}

async function loadMap() {
  const region = await ask("/page/map");
  if (map) map.map.remove();
  map = new RegionMap(byId("map"), region, pickVillage);
  map.map.on("click", pickSpot);
  byId("summary").textContent = `${region.summary}.`;
  byId("places").replaceChildren(...options(region.places.map((place) => place.id)));
  for (const part of document.querySelectorAll(".with-roads")) part.hidden = !region.has_roads;
}

function showVillages() {
  map.setVillages((_, id) => view.status.villages[id], reportForm.village.value);
}

function orderRow(order, number) {
  const changed = view.stage === "running" && view.status.changed.includes(order.vehicle);
  let words = view.words[number];
  if (order.next !== null && view.stage === "running") {
    words = element("a", "", words);
    words.href = "#report";
    words.addEventListener("click", (event) => {
      event.preventDefault();
      pickVillage(order.next, order.vehicle);
    });
  }
  const later = order.stops.length ? element("div", "soft", `then ${order.stops.slice(0, 2).join(", ")}${order.stops.length > 2 ? ", …" : ""}`) : "";
  const radioed = element("button", "", "Radioed");
  radioed.setAttribute("aria-label", `Radioed to ${order.vehicle}`);
  radioed.addEventListener("click", () => send("/api/radioed", { vehicle: order.vehicle, number: order.number }));
  const numbered = view.numbered[order.vehicle], sign = numbered === order.vehicle ? "" : element("div", "", order.vehicle);
  return element("tr", changed ? "chosen" : "", element("td", "", badge(numbered), sign),
    element("td", "", words, later, changed ? element("div", "", radioed) : ""), element("td", "due", view.due[number]));
}

// What changes with no entry. Rows stay in place, so that nobody loses the focus.
function showClock() {
  const lines = [view.outlook, view.counts];
  if (byId("headline").textContent !== lines.join("")) byId("headline").replaceChildren(element("strong", "", lines[0]), element("br", ""), lines[1]);
  if (byId("alarms").textContent !== view.alarms.join("") || !view.alarms.length) showList(byId("alarms"), view.alarms);
  document.querySelectorAll("#orders .due").forEach((cell, number) => { cell.textContent = view.due[number]; });
  reportForm.time.placeholder = `now: ${view.now}`;
}

function logRow(line) {
  const undo = element("button", "", "Undo");
  undo.setAttribute("aria-label", `Undo entry ${line.number}`);
  undo.addEventListener("click", (event) => event.detail < 2 && send("/api/undo", { number: line.number }));
  return element("tr", "", element("td", "number", String(line.number)), element("td", "number", line.time),
    element("td", line.undone ? "undone" : "", line.text), element("td", "number", line.undoable ? undo : ""));
}

function showMission() {
  const { status } = view;
  showList(byId("notes"), view.notes);
  byId("waiting").hidden = view.stage !== "running" || status.started !== null;
  byId("hold").textContent = anyHeld() ? "Resume everybody" : "Hold everybody";
  const skipped = map.region.skipped.map((entry) => `${entry.name} is not in the plan: ${entry.reason}.`);
  const warnings = (view.warnings || []).filter((warning) => !warning.includes(" is skipped: "));
  showList(byId("warnings"), [...status.cut_off.map((id) => `${id} is cut off by closed roads.`), ...skipped, ...warnings]);
  byId("orders").replaceChildren(...status.orders.map(orderRow));
  byId("log").replaceChildren(...(view.log || []).map(logRow).reverse());
  byId("undo").disabled = !(view.log || []).some((line) => line.undoable);
  const vehicles = status.orders.filter((order) => order.action !== "lost").map((order) => order.vehicle);
  fillSelect(reportForm.vehicle, vehicles, "nobody of ours");
  fillSelect(closureForm.vehicle, vehicles.filter((name) => view.numbered[name].startsWith("truck")), "none");
  fillSelect(byId("fleet").vehicle, vehicles);
  map.setRoutes(view.routes, 0.75);
  map.setTime(status.minute);
  map.setClosures(view.closures);
  showVillages();
}

async function refresh(newMap) {
  const latest = await ask(`/page/view${view.entries ? `?seen=${view.entries}` : ""}`);
  if (latest.entries < view.entries) return; // an answer that was overtaken
  const changed = latest.status !== undefined;
  view = changed ? latest : { ...view, ...latest };
  showStage(view.stage);
  if (view.stage === "empty") return;
  if (newMap || !map || map.region.places.length !== view.places) await loadMap();
  if (changed) showMission();
  showClock();
}
