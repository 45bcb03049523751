// Helpers that make elements and format text. Users' text only ever becomes text nodes and attribute values.
"use strict";

const byId = (id) => document.getElementById(id);

const RIGHT_TO_LEFT = "\\u0590-\\u08ff\\ufb1d-\\ufdff\\ufe70-\\ufefc";
const NAME_FROM_THE_RIGHT = new RegExp(`([${RIGHT_TO_LEFT}](?:[${RIGHT_TO_LEFT} \\u200c\\u200d-]*[${RIGHT_TO_LEFT}])?(?: #?\\d+(?![\\d:.]\\d|\\d))?)`);

// Splits text into nodes, with each right-to-left name in a <bdi>. Two such names would otherwise
// change places, or take a time with them.
function isolated(text) {
  return text.split(NAME_FROM_THE_RIGHT).map((part, i) => {
    if (i % 2 === 0) return part;
    return Object.assign(document.createElement("bdi"), { textContent: part });
  });
}

// Makes an element. `attributes` may be a class name alone. Children and attributes that are false or null are left out.
function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(typeof attributes === "string" ? { class: attributes || null } : attributes)) {
    if (value !== false && value !== null && value !== undefined) made.setAttribute(name, value === true ? "" : value);
  }
  made.append(...children.flat().flatMap((child) => (typeof child === "string" ? isolated(child) : child)).filter(Boolean));
  return made;
}

const folded = (text) => text.normalize("NFKD").toLowerCase().replace(/\p{M}/gu, "");
const bare = (text) => folded(text).replace(/[\s_'’-]+|(?<!\d)\.|\.(?!\d)/g, "");
const counted = (number, noun, plural = `${noun}s`) => `${Math.round(number)} ${number === 1 ? noun : plural}`;

// Puts a time into words: as a duration or, given the minute of a midnight, as the time of day.
function clock(time, geographic, midnight = null) {
  if (midnight !== null) {
    const minute = ((Math.floor(time - midnight + 1e-6) % 1440) + 1440) % 1440;
    return [Math.floor(minute / 60), minute % 60].map((part) => String(part).padStart(2, "0")).join(":");
  }
  if (!geographic) return String(Number(time.toPrecision(time < 100 ? 4 : 7)));
  const hours = Math.floor(Math.round(time) / 60), minutes = Math.round(time) % 60;
  return hours ? `${hours} h ${String(minutes).padStart(2, "0")} min` : `${minutes} min`;
}
