// Every entry that a mission takes: the fields of its form, and how it is put into words.
"use strict";

const field = (kind, label, more = {}) => ({ kind, label, ...more });
const VILLAGE = field("village", "Village", { required: true });
const TIME = field("time", "Time", { hint: "now, or 14:20" });
const VEHICLE = field("vehicle", "Vehicle", { required: true });
const ROAD = { at: field("position", "Position on the road", { onRoad: true }), between: field("ends", "Between") };
const BATTERY = field("number", "Battery, %"), LOAD = field("number", "Load left");

const STATUSES = { intact: "intact", damaged: "damaged", delivered: "aid delivered", arrived: "arrived" };
const whereOnRoad = ({ at, between }) => (at ? `at ${at.map((own) => own.toFixed(5)).join(", ")}` : between ? `between ${between[0]} and ${between[1]}` : "");

// With `weighed`, its effect on the finish can be seen first. The keys are the mission's methods, and their arguments.
const ENTRIES = {
  report: {
    title: "A report on a village",
    fields: {
      village: VILLAGE,
      status: field("choice", "What is reported", { choices: STATUSES, required: true }),
      vehicle: field("vehicle", "Who is there", { none: "A caller, not one of our crews" }),
      time: TIME,
      demand: field("number", "Aid needed in all"),
      amount: field("number", "Aid delivered, if only a part"),
      load: LOAD,
      battery: BATTERY,
      at: field("position", "Its position, if it is not in the list"),
    },
    words: ({ village, status, vehicle }) => `${vehicle ? `${vehicle} at` : "A caller, on"} ${village}: ${STATUSES[status]}`,
  },
  report_level: { title: "A battery or a load", fields: { vehicle: VEHICLE, battery: BATTERY, load: LOAD, time: TIME }, words: ({ vehicle }) => vehicle },
  report_late: {
    title: "A crew is late",
    about: "Its overdue alarm waits that long. A battery's alarm does not.",
    fields: { vehicle: VEHICLE, delay: field("number", "Minutes that it still needs", { required: true }), time: TIME },
    words: ({ vehicle, delay }) => `${vehicle} needs ${delay} minutes more`,
  },
  settle: {
    title: "Settle what holds of a village",
    fields: { village: VILLAGE, status: field("choice", "Whatever was reported, it is", { choices: { intact: "intact", damaged: "damaged" }, required: true }) },
    words: ({ village, status }) => `${village} is settled as ${status}`,
  },
  close_road: {
    title: "A road is closed",
    fields: { ...ROAD, vehicle: field("vehicle", "Truck that stands before it", { none: "None", only: "truck" }), time: TIME },
    words: (own) => `Road closed ${whereOnRoad(own)}${own.vehicle ? `, before ${own.vehicle}` : ""}`,
  },
  slow_road: {
    title: "A road is slow",
    weighed: true,
    fields: { ...ROAD, delay: field("number", "Minutes longer", { required: true }) },
    words: (own) => `Road slower by ${own.delay} minutes ${whereOnRoad(own)}`,
  },
  reopen_road: { title: "A road is open again", weighed: true, fields: { where: field("change", "Which", { required: true }) }, words: (own) => `Road open again ${whereOnRoad(own)}` },
  mark_urgent: { title: "A village is urgent", weighed: true, fields: { village: VILLAGE }, words: ({ village }) => `${village} is urgent` },
  send: { title: "Send a vehicle to a village", weighed: true, fields: { vehicle: VEHICLE, village: VILLAGE }, words: ({ vehicle, village }) => `Send ${vehicle} to ${village}` },
  add_village: {
    title: "Add a village",
    weighed: true,
    fields: { village: field("text", "Name", { required: true }), at: field("position", "Position"), people: field("number", "People"), demand: field("number", "Aid needed") },
    words: ({ village }) => `Add ${village}`,
  },
  drop_village: { title: "Drop a village", weighed: true, fields: { village: VILLAGE }, words: ({ village }) => `Send nobody to ${village}` },
  hold: {
    title: "Hold, as for the night",
    about: "Trucks stop where they are. A drone in the air flies home first.",
    weighed: true,
    fields: { vehicle: field("vehicle", "Who", { none: "Everybody" }), time: TIME },
    words: ({ vehicle }) => `Hold ${vehicle ?? "everybody"}`,
  },
  resume: { title: "Resume", weighed: true, fields: { vehicle: field("vehicle", "Who", { none: "Everybody" }), time: TIME }, words: ({ vehicle }) => `Resume ${vehicle ?? "everybody"}` },
  lose_vehicle: { title: "A vehicle is lost", about: "Its villages go to the others.", fields: { vehicle: VEHICLE, time: TIME }, words: ({ vehicle }) => `${vehicle} is lost` },
  add_vehicle: {
    title: "Add a vehicle",
    about: "In all that you leave blank, it is like the last of its kind.",
    fields: {
      kind: field("choice", "Kind", { choices: { truck: "truck", drone: "drone" }, required: true }),
      name: field("text", "Call sign"),
      base: field("village", "Base"),
      capacity: field("number", "Carries"),
      endurance: field("number", "Minutes per battery"),
      time: TIME,
    },
    words: ({ kind, name }) => `Add ${name ?? `a ${kind}`}`,
  },
  note: { title: "A note for the log", fields: { text: field("text", "Note", { required: true }), time: TIME }, words: ({ text }) => `Note: ${text}` },
  start_clock: { title: "When the crews set out", fields: { time: field("text", "They set out at", { hint: TIME.hint }) }, words: () => "The crews set out" },
  set_time: { title: "The clock is wrong", fields: { time: field("text", "It is now", { hint: "14:20", required: true }) }, words: () => "Set the time" },
  radioed: { words: ({ vehicle }) => `Orders radioed to ${vehicle ?? "everybody"}` },
  undo: { words: ({ number }) => `Undo entry ${number}` },
};

function inWords({ action, fields }) {
  const figures = [["amount", "left"], ["demand", "needs"], ["load", "load"], ["battery", "battery"]]
    .filter(([name]) => fields[name] !== undefined).map(([name, word]) => `, ${word} ${fields[name]}${name === "battery" ? "%" : ` ${view.unit}`.trimEnd()}`);
  const when = fields.time ? `, at ${fields.time}` : fields.minute !== undefined ? `, at minute ${fields.minute}` : "";
  return ENTRIES[action].words(fields) + figures.join("") + when;
}

// A time of day, or +minutes since the start.
const timeFields = (text) => (/^\+\d+(\.\d+)?(e-?\d+)?$/.test(text) ? { minute: Number(text) } : { time: text });
