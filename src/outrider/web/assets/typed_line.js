// Reads a typed line, such as "t2 canillo damaged 14:20", in every way that it could be meant.
"use strict";

const STATUSES = ENTRIES.report.fields.status.choices;
const LINE_HELP = "A typed line says who, where and what: “t2 Canillo damaged 14:20”. Its words are intact, damaged, delivered, arrived, landed, reloaded, "
  + "40%, load 2, needs 3, late 20, lost, urgent, send, check, open, blocked, hold, resume, radioed, closed between … and …, open between … and …, undo and note.";
const VERBS = {
  damaged: "damaged", intact: "intact", delivered: "delivered", arrived: "arrived", landed: "arrived", reloaded: "reloaded",
  lost: "lost", urgent: "urgent", send: "send", hold: "hold", resume: "resume", radioed: "radioed",
  open: "open", blocked: "blocked", check: "check",
};
const SYNONYMS = { ok: "intact", fine: "intact", undamaged: "intact", "no damage": "intact", "not damaged": "intact", destroyed: "damaged", unloaded: "delivered" };
const FIGURES = { battery: "battery", load: "load", needs: "demand", left: "amount", amount: "amount", late: "delay" };
const AT_BASE = ["landed", "reloaded"], BASE = ["base", "depot", "home"], FILLERS = ["at", "is", "to", "in", "has", "running"];
const ABOUT_A_VEHICLE = ["ok", "fine", "undamaged", "destroyed", "is", "has", "running", "not", "no"]; // as in "t1 is fine"
const KILOGRAMS = { kg: 1, t: 1000 }, MINUTES = ["min", "mins", "minutes"];
const EVERYBODY = ["all", "everybody", "everyone"], TIME = /^(\d\d?:\d\d|\+\d+(\.\d+)?(e-?\d+)?)$/;
const ROAD_NEWS = /^(?:(?:the )?road )?(?:is )?(closed?|reopen(?:ed)?|open)(?: again| (?:the )?road)?(?: between)?(?: (.+?))??(?: again)?$/i;
const OF_A_STRETCH = ["open", "blocked"];
const MOST_WORDS = 16;
// How surely a reading is meant. Only one that is EXACT, and has no rival, is recorded by Enter alone.
const [EXACT, VERB_MISSING, BEGUN, BOTH, UNLISTED] = [0, 1, 2, 3, 4];

const tidied = (word = "") => word.toLowerCase().replace(/[,;:]$/, "");

// Yields each way to read a number at the head of the words, as its value, the words that are left,
// and its unit. A point or a comma before three digits could mark thousands, so that is no number.
function* quantities(words, figure, unit) {
  const [, digits, attached] = tidied(words[0]).match(/^(0\.\d+|\d+(?:[.,]\d\d?)?)(\D*)$/) ?? [];
  if (!digits || (figure === "delay" && /\D/.test(digits))) return; // 14.20 is a time
  const value = Number(digits.replace(",", "."));
  for (const [named, left] of attached ? [[attached, words.slice(1)]] : [["", words.slice(1)], [tidied(words[1]), words.slice(2)]].slice(0, words.length)) {
    const units = figure === "battery" ? ["%"] : figure === "delay" ? MINUTES : [unit.toLowerCase()];
    if (!named || units.includes(named)) yield [value, left, named];
    else if (Object.hasOwn(KILOGRAMS, named) && Object.hasOwn(KILOGRAMS, units[0])) yield [(value * KILOGRAMS[named]) / KILOGRAMS[units[0]], left, named];
  }
}

// Returns the vehicles that the words may name, each with whether its call sign was only begun.
function vehiclesCalled(words, vehicles) {
  const typed = bare(tidied(words.join("")));
  const aliases = ({ name, numbered }) => [name, numbered, numbered.replace(/(?<=.).*-/, "")].map(bare);
  const exact = vehicles.filter((vehicle) => typed && aliases(vehicle).includes(typed));
  return exact.length ? exact.map((vehicle) => [vehicle, false]) : vehicles.filter((vehicle) => typed.length > 2 && bare(vehicle.name).startsWith(typed)).map((vehicle) => [vehicle, true]);
}

