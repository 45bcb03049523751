// A text field with a list of suggestions, for the arrow keys and for a finger.
"use strict";

const MOST_SUGGESTIONS = 7;

// Finds names by a part, whatever its case and accents.
class NameIndex {
  constructor(names) {
    this.entries = names.map((name) => ({ name, key: bare(name), words: ` ${folded(name).replace(/[_'’.-]/g, " ")}` }));
  }

  // Returns the names that match: exact ones first, then those that begin with the text, and then
  // those with a word that does.
  find(typed) {
    const key = bare(typed), word = ` ${folded(typed).trim()}`, ranks = [[], [], []];
    for (const entry of key ? this.entries : []) {
      const rank = entry.key === key ? 0 : entry.key.startsWith(key) ? 1 : entry.words.includes(word) ? 2 : null;
      if (rank !== null) ranks[rank].push(entry.name);
    }
    return ranks.flat();
  }

  suggest(typed) {
    return this.find(typed).map((name) => ({ label: name, text: name }));
  }
}

// Adds the list to `input`. `suggest` turns the typed text into a list of { label, text, hint, attributes }.
// `choose` is told which was taken, and whether the user pointed at it, by a click or the arrow keys.
class Completion {
  static count = 0;

  constructor(input, suggest, choose = () => {}) {
    Object.assign(this, { input, suggest, choose, items: [], active: 0, pointedAt: false });
    const id = `suggestions-${++Completion.count}`;
    this.list = element("ul", { id, class: "suggestions", role: "listbox", "aria-label": "Suggestions", tabindex: -1, hidden: true });
    const attributes = { role: "combobox", "aria-autocomplete": "list", "aria-controls": id, "aria-expanded": false };
    for (const [name, value] of Object.entries({ ...attributes, autocomplete: "off", autocapitalize: "off", spellcheck: false })) input.setAttribute(name, value);
    input.after(this.list);
    input.addEventListener("input", () => this.renew());
    input.addEventListener("blur", () => this.show([]));
    input.addEventListener("keydown", (event) => this.press(event));
    this.list.addEventListener("mousedown", (event) => event.preventDefault()); // the field keeps the focus
  }

  renew() {
    [this.active, this.pointedAt] = [0, false];
    this.show(this.suggest(this.input.value).slice(0, MOST_SUGGESTIONS));
  }

  show(items) {
    this.items = items;
    this.list.replaceChildren(...items.map((item, n) => {
      const option = element("li", { id: `${this.list.id}-${n}`, role: "option", "aria-selected": String(n === this.active), ...item.attributes }, item.label, item.hint && element("small", "", item.hint));
      option.addEventListener("click", (event) => {
        event.preventDefault();
        this.take(item, true);
      });
      return option;
    }));
    this.list.hidden = !items.length;
    this.input.setAttribute("aria-expanded", items.length > 0);
    if (items.length) this.input.setAttribute("aria-activedescendant", `${this.list.id}-${this.active}`);
    else this.input.removeAttribute("aria-activedescendant");
  }

  press(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key], count = this.items.length;
    if (!count || event.isComposing || !(step || ["Enter", "Escape"].includes(event.key))) return;
    event.preventDefault();
    if (event.key === "Enter") return this.take(this.items[this.active], this.pointedAt);
    [this.active, this.pointedAt] = [(this.active + (step || 0) + count) % count, true];
    this.show(step ? this.items : []);
  }

  take(item, pointedAt) {
    this.input.value = item.text;
    this.show([]);
    this.choose(item, { pointedAt });
  }
}
