// Reads a typed line, such as "t2 canillo damaged 14:20", in every way that it could be meant.
"use strict";

const VERBS = {
  damaged: "damaged", intact: "intact", delivered: "delivered", arrived: "arrived", landed: "arrived", reloaded: "arrived",
  urgent: "urgent", send: "send", hold: "hold", resume: "resume", radioed: "radioed",
};
const FIGURES = { battery: "battery", load: "load", needs: "demand", left: "amount" };
const AT_BASE = ["landed", "reloaded"], BASE = ["base", "depot", "home"];
const FILLERS = ["at", "is", "to", "in"];
const MOST_WORDS = 16;

// A comma before three digits could mark thousands, so it is no number here.
const numberIn = (word) => (/^\d+(\.\d+|,\d\d?)?$/.test(word ?? "") ? Number(word.replace(",", ".")) : null);

function vehiclesCalled(words, vehicles) {
  const typed = bare(words.join(""));
  const aliases = ({ name, numbered }) => [name, numbered, numbered.replace(/(?<=.).*-/, "")].map(bare);
  return vehicles.filter((own) => typed && aliases(own).includes(typed));
}

// All ways to read words that hold no village. `guessed` marks a verb that was only begun.
function* partsOf(words, vehicles, found = {}) {
  if (!words.length) return yield found;
  const word = words[0].toLowerCase().replace(/[,;:]$/, ""), rest = words.slice(1);
  function* further(name, value, left = rest, more = {}) {
    if (!(name in found)) yield* partsOf(left, vehicles, { ...found, [name]: value, ...more });
  }
  for (let count = 1; count <= Math.min(4, words.length); count++) {
    for (const vehicle of vehiclesCalled(words.slice(0, count), vehicles)) yield* further("vehicle", vehicle, words.slice(count));
  }
  for (const verb of Object.keys(VERBS).filter((own) => word && own.startsWith(word))) {
    yield* further("verb", VERBS[verb], rest, { guessed: verb !== word, atBase: AT_BASE.includes(verb) });
  }
  if (/^(\d\d?:\d\d|\+\d+(\.\d+)?(e-?\d+)?)$/.test(word)) yield* further("time", word);
  if (word.endsWith("%") && numberIn(word.slice(0, -1)) !== null) yield* further("battery", numberIn(word.slice(0, -1)));
  const figure = numberIn(word === "battery" ? rest[0]?.replace(/%$/, "") : rest[0]);
  if (Object.hasOwn(FIGURES, word) && figure !== null) yield* further(FIGURES[word], figure, rest.slice(1));
  if (FILLERS.includes(word)) yield* partsOf(rest, vehicles, found);
}

// Case and accents may be left out. Another accent makes another name, as Mè is not Mé.
function villagesCalled(typed, names) {
  const found = names.find(typed), plain = (text) => text.normalize("NFC").toLowerCase();
  const alike = found.filter((name) => bare(name) === bare(typed) && folded(typed) === typed.normalize("NFKD").toLowerCase());
  const exact = [found.filter((name) => name === typed), found.filter((name) => plain(name) === plain(typed)), alike].find((own) => own.length) ?? [];
  return exact.length ? exact.map((name) => [name, "exact"]) : found.slice(0, MOST_SUGGESTIONS).map((name) => [name, "begun"]);
}

function entryOf({ vehicle, verb, time, guessed, atBase, ...figures }, village) {
  const named = vehicle ? { vehicle: vehicle.name } : {}, timed = time ? timeFields(time) : {}, given = Object.keys(figures);
  if (Object.hasOwn(STATUSES, verb)) return village && { action: "report", fields: { village, status: verb, ...named, ...figures, ...timed } };
  if (!verb) return vehicle && !village && given.length && given.every((own) => ["battery", "load"].includes(own)) && { action: "report_level", fields: { ...named, ...figures, ...timed } };
  if (given.length) return null;
  if (verb === "urgent") return village && !vehicle && !time && { action: "mark_urgent", fields: { village } };
  if (verb === "send") return village && vehicle && !time && { action: "send", fields: { village, ...named } };
  if (verb === "radioed") return vehicle && !village && !time && { action: verb, fields: { ...named, number: vehicle.number } };
  return !village && { action: verb, fields: { ...named, ...timed } };
}