// Yields every way to read words that hold no village. `guessed` marks a word that was only begun.
function* partsOf(words, known, found = {}) {
  if (!words.length) return yield found;
  const word = tidied(words[0]), rest = words.slice(1);
  function* further(name, value, left = rest, guessed = false, more = {}) {
    if (!(name in found)) yield* partsOf(left, known, { ...found, [name]: value, guessed: guessed || found.guessed, ...more });
  }
  for (let count = 1; count <= Math.min(4, words.length); count++) {
    const phrase = words.slice(0, count).map(tidied).join(" ");
    for (const [vehicle, begun] of vehiclesCalled(words.slice(0, count), known.vehicles)) yield* further("vehicle", vehicle, words.slice(count), begun);
    if (Object.hasOwn(SYNONYMS, phrase)) yield* further("verb", SYNONYMS[phrase], words.slice(count));
  }
  for (const verb of Object.keys(VERBS).filter((candidate) => word && candidate.startsWith(word))) {
    yield* further("verb", VERBS[verb], rest, verb !== word, { atBase: AT_BASE.includes(verb) });
  }
  if (TIME.test(word)) yield* further("time", word);
  if (EVERYBODY.includes(word)) yield* further("everybody", true);
  if (/^([01]\d|2[0-3])[.h]?[0-5]\d$/.test(word)) yield* further("time", `${word.slice(0, 2)}:${word.slice(-2)}`, rest, true);
  if (Object.hasOwn(FIGURES, word)) for (const [value, left] of quantities(rest, FIGURES[word], known.unit)) yield* further(FIGURES[word], value, left);
  for (const [value, left, unit] of quantities(words, "battery", known.unit)) if (unit) yield* further("battery", value, left);
  for (const [value, left] of quantities(words, "delay", known.unit)) if (tidied(left[0]) === "late") yield* further("delay", value, left.slice(1));
  if (found.verb === "delivered") for (const [value, left, unit] of quantities(words, "amount", known.unit)) yield* further("amount", value, left, !unit);
  if (FILLERS.includes(word)) yield* partsOf(rest, known, found);
}

// Returns the villages that the text may name, each with its rank. Case and accents may be left out,
// but another accent makes another name, as Mè is not Mé.
function villagesCalled(typed, names) {
  const found = names.find(typed), plain = (text) => text.normalize("NFC").toLowerCase();
  const alike = found.filter((name) => bare(name) === bare(typed) && folded(typed) === typed.normalize("NFKD").toLowerCase());
  const exact = [found.filter((name) => name === typed), found.filter((name) => plain(name) === plain(typed)), alike].find((matches) => matches.length) ?? [];
  return exact.length ? exact.map((name) => [name, EXACT]) : found.slice(0, MOST_SUGGESTIONS).map((name) => [name, BEGUN]);
}

