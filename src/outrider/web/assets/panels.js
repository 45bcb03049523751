// What the console's panes hold, from the server's view and the entries that are still on their way.
"use strict";

const MOST_WAITING = 100;

const heading = (title, ...more) => element("div", "pane-head", element("h2", "", title), ...more);
const scrolling = (label, ...content) => element("div", { class: "scrolls", tabindex: 0, role: "group", "aria-label": label }, ...content);
const nothing = (words) => element("p", "empty", words);
const onItsWay = () => outbox.waiting.filter((entry) => entry.mission === view.mission);
const isHeardFrom = (vehicle, pending) => pending.some(({ action, fields }) => action === "report" && fields.vehicle === vehicle.name);

function undoButton({ number, undoable }) {
  const busy = onItsWay().some(({ action }) => action === "undo");
  return undoable && button("Undo", { ...enters("undo", { number }), "aria-label": `Undo entry ${number}`, "data-busy": busy });
}

const withdrawButton = (entry) => entry.action !== "undo" && button("Undo", { ...records("withdraw", entry.key), "aria-label": `Undo: ${inWords(entry)}` });

// Returns the buttons that deal with an alarm.
function remedies({ kind, subject }) {
  const vehicle = { vehicle: subject }, settled = (status) => button(`It is ${status}`, enters("settle", { village: subject, status }));
  if (kind === "conflict") return [settled("damaged"), settled("intact")];
  if (kind === "no truck") return [button("Add a truck…", opens("add_vehicle", { kind: "truck", base: subject }))];
  if (kind === "stock") return [button("Stock has arrived…", opens("add_stock", { base: subject }))];
  if (kind === "shift") return [button("Lengthen its shift…", opens("lengthen_shift", vehicle)), button("It reports…", opens("report", vehicle))];
  if (kind === "clock") return [button("Set the time…", opens("set_time"))];
  if (!subject) return [button("What can be done…", does("openAccess")), button("A road is open again…", opens("reopen_road")), button("Drop a village…", opens("drop_village"))];
  const level = kind === "battery" && button("Battery…", opens("report_level", vehicle));
  return [button("It reports…", opens("report", vehicle)), level, kind === "overdue" && button("It is late…", opens("report_late", vehicle)), button("It is lost…", opens("lose_vehicle", vehicle))];
}

// Returns the item for an entry that the server has refused, or that it doubts.
function refusal(entry) {
  const mendable = ENTRIES[entry.action].fields && entry.mission === view.mission;
  const mend = mendable && button(entry.canAdd ? "Mend it, or add the village…" : "Mend it…", does("mend", entry.key));
  const [retry, discard] = entry.canConfirm ? ["Yes, record it", "No, discard it"] : ["Try again", "Discard"];
  return element("li", { class: "refused", "data-key": entry.key },
    element("p", "", element("strong", "", `Not recorded: ${inWords(entry)}.`), ` ${entry.refused}`, entry.canConfirm && " Did the crew really say so?"),
    element("div", "actions", mend, button(retry, records("retry", entry.key)), button(discard, records("discard", entry.key))));
}

// Alarms for one vehicle share their buttons. A drone with a battery alarm gets no alarm for being overdue.
function alarmGroups() {
  const groups = new Map();
  const onBattery = new Set(view.alarms.filter(({ kind }) => kind === "battery").map(({ subject }) => subject));
  for (const alarm of view.alarms.filter(({ kind, subject }) => kind !== "overdue" || !onBattery.has(subject))) {
    const key = ["conflict", "no truck", "clock", "stock"].includes(alarm.kind) ? `${alarm.kind} ${alarm.subject}` : alarm.subject;
    groups.set(key, [...(groups.get(key) ?? []), alarm]);
  }
  return groups;
}

const alarmTexts = (alarms) => alarms.map((alarm) => element("p", "", alarm.text));

