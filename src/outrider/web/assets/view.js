// Shows what the server holds.
"use strict";

let map = null, view = { stage: "loading" };
const reportForm = byId("report"), closureForm = byId("closure");

const time = (minute) => clock(minute, map.region.geographic);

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
  const due = order.action === "go" ? time(order.arrive) : "";
  return element("tr", changed ? "chosen" : "", element("td", "", badge(order.vehicle)),
    element("td", "", words, changed ? " (new)" : "", later), element("td", "number", due));
}

function logRow(line) {
  const undo = element("button", "", "Undo");
  undo.setAttribute("aria-label", `Undo entry ${line.number}`);
  undo.addEventListener("click", (event) => event.detail < 2 && send("/api/undo", { number: line.number }));
  return element("tr", "", element("td", "number", String(line.number)), element("td", "number", time(line.minute)),
    element("td", line.undone ? "undone" : "", line.text), element("td", "number", line.undoable ? undo : ""));
}

function showMission() {
  const { status } = view, states = Object.values(status.villages);
  const count = (state) => states.filter((own) => own === state).length;
  const end = status.finished ? `All work within reach is done. The vehicles in service are home by ${time(status.expected_finish)}.`
    : `Expected finish: ${time(status.expected_finish)} after the start.`;
  byId("headline").replaceChildren(element("strong", "", end), element("br", ""),
    `${count("unknown")} not yet seen, ${count("intact")} intact, ${count("damaged")} waiting, ${count("served")} served.`);
  showList(byId("notes"), status.notes);
  const skipped = map.region.skipped.map((entry) => `${entry.name} is not in the plan: ${entry.reason}.`);
  const warnings = (view.warnings || []).filter((warning) => !warning.includes(" is skipped: "));
  showList(byId("warnings"), [...status.cut_off.map((id) => `${id} is cut off by closed roads.`), ...skipped, ...warnings]);
  byId("orders").replaceChildren(...status.orders.map(orderRow));
  byId("log").replaceChildren(...(view.log || []).map(logRow).reverse());
  byId("undo").disabled = !(view.log || []).some((line) => line.undoable);
  const vehicles = status.orders.filter((order) => order.action !== "lost").map((order) => order.vehicle);
  fillSelect(reportForm.vehicle, vehicles, "nobody of ours");
  fillSelect(closureForm.vehicle, vehicles.filter((name) => name.startsWith("truck")), "none");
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
  if (newMap || !map) await loadMap();
  if (changed) showMission();
  reportForm.minute.placeholder = `now: ${Math.round(Math.max(view.clock || 0, view.status.minute))}`;
}