// Words that say something else are never taken for the name of a new village.
function couldBeNew(words, known) {
  const others = ["no", "not", "never", "nothing", ...EVERYBODY, ...Object.keys(VERBS), ...Object.keys(FIGURES)];
  return !words.some((word) => others.includes(tidied(word)) || /n['’]t$/.test(word) || vehiclesCalled([word], known.vehicles).length);
}

// Returns the entry that the parts of a line make, or a false value if they make none.
function entryOf({ vehicle, verb, time, guessed, atBase, everybody, ...figures }, village) {
  if (everybody && (vehicle || !["hold", "resume"].includes(verb))) return null;
  const named = vehicle ? { vehicle: vehicle.name } : {}, timed = time ? timeFields(time) : {}, given = Object.keys(figures);
  const fields = { ...named, ...figures, ...timed };
  if ("delay" in figures) return vehicle && !village && !verb && given.length === 1 && { action: "report_late", fields };
  const status = verb === "reloaded" && vehicle?.kind === "drone" ? "arrived" : verb;
  if (Object.hasOwn(STATUSES, verb)) return village && { action: "report", fields: { village, status, ...fields } };
  if (!verb) return vehicle && !village && given.length && given.every((figure) => ["battery", "load"].includes(figure)) && { action: "report_level", fields };
  if (given.length) return null;
  if (verb === "lost") return vehicle && !village && { action: "lose_vehicle", fields };
  if (verb === "urgent") return village && !vehicle && !time && { action: "mark_urgent", fields: { village } };
  if (verb === "send") return village && vehicle && !time && { action: "send", fields: { village, ...named } };
  if (verb === "check") return village && !time && { action: "check_road", fields: { stretch: village, ...named } };
  if (verb === "radioed") return vehicle && !village && !time && { action: verb, fields: { ...named, number: vehicle.number } };
  return !village && { action: verb, fields };
}

function spelledOut({ vehicle, verb, time, ...figures }, village) {
  const numbers = Object.entries(FIGURES).filter(([word, name]) => name in figures && word !== "left").map(([word, name]) => `${word} ${figures[name]}`);
  return [vehicle?.name, village, verb, ...numbers, time].filter(Boolean).join(" ");
}

const reading = (entry, rank, text) => ({ entry, rank, text, label: inWords(entry) + (rank === UNLISTED ? " (not in the list)" : "") });

// Yields the readings of these parts with this village. With no verb, the first only completes the
// name, so that no status is the default. Once the name is whole, each status is offered too.
function* readingsOf(parts, village, match) {
  const entry = entryOf(parts, village), text = spelledOut(parts, village), { vehicle } = parts;
  if (entry && parts.atBase && vehicle?.kind === "drone" && !vehicle.carrier && village !== vehicle.base) {
    const lost = entryOf({ vehicle, verb: "lost", time: parts.time }), label = `${vehicle.name} has landed at ${village}, away from its base: list it as lost`;
    return yield { ...reading(lost, BEGUN, text), label, completes: false, text: `${vehicle.name} landed ${village}` };
  }
  if (entry && !(match === UNLISTED && parts.guessed)) yield reading(entry, Math.max(match, parts.guessed ? BEGUN : EXACT), text);
  if (parts.verb || match === UNLISTED || !village || !entryOf({ ...parts, verb: "damaged" }, village)) return;
  yield { rank: match === EXACT ? VERB_MISSING : BOTH, text: `${text} `, label: `${text} …` };
  for (const verb of match === EXACT ? ["damaged", "intact", "delivered", ...(parts.vehicle ? ["arrived"] : []), ...OF_A_STRETCH] : []) {
    yield reading(entryOf({ ...parts, verb }, village), VERB_MISSING, spelledOut({ ...parts, verb }, village));
  }
}

// Yields every reading of the words as a report or an order. Any run of them may name the village.
// If none does, the village is the one where the vehicle is due.
function* reportsIn(words, known) {
  for (const parts of partsOf(words, known)) {
    const next = parts.atBase ? parts.vehicle?.base : parts.vehicle && known.nextOf(parts.vehicle);
    yield* readingsOf(parts, null, EXACT);
    const mayBeAboutIt = words.map(tidied).some((word) => ABOUT_A_VEHICLE.includes(word));
    if (next && (Object.hasOwn(STATUSES, parts.verb) || words.length === 1)) {
      for (const reading of readingsOf(parts, next, mayBeAboutIt ? BEGUN : EXACT)) yield mayBeAboutIt ? { ...reading, text: words.join(" ") } : reading;
    }
  }
  for (let first = 0; first < words.length; first++) {
    for (let last = first + 1; last <= words.length; last++) {
      const typed = words.slice(first, last).join(" ").replace(/[,;:]$/, "");
      const around = [...partsOf(words.slice(0, first), known)].flatMap((parts) => [...partsOf(words.slice(last), known, parts)]);
      const listed = around.length ? villagesCalled(typed, known.names) : [];
      const villages = listed.length || !couldBeNew(words.slice(first, last), known) ? listed : [[typed, UNLISTED]];
      for (const parts of around) {
        const meansBase = BASE.includes(typed.toLowerCase()) && parts.vehicle?.base && listed[0]?.[1] !== EXACT;
        for (const [village, match] of meansBase ? [[parts.vehicle.base, EXACT]] : villages) yield* readingsOf(parts, village, match);
      }
    }
  }
}

// Yields every reading of the words as news of a road. A call sign may lead, and a time may stand anywhere.
function* roadNewsIn(allWords, known) {
  const at = allWords.findIndex((word) => TIME.test(word)), time = allWords[at];
  const words = time ? allWords.filter((word, n) => n !== at && !(n === at - 1 && word === "at")) : allWords;
  for (let count = 0; count < Math.min(5, words.length); count++) {
    const [, verb, where = ""] = words.slice(count).join(" ").match(ROAD_NEWS) ?? [];
    for (const [vehicle, begun] of !verb ? [] : count ? vehiclesCalled(words.slice(0, count), known.vehicles) : [[]]) {
      const closes = /^close/i.test(verb), fields = { ...(closes && vehicle && { vehicle: vehicle.name }), ...(time && timeFields(time)) };
      const entry = (place) => ({ action: closes ? "close_road" : "reopen_road", fields: { ...place, ...fields } });
      for (const [between, match] of endsIn(where, known.names)) {
        const text = [vehicle?.name, closes ? "closed" : "open", `between ${between[0]} and ${between[1]}`, time].filter(Boolean).join(" ");
        yield reading(entry({ between }), Math.max(match, begun ? BEGUN : EXACT), text);
      }
      for (const road of closes ? [] : known.roads.filter(({ text }) => bare(text).includes(bare(where)))) {
        yield { ...reading(entry(road.where), BEGUN, allWords.join(" ")), label: `Open again: ${road.text}` };
      }
    }
  }
}

// Yields each pair of places that the text may name, with its rank.
function* endsIn(text, names) {
  for (const { index, 0: and } of text.matchAll(/ (and|-|–|to) /gi)) {
    for (const [a, first] of villagesCalled(text.slice(0, index), names)) {
      for (const [b, second] of villagesCalled(text.slice(index + and.length), names)) yield [[a, b], Math.max(first, second)];
    }
  }
}

// A stretch of road is open or blocked, and a village is damaged or intact. Only a stretch can be checked.
function fitsItsPlace({ entry }, { isWaypoint = () => false }) {
  if (entry?.action === "check_road") return isWaypoint(entry.fields.stretch);
  if (entry?.action !== "report" || entry.fields.status === "arrived") return true;
  return OF_A_STRETCH.includes(entry.fields.status) === isWaypoint(entry.fields.village);
}

// Returns the readings of a typed line, the likeliest first.
// Each has its `label`, its `entry`, and the `text` that completes the line. One that is `sure` is the only
// way to read the line as it stands. One that `completes` the line records nothing, even if it is chosen.
// `known` has the vehicles, the names, which of those are no villages, the changed roads, the unit of aid, the stop that each vehicle is
// due at, and the latest entry.
function readings(typed, known) {
  const words = typed.trim().split(/\s+/).filter(Boolean), line = words.join(" "), note = line.match(/^note:? (.+)/i);
  const noting = (text) => reading({ action: "note", fields: { text } }, EXACT, line);
  if (line.toLowerCase() === "undo" && known.latest) {
    return [{ ...reading({ action: "undo", fields: known.latest.fields }, EXACT, line), label: `Undo: ${known.latest.text}`, sure: true }];
  }
  const found = words.length <= MOST_WORDS ? [...roadNewsIn(words, known), ...reportsIn(words, known)].filter((reading) => fitsItsPlace(reading, known)) : [];
  if (note) found.push(noting(note[1]));
  // Of villages that are not listed, the shortest leaves the most of the line understood.
  const size = (reading) => (reading.rank === UNLISTED ? reading.entry.fields.village.length : 0);
  found.sort((a, b) => a.rank - b.rank || size(a) - size(b));
  const completes = ({ entry, rank, text }) => !entry || (![EXACT, UNLISTED].includes(rank) && text !== line);
  const distinct = found.filter((reading, n) => found.findIndex((other) => other.label === reading.label) === n).map((reading) => ({ completes: completes(reading), ...reading }));
  const exact = distinct.filter((reading) => reading.rank === EXACT), unlisted = distinct.find((reading) => reading.rank === UNLISTED);
  const isNumber = (reading) => /^[\d.,]+$/.test(reading.entry.fields.village); // and so could be an amount
  const stopsVehicle = (reading) => ["lose_vehicle", "hold"].includes(reading.entry.action); // and its word could begin a name
  const isRival = ({ entry, rank }) => (entry ? rank === BEGUN && "amount" in entry.fields && exact.some(isNumber) : exact.some(stopsVehicle));
  const rivals = [...exact, ...distinct.filter(isRival)];
  if (exact.length) return rivals.map((reading) => ({ ...reading, sure: rivals.length === 1 }));
  const listed = distinct.filter((reading) => reading.rank < UNLISTED).slice(0, MOST_SUGGESTIONS - 1);
  if (unlisted) return [...listed, { ...unlisted, sure: !listed.length }];
  return listed.length || !words.length ? listed : [{ ...noting(line), label: `Not understood as a report. Keep it as a note: ${line}` }];
}