// Where a phone has no room for the buttons of every alarm, each has one button that leads to them.
function alarmItems() {
  const items = [...alarmGroups()].map(([key, alarms]) => element("li", { class: "alarm", "data-key": key },
    element("div", "", alarmTexts(alarms)), element("div", "actions", remedies(alarms[0])), button("Act…", does("openAlarm", key), "act")));
  return [...outbox.refused.map(refusal), ...items];
}

function openAlarm(key) {
  const alarms = alarmGroups().get(key);
  openDialog("Alarm", alarmTexts(alarms), element("div", "row", remedies(alarms[0])));
}

// Returns the vehicles whose orders must be radioed. Pressing orders, such as to turn back, come first.
// The newest follow, since their crew may still be on the air.
function toRadio(pending) {
  const ticked = (vehicle) => pending.some(({ action, fields }) => action === "radioed" && (fields.vehicle ?? vehicle.name) === vehicle.name && fields.number >= vehicle.number);
  return view.vehicles.filter((vehicle) => vehicle.to_radio && !ticked(vehicle) && !isHeardFrom(vehicle, pending)).sort((a, b) => b.pressing - a.pressing || b.number - a.number);
}

function radioPane(orders, pending) {
  const item = (vehicle) => element("li", { class: vehicle.pressing ? "pressing" : null, "data-key": vehicle.name },
    element("p", "", badge(vehicle.numbered), " ", element("strong", "", vehicle.name), `: ${vehicle.order}`),
    button("Radioed", { ...enters("radioed", { vehicle: vehicle.name, number: vehicle.number }), "aria-label": `Radioed to ${vehicle.name}` }, "main"));
  // Each button stands after what it ticks off, so that no word is ticked off unseen.
  const all = orders.length > 1 && element("li", { "data-key": "all of them" }, button("All radioed", enters("radioed", { number: Math.max(...orders.map((vehicle) => vehicle.number)) })));
  const done = view.finished && element("div", "paused", element("p", "", `All work within reach is done: ${view.counts}.`), button("Download the situation report", does("download")));
  const paused = !view.clock_runs ? ["Brief the crews. Nothing moves yet.", "The crews set out now", "start_clock"] : view.all_held && ["Everybody is held.", "Resume everybody", "resume"];
  return [
    heading(`Radio now${orders.length ? ` (${orders.length})` : ""}`),
    scrolling("Orders to radio",
      paused && element("div", "paused", element("p", "", paused[0]), !view.clock_runs && button("Download the crews' files", does("download")),
        button(paused[1], { ...enters(paused[2]), "data-busy": pending.some(({ action }) => action === paused[2]) }, "main")),
      orders.length ? element("ul", "", orders.map(item), all) : nothing(pending.length ? "Working out the orders…" : "Every crew has its orders."),
      done,
      view.practice && view.clock_runs && view.vehicles.some((vehicle) => vehicle.next) && !orders.length && nothing("Make up what the crew that is due first has found, and press that on its card. The clock moves on by itself.")),
  ];
}

