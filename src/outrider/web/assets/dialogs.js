// The forms of the entries, the menu, a village's card and the log. Each opens in the one dialog.
"use strict";

const dialog = document.querySelector("dialog");
const STATE_WORDS = { unknown: "Not yet seen", intact: "Intact", damaged: "Damaged, and waiting", served: "Aid delivered", dropped: "Dropped", depot: "A base" };
const STRETCH_WORDS = { "at risk": "The roads here may be blocked", open: "Reported open", blocked: "A road here is blocked or closed", junction: "A junction" };
// The entries that have a form, by their group in the menu.
const MENU = {};
for (const [action, { menu }] of Object.entries(ENTRIES)) if (menu) (MENU[menu] ??= []).push(action);

function openDialog(title, ...content) {
  if (!byId("picking").hidden) byId("picking").lastChild.click();
  const head = element("div", "dialog-head", element("h2", { id: "dialog-title" }, title), button("Close", does("closeDialog")));
  dialog.replaceChildren(head, element("div", "scrolls", ...content));
  dialog.renew = null;
  if (!dialog.open) dialog.showModal();
  (dialog.querySelector(".scrolls :is(input, select, button)") ?? head.lastChild).focus();
  showResting();
}

const labelled = (label, control, classes = "") => element("label", classes, label, control);
const options = (pairs, chosen) => pairs.map(([value, words]) => new Option(words, value, false, value === chosen));

function villageInput(attributes) {
  const input = element("input", attributes), box = element("div", "completing", input);
  new Completion(input, (text) => map.names.suggest(text).filter((suggestion, _, all) => all.length > 1 || suggestion.text !== text));
  return box;
}

function positionIn(text) {
  const parts = text.match(/^\s*(-?\d+(?:\.\d+)?)\s*[,; ]\s*(-?\d+(?:\.\d+)?)\s*$/);
  if (!parts) throw new Refusal("Write the position as latitude, longitude, such as 42.507, 1.521.");
  return parts.slice(1).map(Number);
}

const changedRoads = () => [...view.roads, ...view.closed_at_start];

// For each kind of field, a function that returns its control and a reader. The reader turns the
// control's text into fields of the entry.
const CONTROLS = {
  text: (name, spec, given) => [labelled(spec.label, element("input", { name, required: spec.required, placeholder: spec.hint || null, value: given[name], autocomplete: "off", maxlength: 2000 }), "wide"), (text) => ({ [name]: text })],
  time: (name, spec, given) => [labelled(spec.label, element("input", { name, placeholder: spec.hint, value: given.time ?? (given.minute && `+${given.minute}`), autocomplete: "off" })), timeFields],
  number: (name, spec, given) => [labelled(spec.label, element("input", { name, type: "number", min: 0, step: "any", required: spec.required, value: given[name] })), (text) => ({ [name]: Number(text) })],
  amount: (name, spec, given) => CONTROLS.number(name, { ...spec, label: view.unit ? `${spec.label}, ${view.unit}` : spec.label }, given),
  village: (name, spec, given) => [labelled(spec.label, villageInput({ name, required: spec.required, value: given[name] }), "wide"), (text) => ({ [name]: text })],
  choice(name, spec, given) {
    const radios = Object.entries(spec.choices).map(([value, words]) => element("label", "ticked", element("input", { type: "radio", name, value, required: true, checked: given[name] === value }), words));
    return [element("fieldset", "wide row", element("legend", "", spec.label), radios), (text) => ({ [name]: text })];
  },
  vehicle(name, spec, given, onlyKind) {
    const names = view.vehicles.filter((vehicle) => (vehicle.action !== "lost" || vehicle.name === given[name]) && (!onlyKind || vehicle.kind === onlyKind)).map((vehicle) => [vehicle.name, vehicle.name]);
    return [labelled(spec.label, element("select", { name, required: spec.required }, options([["", spec.hint || "Choose"], ...names], given[name])), "wide"), (text) => ({ [name]: text })];
  },
  truck: (name, spec, given) => CONTROLS.vehicle(name, spec, given, "truck"),
  drone: (name, spec, given) => CONTROLS.vehicle(name, spec, given, "drone"),
  road: (name, spec, given) => (map.region.has_roads ? CONTROLS.position(name, spec, given, true) : [null]),
  position(name, spec, given, onRoad) {
    const input = element("input", { name, placeholder: map.region.geographic ? "latitude, longitude" : "x, y", value: given[name]?.join(", "), autocomplete: "off" });
    const picker = map.region.geographic && button("Pick on the map", {});
    if (picker) picker.addEventListener("click", () => pickOnMap(input, onRoad));
    return [element("div", "wide beside", labelled(spec.label, input), picker), (text) => ({ [name]: positionIn(text) })];
  },
  ends(name, spec, given) {
    const [first, second] = [0, 1].map((end) => villageInput({ name: end ? "other_end" : name, value: given[name]?.[end] }));
    const label = map.region.has_roads ? "Or halfway between" : spec.label;
    return [element("div", "wide beside", labelled(label, first), labelled("and", second)), (text) => ({ [name]: [text, second.firstChild.value.trim()] })];
  },
  change(name, spec, given) {
    const choices = Object.fromEntries(changedRoads().map((road) => [JSON.stringify(road.where), road.text]));
    const chosen = changedRoads().length === 1 ? Object.keys(choices)[0] : JSON.stringify(given);
    return [CONTROLS.choice(name, { ...spec, choices }, { [name]: chosen })[0], JSON.parse];
  },
};

