// The entries that a mission takes, as the server has declared them, and how one is put into words.
"use strict";

// ENTRIES has each entry's form by the name of the mission's method.
const { entries: ENTRIES, import: IMPORT_FIELDS } = JSON.parse(byId("entry-forms").textContent);

function whereOnRoad({ at, between }) {
  if (at) return `at ${at.map((degrees) => degrees.toFixed(5)).join(", ")}`;
  return between ? `between ${between[0]} and ${between[1]}` : "";
}

// Fills in the first of the entry's wordings whose fields are all given.
function headline(action, fields) {
  const { words, fields: inputs = {} } = ENTRIES[action], values = { ...fields, where: whereOnRoad(fields) };
  const blanks = /\{(\w+)\}/g, isGiven = ([, name]) => values[name] !== undefined && values[name] !== null;
  const wording = words.find((text) => [...text.matchAll(blanks)].every(isGiven)) ?? words.at(-1);
  return wording.replace(blanks, (_, name) => (inputs[name]?.control === "choice" ? inputs[name].choices[values[name]] : values[name]));
}

function inWords({ action, fields }) {
  const figures = [["amount", "unloaded"], ["demand", "needs"], ["load", "load"], ["battery", "battery"]]
    .filter(([name]) => fields[name] !== undefined).map(([name, word]) => `, ${word} ${fields[name]}${name === "battery" ? "%" : ` ${view.unit}`.trimEnd()}`);
  const when = fields.time ? `, at ${fields.time}` : fields.minute !== undefined ? `, at minute ${fields.minute}` : "";
  return headline(action, fields) + figures.join("") + when;
}

// Returns an entry's field for a typed time, which is a time of day, or +minutes since the start.
const timeFields = (text) => (/^\+\d+(\.\d+)?(e-?\d+)?$/.test(text) ? { minute: Number(text) } : { time: text });
