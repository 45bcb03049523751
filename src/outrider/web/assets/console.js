// Holds what the server last said, keeps it fresh, and acts on the buttons.
"use strict";

const POLL_MS = 2000, SILENCE_MS = 15_000, NOTE_MS = 10_000, LINE_AS = "outrider-line";
const STRONG_LEGS = 2; // The next legs of each route are drawn more strongly than the rest.
// What lies ahead: the routes, which truck comes when to each village, and the route that is shown alone.
const NOTHING_AHEAD = { routes: [], comes: [], counts: {}, alone: null };

let stage = "loading"; // or "set-up", "draft" or "running"
let running = null, view = null; // the running mission's view, and the one on screen, which may be a draft's
let map = null, ahead = NOTHING_AHEAD, alone = null, notes = [], outOfTouch = null, lastAnswer = Date.now();

const outbox = new Outbox({ onChange: show, onTaken: taken, onNoAnswer: lostTouch });
const sound = new AlarmSound(show);

// Puts an entry in the outbox. In a practice mission nobody waits for a crew, so a report first
// moves the clock on to when it is due.
function enter(action, fields) {
  const time = view.practice && action === "report" && !fields.time && view.vehicles.find((vehicle) => vehicle.name === fields.vehicle)?.yet_due;
  if (time && fields.minute === undefined) outbox.add(view.mission, "set_time", { time });
  outbox.add(view.mission, action, fields);
}

// Brings the whole screen up to date with the state above.
function show() {
  document.body.dataset.stage = stage;
  byId("loading").hidden = stage !== "loading";
  byId("set-up").hidden = stage !== "set-up";
  byId("console").hidden = !["draft", "running"].includes(stage);
  byId("return").hidden = !running?.mission;
  const kept = outbox.waiting.length, count = stage === "running" ? view.alarms.length + outbox.refused.length : running?.alarms?.length;
  const elsewhere = stage !== "running" && count > 0 && `The running mission has ${counted(count, "alarm")}.`;
  const broken = outOfTouch && `${outOfTouch} What you see may be out of date. ${kept ? `${counted(kept, "entry", "entries")} will be sent once it answers.` : ""}`;
  document.title = `${count ? `(${count}) Alarm` : "Console"} · Outrider`;
  sound.follow(running?.mission ? [...running.alarms.map((alarm) => alarm.text), ...(outOfTouch ? ["no answer"] : [])] : []);
  byId("silent").hidden = stage !== "running" || !sound.isBarred;
  steadily(() => {
    patch(byId("tools"), tools());
    patch(byId("connection"), broken || elsewhere);
    byId("connection").hidden = !broken && !elsewhere;
    patch(byId("name"), byId("console").hidden ? "" : view.name);
    if (!byId("console").hidden) showConsole();
  });
}

function showConsole() {
  const pending = onItsWay(), orders = toRadio(pending);
  patch(byId("vehicles"), vehiclesPane(pending));
  patch(document.querySelector("nav"), tabs(orders));
  showOnMap(pending);
  if (stage !== "running") return;
  for (const name of ["now", "counts"]) patch(byId(name), view[name]);
  patch(byId("finish"), view.practice && "Practice. ", view.finish);
  const alarms = alarmItems();
  patch(byId("alarms").firstChild, alarms.length > 1 && `${alarms.length} alarms`);
  patch(byId("alarms").lastChild, alarms);
  byId("alarms").firstChild.hidden = alarms.length < 2;
  patch(byId("radio"), radioPane(orders, pending));
  patch(byId("waiting"), waitingPane());
  patch(byId("latest"), latestEntry(pending));
  patch(byId("notes"), notes.length > 0 && [element("ul", { tabindex: 0 }, notes.map((note) => element("li", "", note.about && element("strong", "", `${note.about}. `), note.text))), button("OK", does("clearNotes"))]);
  if (dialog.open) dialog.renew?.();
}

// Damage shows as soon as it is entered. Nothing else is taken for granted before the server has judged it.
function showOnMap(pending) {
  const said = new Map(pending.filter(({ action }) => action === "report").map(({ fields }) => [map.numbers.get(fields.village), fields.status]));
  const urgent = new Set(view.urgent.map((name) => map.numbers.get(name)));
  const unseen = (number) => (said.get(number) === "damaged" ? "damaged" : urgent.has(number) ? "urgent" : "unknown");
  map.places.setStates((number) => (view.states[number] === "unknown" ? unseen(number) : view.states[number]));
  const cardOf = (route) => view.vehicles.find((vehicle) => vehicle.name === route.vehicle);
  map.routes.setTime((route) => Math.min(view.minute, cardOf(route)?.shown_until ?? 0), (route) => cardOf(route)?.aboard && route.carrier);
}