// Opens an entry's form, with the `given` fields filled in. `mends` is a refused entry that this one replaces.
function openEntry(action, given = {}, mends = null) {
  if (action === "reopen_road" && !changedRoads().length) return openDialog(ENTRIES[action].title, element("p", "", "No road is closed or slow."));
  const { title, about, fields, preview } = ENTRIES[action], result = element("div", { role: "status" }), mission = view.mission;
  const made = Object.entries(fields).map(([name, spec]) => [name, ...CONTROLS[spec.control](name, spec, given)]).filter(([, control]) => control);
  const buttons = element("div", "row", element("button", { class: "main", "data-records": true }, "Enter it"), preview && element("button", { value: "weigh" }, "What would change?"));
  const form = element("form", "", about && element("p", "soft", about), mends && element("p", "notice", mends.refused), element("div", "fields", made.map(([, control]) => control)), buttons, result);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    try {
      const typed = new FormData(form), text = (name) => typed.get(name)?.trim();
      const values = Object.assign({}, ...made.filter(([name]) => text(name)).map(([name, , read]) => read(text(name))));
      if (fields.between && !values.at === !values.between) throw new Refusal(`Say where: ${map.region.has_roads ? "either a position, or " : ""}the two places that it lies between.`);
      if (mends && !outbox.refused.some((entry) => entry.key === mends.key)) throw new Refusal("Another tab has dealt with this entry. Look at the log.");
      if (event.submitter?.value === "weigh") return await weigh(action, values, result);
      outbox.add(mission, action, values, fields.time?.control === "time" ? mends?.made : undefined); // a mended report keeps its time
      if (mends) outbox.discard(mends);
      dialog.close();
    } catch (error) {
      patch(result, element("p", "notice", error.message));
    }
  });
  form.addEventListener("input", () => patch(result));
  openDialog(title, form);
  return [...form.querySelectorAll("input, select")].find((control) => control.required && !control.checkValidity())?.focus();
}

// Asks the server what an entry would change, without recording it, and shows that in `result`.
async function weigh(action, fields, result) {
  patch(result, element("p", "", "Working it out…"));
  const { notes, orders } = await ask("/page/entry", { key: "preview", mission: view.mission, action, fields: { ...fields, preview: true }, seconds: 0 });
  const list = (lines) => element("ul", "", lines.map((line) => element("li", "", line)));
  patch(result, element("div", "notice", list(notes), orders.length > 0 && ["You would have these to radio:", list(orders)].map((part) => element("div", "", part))));
  result.scrollIntoView({ block: "nearest" });
}