function spelledOut({ vehicle, verb, time, ...figures }, village) {
  const numbers = Object.entries(FIGURES).filter(([, name]) => name in figures).map(([word, name]) => `${word} ${figures[name]}`);
  return [vehicle?.name, village, verb, ...numbers, time].filter(Boolean).join(" ");
}

// Each reading has its `label`, its `entry`, and the `text` that completes the line. One that is
// `sure` is the only way to read the line as it stands. `nextOf` a vehicle is the stop that it is due at.
function readings(line, { vehicles, names, nextOf }) {
  const words = line.trim().split(/\s+/).filter(Boolean), note = line.match(/^\s*note:?\s+(\S.*)/i);
  const found = [];
  const offer = (parts, village, rank, text = spelledOut(parts, village)) => {
    const entry = entryOf(parts, village), unlisted = rank === 4 ? " (not in the list)" : "";
    if (entry) found.push({ entry, rank, text, label: inWords(entry) + unlisted });
  };
  const consider = (parts, village, match) => {
    const rank = match === "unlisted" ? 4 : match === "begun" || parts.guessed ? 1 : 0;
    if (match !== "unlisted" || !parts.guessed) offer(parts, village, rank);
    const verbs = parts.verb || match === "unlisted" || !village ? [] : Object.keys(STATUSES).slice(0, parts.vehicle ? 4 : 3);
    for (const verb of verbs) offer({ ...parts, verb }, village, match === "exact" ? 0.5 : 2, `${spelledOut(parts, village)} `);
  };
  if (note) found.push({ entry: { action: "note", fields: { text: note[1] } }, rank: 0, text: line, label: `Note: ${note[1]}` });
  if (words.length && words.length <= MOST_WORDS) {
    for (const parts of partsOf(words, vehicles)) {
      const next = parts.atBase ? parts.vehicle?.base : parts.vehicle && nextOf(parts.vehicle);
      consider(parts, null, "exact");
      if (next && (Object.hasOwn(STATUSES, parts.verb) || words.length === 1)) consider(parts, next, "exact");
    }
    for (let first = 0; first < words.length; first++) {
      for (let last = words.length; last > first; last--) {
        const typed = words.slice(first, last).join(" ").replace(/[,;:]$/, "");
        const around = [...partsOf(words.slice(0, first), vehicles)].flatMap((parts) => [...partsOf(words.slice(last), vehicles, parts)]);
        const villages = around.length ? villagesCalled(typed, names) : [];
        for (const parts of around) {
          const meansBase = BASE.includes(typed.toLowerCase()) && parts.vehicle?.base && villages[0]?.[1] !== "exact";
          for (const [village, match] of meansBase ? [[parts.vehicle.base, "exact"]] : villages.length ? villages : [[typed, "unlisted"]]) consider(parts, village, match);
        }
      }
    }
  }
  // Of villages that are not listed, the shortest leaves the most of the line understood.
  const size = (own) => (own.rank === 4 ? own.entry.fields.village.length : 0);
  found.sort((a, b) => a.rank - b.rank || size(a) - size(b));
  const distinct = found.filter((own, n) => found.findIndex((other) => other.label === own.label) === n);
  const exact = distinct.filter((own) => own.rank === 0), unlisted = distinct.find((own) => own.rank === 4);
  if (exact.length) return exact.map((own) => ({ ...own, sure: exact.length === 1 }));
  const listed = distinct.filter((own) => own.rank < 4).slice(0, MOST_SUGGESTIONS - 1);
  return unlisted ? [...listed, { ...unlisted, sure: !listed.length }] : listed;
}
