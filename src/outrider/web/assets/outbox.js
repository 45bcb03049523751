// Entries wait here, in the browser's storage, until the server has taken them. Tabs share it.
// The server knows an entry by its key, so one that is sent twice counts once.
"use strict";

const STORED_AS = "outrider-entry-", RETRY_MS = 1000, PATIENCE_MS = 60_000;

class Outbox {
  // `onTaken` is awaited before the entry leaves the box, so that the screen always shows the entry or its result.
  constructor({ onChange, onTaken, onNoAnswer }) {
    Object.assign(this, { onChange, onTaken, onNoAnswer, unstored: new Map(), sending: false });
    addEventListener("storage", () => {
      onChange();
      this.send();
    });
    addEventListener("beforeunload", (event) => this.unstored.size && event.preventDefault());
  }

  get all() {
    const entries = new Map();
    try {
      for (const [name, text] of Object.entries(localStorage)) if (name.startsWith(STORED_AS)) entries.set(name, JSON.parse(text));
    } catch { /* storage is switched off */ }
    return [...new Map([...entries, ...this.unstored]).values()].sort((a, b) => a.place - b.place);
  }

  get waiting() { return this.all.filter((entry) => !entry.refused); }

  get refused() { return this.all.filter((entry) => entry.refused); }

  // An entry that is mended keeps the time at which it was first `made`. An undo with the `key` of an
  // entry that waits takes its place, since that entry may have reached the server already.
  add(mission, action, fields, made = Date.now()) {
    if (fields.key) this.discard(fields);
    const key = [...crypto.getRandomValues(new Uint32Array(3))].map((number) => number.toString(36)).join("");
    this.keep({ key, mission, action, fields, made, place: 1 + Math.max(0, ...this.all.map((entry) => entry.place)) });
    this.send();
  }

  keep(entry) {
    if (!store(STORED_AS + entry.key, entry)) this.unstored.set(STORED_AS + entry.key, entry);
    this.onChange();
  }

  // Sends a refused entry again. If it was only doubted, that confirms it.
  retry(entry) {
    this.keep({ ...entry, refused: null, confirmed: entry.canConfirm });
    this.send();
  }

  discard({ key }) {
    this.unstored.delete(STORED_AS + key);
    store(STORED_AS + key, null);
    this.onChange();
  }

  async send() {
    if (this.sending) return;
    this.sending = true;
    for (let entry; (entry = this.waiting[0]);) {
      this.lastSent = entry.key;
      const { key, mission, action, fields, confirmed } = entry, seconds = Math.max(0, Date.now() - entry.made) / 1000;
      try {
        const path = fields.key ? "/page/withdraw" : "/page/entry";
        const answer = await ask(path, { key, mission, action, fields, seconds, confirmed }, AbortSignal.timeout(PATIENCE_MS));
        await this.onTaken(answer);
        this.discard(entry);
      } catch (error) {
        if (!(error instanceof Refusal)) {
          this.onNoAnswer(error);
          await pause(RETRY_MS);
        } else if (this.waiting.some((other) => other.key === key)) { // or else it was withdrawn meanwhile
          this.keep({ ...entry, refused: error.message, canAdd: error.canAdd, canConfirm: error.canConfirm });
        }
      }
    }
    this.sending = false;
  }
}