// The dialog steps aside until the map has been clicked.
function pickOnMap(input, onRoad) {
  const bar = byId("picking"), tab = byId("console").dataset.tab;
  const done = () => {
    map.map.off("click", picked);
    bar.hidden = true;
    COMMANDS.showTab(tab);
    dialog.showModal();
    input.focus();
  };
  function picked({ latlng }) {
    const at = (onRoad ? map.onRoad(latlng) : latlng)?.wrap();
    if (!at) return patch(bar.firstChild, "No road is there. Press on the road itself.");
    input.value = `${at.lat.toFixed(5)}, ${at.lng.toFixed(5)}`;
    return setTimeout(done); // or the same tap would fall on the dialog
  }
  dialog.close();
  COMMANDS.showTab("map");
  patch(bar.firstChild, onRoad ? "Press on the road, where it is hit." : "Press on the spot.");
  bar.hidden = false;
  bar.lastChild.onclick = done;
  bar.lastChild.focus();
  map.map.on("click", picked);
}

function openMenu() {
  const group = (title, ...buttons) => element("div", "group", element("h3", "", title), ...buttons);
  const files = button("Download the crews' files", does("download")), access = button("Who is cut off, and what to clear", does("openAccess"));
  if (view.draft) return openDialog("Menu", element("div", "menu", group("This plan", files, access, button("Change the set-up", does("setUp")))));
  return openDialog("Menu", element("div", "menu",
    Object.entries(MENU).map(([title, actions]) => group(title, actions.map((action) => button(ENTRIES[action].title, opens(action))))),
    group("Mission", button("Log and undo", does("openLog")), button("Import a table of reports", does("openImport")), access,
      files, button("Begin a new mission", does("setUp")), button("Earlier missions", does("openEarlier")))),
  element("p", "soft", LINE_HELP), element("p", "soft", `${view.counts}. ${view.pace} Times are those of ${view.timezone}. The mission is kept in ${view.file}.`));
}

// Opens a village's card. Its buttons are for what a caller says, and move no vehicle.
// A crew's report is entered on the vehicle's card, or by naming the vehicle.
function openVillage(village) {
  if (isWaypoint(village)) return openStretch(village);
  const number = map.numbers.get(village), state = view.states[number], { people } = map.region.places[number];
  const facts = [STATE_WORDS[state], people !== null && counted(people, "person", "people"), view.urgent.includes(village) && "urgent", view.cut_off.includes(village) && "cut off"];
  const said = (status, label) => button(label, enters("report", { village, status }));
  const open = (action, label) => button(label, opens(action, { village }));
  const choices = state === "depot" ? [open("report", "A crew has arrived…")] : state === "dropped" ? [button("Take it back", enters("add_village", { village }))] : [
    element("h3", "", "A caller says"), element("div", "row", said("intact", "Intact"), said("damaged", "Damaged"), said("delivered", "Others have brought aid")),
    element("h3", "", "Or"), element("div", "row", open("report", "A crew reports from here…"), open("mark_urgent", "Urgent…"), open("send", "Send a vehicle…"), ["served", "damaged"].includes(state) && open("add_need", "It needs more…"), view.cut_off.includes(village) && map.region.geographic && open("move_stop", "Move its stop…"), open("settle", "Settle…"), open("drop_village", "Drop…")),
  ];
  openDialog(village, element("p", "", facts.filter(Boolean).join(" · ")), view.draft ? [] : choices, element("div", "row", button("Show on the map", does("reveal", village))));
  return dialog.querySelector("button").focus();
}

function openStretch(stretch) {
  const state = view.states[map.numbers.get(stretch)];
  const facts = [STRETCH_WORDS[state], view.asked.includes(stretch) && "a check is asked for"];
  const choices = [
    element("h3", "", "A caller says"),
    element("div", "row", button("Open", enters("report", { village: stretch, status: "open" })), button("Blocked…", opens("report", { village: stretch, status: "blocked" }))),
    element("h3", "", "Or"), element("div", "row", button("Have a drone check it…", opens("check_road", { stretch })), button("A pilot reports from here…", opens("report", { village: stretch }))),
  ];
  openDialog(stretch, element("p", "", facts.filter(Boolean).join(" · ")), view.draft ? [] : choices, element("div", "row", button("Show on the map", does("reveal", stretch))));
  return dialog.querySelector("button").focus();
}