function drawRoutes() {
  const single = alone && ahead.alone?.vehicle === alone;
  map.routes.draw(single ? [ahead.alone] : ahead.routes, { opacity: view.draft ? 0.7 : 0.3, strongLegs: STRONG_LEGS, alone: single });
  show();
}

// Fetches the routes. They take the server longest, so we ask only when no entry is waiting.
async function loadAhead() {
  const wanted = () => [view.mission, view.orders_from, alone].join();
  if (loadAhead.busy || byId("console").hidden || ahead.asked === wanted() || onItsWay().length) return;
  loadAhead.busy = true;
  const asked = wanted(), { mission, orders_from: from } = view;
  const answer = await ask(`/page/ahead${query({ draft: view.draft, vehicle: alone })}`).catch(() => null);
  loadAhead.busy = false;
  if (!answer || mission !== view.mission) return;
  const isNew = answer.alone && answer.alone.vehicle !== ahead.alone?.vehicle;
  ahead = { ...answer, asked, from };
  if (answer.routes.every((route) => route.visits.every(([place]) => place < map.region.places.length))) drawRoutes();
  if (isNew) map.fitRoute(answer.alone);
  loadAhead();
}

// Puts the `latest` view on screen, with a new map if the mission or its villages have changed.
async function adopt(latest, nextStage) {
  const fromStage = stage, isOther = latest.mission !== view?.mission;
  const region = (isOther || latest.map_version !== view.map_version) && await ask(`/page/map${query({ draft: latest.draft })}`);
  if (stage !== fromStage) return;
  const hasChanged = isOther || latest.version !== view.version;
  if (isOther) {
    [ahead, alone, notes, byId("console").dataset.tab] = [NOTHING_AHEAD, null, [], "crews"];
    if (stage === "running") addNotes([`Another screen has changed the mission to “${latest.name}”. The one before is under “Earlier missions” in the menu.`]);
    if (stage !== "running" || !dialog.querySelector("form")) dialog.close(); // what is typed there is refused later, and kept
  }
  [view, stage] = [latest, nextStage];
  if (region) makeMap(region, isOther);
  if (hasChanged) addNotes(view.notes, view.log.at(-1));
  if (hasChanged || region) map.setRoadChanges(view.roads, ({ where }) => openEntry("reopen_road", where));
  if (hasChanged || region) map.stretches.show(view.states, view.open_roads);
  if (region) drawRoutes(); else show();
  loadAhead();
  loadBasemap(map);
}

// The console works without the basemap, so that is fetched last.
async function loadBasemap(wanting) {
  if (wanting.hasAsked) return;
  wanting.hasAsked = true;
  const layers = await ask(`/page/basemap${query({ draft: view.draft })}`).catch(() => { wanting.hasAsked = false; });
  if (layers && wanting === map) map.setBasemap(layers);
}

function makeMap(region, isOther) {
  const sight = !isOther && !map.toFit && [map.map.getCenter(), map.map.getZoom()];
  document.body.dataset.stage = stage; // the map measures its frame before show() runs
  byId("console").hidden = false;
  byId("loading").hidden = byId("set-up").hidden = true;
  map?.map.remove();
  map = new RegionMap(region, openVillage);
  map.typed = new NameIndex([...new Set([...map.numbers.keys(), ...region.skipped.map((village) => village.name)])]);
  if (sight) map.map.setView(...sight);
  const example = region.places.find((place) => !place.depot && !place.waypoint).id;
  byId("line").placeholder = `Type a report: t1 ${example} damaged 14:20`;
}

// Fetches the mission's view. Requests go one at a time, so that an old answer never replaces a newer one.
function refresh() {
  refresh.last = (refresh.last ?? Promise.resolve()).catch(() => {}).then(async () => {
    const latest = await ask(`/page/view${query({ seen: running?.version })}`, undefined, AbortSignal.timeout(SILENCE_MS));
    running = latest.states || !latest.mission ? latest : { ...running, ...latest };
    [outOfTouch, lastAnswer] = [null, Date.now()];
    if (!["loading", "running"].includes(stage)) return show();
    if (stage === "loading" && history.state) return showStage(history.state);
    return running.mission ? adopt(running, "running") : showStage({});
  });
  return refresh.last;
}