function waitingPane() {
  // For each village: the truck that comes, and when.
  const comes = new Map(ahead.comes.map(([village, ...rest]) => [village, rest]));
  const late = new Set(view.vehicles.filter((vehicle) => vehicle.late).map((vehicle) => vehicle.name));
  const due = (row) => comes.get(row.village)?.[1] ?? -1;
  const unloading = new Map(view.vehicles.filter((vehicle) => vehicle.action === "unload").map((vehicle) => [vehicle.next, vehicle.name]));
  const who = ({ village }) => {
    const [truck, , time] = comes.get(village) ?? [];
    if (unloading.has(village)) return `${unloading.get(village)} unloads`;
    if (truck) return `${truck} by ${time}${late.has(truck) ? ", running late" : ""}`;
    if (view.cut_off.includes(village)) return "nobody can get there";
    return ahead.from !== view.orders_from ? "…" : view.all_held ? "held" : "no truck yet";
  };
  const item = (row) => element("li", { "data-key": row.village }, element("button", { type: "button", ...does("openVillage", row.village) },
    element("strong", "", row.village), element("span", "who", who(row)),
    element("span", "facts", [row.people !== null && counted(row.people, "person", "people"), row.needs && `needs ${row.needs}`,
      row.state === "unknown" ? "not yet seen" : `waiting ${clock(Math.max(0, view.minute - row.since), map.region.geographic)}`, row.remarks].filter(Boolean).join(" · "))));
  const people = view.waiting.reduce((sum, row) => sum + row.people, 0), more = view.waiting.length - MOST_WAITING;
  const atLeast = view.waiting.some((row) => row.people === null) ? "at least " : "";
  const folded = (title, items) => items.length > 0 && element("details", { "data-key": title }, element("summary", "", `${title} (${items.length})`), element("ul", "", items));
  return [
    heading(`Waiting for aid${view.waiting.length ? ` (${view.waiting.length})` : ""}`, people > 0 && element("span", "soft", atLeast + counted(people, "person", "people"))),
    scrolling("Villages that wait",
      view.stock && element("p", { id: "stock", class: "empty" }, view.stock),
      view.waiting.length ? element("ul", "", view.waiting.toSorted((a, b) => due(a) - due(b)).slice(0, MOST_WAITING).map(item)) : nothing("No known damage waits for aid."),
      ahead.comes.length > 0 && view.states.includes("unknown") && element("p", "empty", "These times allow for unloading at every unseen village before it, so a truck may come much sooner."),
      more > 0 && nothing(`${more} more are due later. The situation report, in the crews' files, lists them all.`),
      folded("Cut off", view.cut_off.map((village) => element("li", "", button(village, does("openVillage", village))))),
      (view.cut_off.length > 0 || changedRoads().length > 0) && element("p", "empty", button("Who is cut off, and what to clear…", does("openAccess"))),
      view.about_times && element("p", { id: "about-times", class: "empty" }, view.about_times),
      folded("Not in the plan", map.region.skipped.filter(({ name }) => !map.numbers.has(name)).map(({ name, reason }) =>
        element("li", "", element("button", { type: "button", ...opens("add_village", { village: name }) }, element("strong", "", name), element("span", "who", "Add…"), element("span", "facts", reason)))))),
  ];
}

// Returns the remarks on one stop of the route that is shown alone.
function whatHappensAt(visit, place) {
  const { kind, carrier, turnarounds, sorties } = ahead.alone, at = (end) => sorties.some((span) => span[end] === visit);
  const words = carrier ? [at(1) && `meets ${carrier}`, at(0) && "takes off"] : [turnarounds.includes(visit) && { truck: "reloads", helicopter: "refuels and reloads", drone: "new battery" }[kind]];
  return [view.urgent.includes(place) && "urgent", view.states[map.numbers.get(place)] === "damaged" && "damaged", ...words].filter(Boolean).map((remark) => `, ${remark}`).join("");
}

// Returns the lower part of an opened card: the vehicle's order, its buttons and all its stops.
function wholeList(vehicle) {
  const named = { vehicle: vehicle.name }, stops = ahead.alone?.vehicle === vehicle.name ? ahead.stops : null;
  const controls = vehicle.action !== "lost" && !view.draft && [
    button("Another report…", opens("report", named)),
    (vehicle.kind !== "truck" || vehicle.has_load) && button({ truck: "Load…", helicopter: "Fuel or load…", drone: "Battery…" }[vehicle.kind], opens("report_level", named)),
    vehicle.next && button("Late…", opens("report_late", named)),
    button("Send to…", opens("send", named)),
    vehicle.kind === "drone" && map.region.has_roads && button("Check a road…", opens("check_road", named)),
    vehicle.kind === "truck" && button("Road closed…", opens("close_road", named)),
    button(vehicle.action === "hold" ? "Resume…" : "Hold…", opens(vehicle.action === "hold" ? "resume" : "hold", named)),
    vehicle.has_shift && button("Longer shift…", opens("lengthen_shift", named)),
    button("Lost…", opens("lose_vehicle", named)),
  ];
  return element("div", "whole-list", element("p", "", vehicle.order),
    element("div", "actions", button("On the map", does("showTab", "map"), "on-phone"), controls || []),
    stops?.length > 0 && element("ol", "", stops.map(([place, time], n) => element("li", "", element("span", "", place, element("span", "soft", whatHappensAt(n + 1, place))), element("span", "", time)))),
    stops?.length > 0 && vehicle.kind !== "drone" && element("p", "soft", "Times allow for unloading wherever a village is not yet seen."));
}