async function openAccess() {
  const result = element("div", { role: "status" }, "Working it out…");
  openDialog("Who is cut off, and what to clear", result);
  const { villages, closures } = await ask(`/page/access${query({ draft: view.draft })}`);
  const item = ({ village, people, state, text, has_handover: canMove }) => element("li", "",
    element("p", "", element("strong", "", village), ` (${[people !== null && counted(people, "person", "people"), state].filter(Boolean).join(", ")}): ${text}`),
    canMove && !view.draft && button("Move its stop…", { ...opens("move_stop", { village }), "aria-label": `Move the stop of ${village}` }));
  patch(result, element("h3", "", "Cut off"), villages.length ? element("ul", { id: "cut-off" }, villages.map(item)) : element("p", "", "Aid can be brought to every village that may need it."),
    closures.length > 0 && [element("h3", "", "Closures, the most worth clearing first"), element("ol", { id: "to-clear" }, closures.map((line) => element("li", "", line)))]);
}

function openLog(most = 100) {
  const body = element("tbody", ""), row = (key, ...cells) => element("tr", { "data-key": key }, cells.map((cell) => element("td", "", cell)));
  openDialog("Log", element("table", { id: "log" }, body));
  dialog.renew = () => patch(body,
    outbox.waiting.reverse().map((entry) => row(entry.key, "", "not yet sent", inWords(entry), withdrawButton(entry))),
    view.log.slice(-most).reverse().map((line) => row(line.number, String(line.number), line.time, element(line.undone ? "s" : "span", "", line.text), undoButton(line))),
    view.log.length > most && row("older", "", "", button("Older entries", does("openLog", 10 * most)), ""));
  steadily(dialog.renew);
}

function openImport() {
  const text = ({ name, label }) => labelled(label, element("input", { name, placeholder: "found by itself" })), result = element("div", { role: "status" });
  const form = element("form", "", element("p", "soft", "A table with a row for each report, as from KoboToolbox or ODK. Rows that the mission has already are left out."),
    element("div", "fields", labelled("Table", element("input", { type: "file", name: "reports", required: true }), "wide"),
      IMPORT_FIELDS.map(text)),
    element("div", "row", element("button", "main", "Import")), result);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    patch(result, "Reading it…");
    try {
      await taken(await ask("/page/import", filled(form, { mission: view.mission })));
      if (form.isConnected) dialog.close();
    } catch (error) {
      patch(result, element("p", "notice", error.message));
    }
  });
  openDialog("Import a table of reports", form);
}

async function download() {
  const progress = element("div", { role: "status" }, "Making the stop lists, waybills, tracks, flight plans and the situation report…");
  openDialog("The crews' files", progress);
  const { zip, warnings } = await ask(`/page/files${query({ draft: view.draft })}`);
  const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(zip), (letter) => letter.charCodeAt(0))]));
  element("a", { href, download: "orders.zip" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  const flies = view.vehicles.some((vehicle) => vehicle.kind === "drone") && map.region.geographic;
  patch(progress, element("p", "", `The browser has saved them as orders.zip. They show ${view.draft ? "this plan, which has not been started" : "the orders as they stand now"}.`),
    [...warnings, flies && "Pilots: no flight plan has ever been flown. Make the checks on each drone's stop list first."].filter(Boolean).map((warning) => element("p", "notice", warning)));
}

async function openEarlier() {
  const { missions } = await ask("/page/earlier");
  const about = missions.length ? "The one that you open takes the place of the present mission, which is kept here in turn." : "There are none. A mission is kept here when you begin another.";
  openDialog("Earlier missions", element("p", "", about), missions.map((mission) => element("div", "row", button(mission.about, records("reopen", mission.file)), element("span", "soft", mission.file))));
}