// Shows the set-up, or the `draft` with this key, or with null the running mission. These are the
// states of the browser's history, so that Back and a reload lead where the user expects.
async function showStage(state) {
  if (!state && running?.mission) return adopt(running, "running");
  const draft = state?.draft && await ask(`/page/draft${query({ draft: state.draft })}`).catch(() => null);
  if (draft) return showDraft(draft);
  stage = "set-up";
  dialog.close();
  return show();
}

function goTo(state) {
  history.pushState(state, "");
  return showStage(state);
}

function lostTouch(error) {
  outOfTouch = error.message;
  show();
}

// Shows the notes about a `line` of the log. Earlier notes give way once there has been time to read them.
function addNotes(texts, line = null) {
  const isStale = (note) => line && line.kind !== "radioed" && (Date.now() - note.since > NOTE_MS || view.log[note.number]?.undone);
  const fresh = texts.filter((text) => line || !notes.some((note) => note.text === text));
  const added = fresh.map((text, n) => ({ text, since: Date.now(), number: line?.number, about: !n && line?.kind !== "undo" && line?.text }));
  notes = [...added, ...notes.filter((note) => !fresh.includes(note.text) && !isStale(note))];
}

// Shows the result of an entry that the server has recorded.
async function taken(answer) {
  await refresh().catch(lostTouch);
  addNotes(answer.notes);
  setTimeout(loadAhead);
  show();
}

// A warning may list a file's ways, nodes or features. Few will look those up, so they are folded away.
function warningItem(text) {
  const brief = text.replace(/ \((?:way|node|relation|feature) \d(?:[^()]|\([^()]*\))*\)/g, "");
  return element("li", "", brief, brief !== text && element("details", "", element("summary", "", "Which ones"), text));
}

async function showDraft(draft) {
  await adopt(draft, "draft");
  const { skipped } = map.region, warnings = draft.warnings.filter((warning) => !warning.includes(" is skipped: "));
  const list = (title, lines) => lines.length > 0 && element("div", "notice", element("strong", "", title), element("ul", "", lines.map(warningItem)));
  const villages = map.region.places.filter((place) => !place.depot && !place.waypoint).length;
  patch(byId("draft-title"), draft.finish);
  patch(byId("draft-notes"), element("p", "", `${counted(villages, "village")}. The routes will change as reports come in. ${draft.about_times}`),
    running?.mission && element("p", "notice", "Starting this puts the running mission aside. The menu's “Earlier missions” leads back to it."),
    list("Alarms", draft.alarms.map((alarm) => alarm.text)), list("Not in the plan", skipped.map(({ name, reason }) => `${name}: ${reason}.`)), list("Check before you start", warnings));
  view.replaces = running?.mission ?? null;
  byId("draft").focus();
}

async function changeMission(path, body) {
  await ask(path, body);
  // What was started now lies in the mission's file. A practice run leaves the user's own set-up.
  if (body.draft && body.practice === Boolean(practice)) replaceSetUp(practice?.own ?? {});
  stage = "loading";
  dialog.close();
  history.replaceState(null, "");
  await refresh().catch(lostTouch);
  byId("radio").focus();
}

const refusedEntry = (key) => outbox.refused.find((entry) => entry.key === key);
const COMMANDS = {
  openMenu, openAccess, openLog, openVillage, openAlarm, openImport, openEarlier, download,
  setUp: () => goTo({}),
  toggleSound: () => sound.toggle(),
  withdraw: (key) => enter("undo", { key }),
  askToEmpty: () => openDialog("Empty the form?", element("p", "", "Its files, its fleet and all that you have typed will go."), element("div", "row", button("Empty it", records("emptyForm")))),
  emptyForm() {
    dialog.close();
    replaceSetUp({});
  },
  leavePractice: () => replaceSetUp(ownSetUp()),
  closeDialog: () => dialog.close(),
  retry: (key) => outbox.retry(refusedEntry(key)),
  discard: (key) => outbox.discard({ key }),
  mend: (key) => openEntry(refusedEntry(key).action, refusedEntry(key).fields, refusedEntry(key)),
  showRefusal: (key) => byId("alarms").querySelector(`[data-key="${key}"] button`).focus(),
  reopen: (file) => changeMission("/page/reopen", { file, replaces: running.mission }),
  clearNotes() {
    notes = [];
    show();
  },
  showTab(name) {
    byId("console").dataset.tab = name;
    show();
  },
  showAlone(name) {
    alone = alone === name ? null : name;
    if (!alone) map.fit();
    drawRoutes();
    loadAhead();
  },
  reveal(village) {
    dialog.close();
    COMMANDS.showTab("map");
    map.reveal(village);
  },
};