const stopsInWords = ({ name }) => (name in ahead.counts ? counted(ahead.counts[name], "stop") : "");

function card(vehicle, pending) {
  const busy = isHeardFrom(vehicle, pending), alarming = view.alarms.some(({ subject }) => subject === vehicle.name);
  const says = ([village, status, label]) => button(label, {
    ...enters("report", { village, status, vehicle: vehicle.name }), "data-busy": busy, "aria-label": `${vehicle.name} at ${village}: ${label}`,
  }, status);
  const [level, ...moreLevels] = vehicle.levels.map(({ share, text }) => element("span", "level", element("meter", { value: share, "aria-hidden": "true" }), text));
  const list = button("List", { ...does("showAlone", vehicle.name), "data-key": "list", "aria-expanded": String(alone === vehicle.name), "aria-label": `List of ${vehicle.name}` });
  return element("li", { class: `card ${vehicle.action === "lost" ? "lost" : ""} ${alarming ? "alarming" : ""}`, "data-key": vehicle.name, style: `border-left-color: ${colourOf(vehicle.numbered)}` },
    element("div", "line", badge(vehicle.numbered), element("h3", "", vehicle.name), level),
    moreLevels.length > 0 && element("div", "line", moreLevels),
    element("div", "line", element("strong", { title: vehicle.doing }, vehicle.doing), element("span", vehicle.late ? "due late" : "due", vehicle.due)),
    element("div", "line", element("span", "heard", view.draft ? (vehicle.carrier ? `Rides on ${vehicle.carrier}` : stopsInWords(vehicle)) : busy ? "Sending…" : vehicle.heard ? `Heard ${vehicle.heard}` : "Not yet heard"),
      element("div", "actions", view.clock_runs ? vehicle.expected.map(says) : [], list)),
    alone === vehicle.name && wholeList(vehicle));
}

const vehiclesPane = (pending) => [heading("Vehicles"), scrolling("Cards of the vehicles", element("ul", "", view.vehicles.map((vehicle) => card(vehicle, pending))))];

function latestEntry(pending) {
  if (pending.length) return [element("span", "sending", `Sending${pending.length > 1 ? ` ${pending.length} entries` : ""}: ${inWords(pending.at(-1))}`), withdrawButton(pending.at(-1))];
  const refused = outbox.refused.at(-1);
  if (refused && refused.key === outbox.lastSent) return [element("strong", "late", `Not recorded: ${inWords(refused)}`), button("Show", does("showRefusal", refused.key))];
  const line = view.log.at(-1);
  return [element("span", "", element("span", "soft", `${line.time} `), line.text), undoButton(line)];
}

function tabs(orders) {
  const names = { crews: view.draft ? "Plan" : orders.length ? `To radio (${orders.length})` : "Crews", waiting: !view.draft && `Waiting (${view.waiting.length})`, map: "Map" };
  return Object.entries(names).filter(([, words]) => words).map(([name, words]) => button(words, { ...does("showTab", name), "aria-pressed": String(byId("console").dataset.tab === name) }));
}

function tools() {
  const menu = button("Menu", does("openMenu"));
  if (stage !== "running") return stage === "draft" && menu;
  const mute = button(sound.muted ? "Unmute" : "Mute", { ...does("toggleSound"), "aria-label": sound.muted ? "Unmute the alarms" : "Mute the alarms" }, sound.muted ? "muted" : null);
  return [button("Road closed…", opens("close_road"), "on-desk"), button("Log", does("openLog"), "on-desk"), mute, menu];
}