// Wraps an event handler so that a refusal, or no answer, is shown in the dialog.
const orTelling = (job) => async (event) => {
  try {
    await job(event);
  } catch (error) {
    if (!(error instanceof Refusal || error instanceof NoAnswer)) throw error;
    openDialog("That did not work", element("p", "notice", error.message));
  }
};

document.addEventListener("click", orTelling(({ target }) => {
  const pressed = target.closest("[data-enter], [data-open], [data-do]");
  if (!pressed) return null;
  const { enter: entry, open, do: command } = pressed.dataset, [name, ...values] = JSON.parse(entry ?? open ?? command);
  if (open) return openEntry(name, ...values);
  if (command) return COMMANDS[name](...values);
  if (!dialog.renew) dialog.close();
  return enter(name, ...values);
}));

for (const [id, wait] of [["start", false], ["prepare", true]]) {
  byId(id).addEventListener("click", orTelling(() =>
    changeMission("/page/start", { draft: view.draft, wait, practice: Boolean(history.state.practice), replaces: view.replaces })));
}
byId("back").addEventListener("click", () => {
  COMMANDS.setUp();
  planForm.querySelector(".main").focus();
});
byId("return").addEventListener("click", orTelling(() => goTo(null)));
addEventListener("popstate", orTelling(({ state }) => showStage(state)));
byId("show-all").addEventListener("click", () => alone && COMMANDS.showAlone(alone));

const isWaypoint = (name) => Boolean(map.region.places[map.numbers.get(name)]?.waypoint);

function hintOn(reading) {
  if (reading.sure) return reading.rank === UNLISTED ? "Check the name. Enter offers to add the village" : "Enter records it";
  return reading.completes ? "Fills in the line, and records nothing yet" : "Not recorded until you choose it";
}

const typedLine = new Completion(byId("line"), (text) => {
  const pending = onItsWay(), waiting = pending.findLast(({ action }) => action !== "undo"), line = view.log.findLast(({ undoable }) => undoable);
  const latest = waiting ? { text: inWords(waiting), fields: { key: waiting.key } } : !pending.length && line && { text: line.text, fields: { number: line.number } };
  const known = { vehicles: view.vehicles, names: map.typed, isWaypoint, unit: view.unit, roads: changedRoads(), nextOf: (vehicle) => !isHeardFrom(vehicle, pending) && vehicle.next, latest };
  return readings(text, known).map((reading, n) => ({ ...reading, hint: (!n || reading.completes) && hintOn(reading), attributes: { "data-records": !reading.completes } }));
}, ({ sure, completes, entry }, { pointedAt }) => {
  if (!sure && (completes || !pointedAt)) return typedLine.renew();
  byId("line").value = "";
  keepLine();
  return enter(entry.action, entry.fields);
});

// A line that is half typed outlasts a reload, and is marked as not recorded once it is left.
function keepLine() {
  store(LINE_AS, byId("line").value || null);
  byId("typing").classList.toggle("unsent", Boolean(byId("line").value) && document.activeElement !== byId("line"));
}

byId("line").value = stored(LINE_AS) ?? "";
keepLine();
for (const name of ["input", "blur", "focus"]) byId("line").addEventListener(name, keepLine);
byId("line").addEventListener("click", () => typedLine.renew());
byId("typing").addEventListener("submit", (event) => {
  event.preventDefault();
  typedLine.renew();
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !byId("picking").hidden) {
    event.preventDefault();
    byId("picking").lastChild.click();
  } else if (event.key === "/" && stage === "running" && !dialog.open && !event.target.matches("input, select")) {
    event.preventDefault();
    byId("line").focus();
  }
});

// Entries also come from the command line, and from other screens.
async function poll() {
  for (;; await pause(POLL_MS)) if (!outbox.sending || stage === "loading") await refresh().catch(lostTouch);
}

if (location.search) history.replaceState(null, "", "/"); // the token now lives in a cookie
setInterval(() => outbox.sending && !outOfTouch && Date.now() - lastAnswer > SILENCE_MS && lostTouch(new NoAnswer("Outrider is still at work on an entry.")), 1000);
restoreSetUp().then(poll);
outbox.send();
