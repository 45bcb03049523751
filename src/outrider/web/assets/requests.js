// Talks to the server, and shows progress and errors.
"use strict";

const byId = (id) => document.getElementById(id);
const OFFLINE = "The server does not answer. Start `outrider serve` again; everything acknowledged is kept.";
let working = false;

function showError(message) {
  byId("error").textContent = message;
  byId("error").hidden = !message;
}

async function ask(path, body) {
  const options = body === undefined ? {} : body instanceof FormData
    ? { method: "POST", body }
    : { method: "POST", body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  const response = await fetch(path, options).catch(() => { throw new Error(OFFLINE); });
  const answer = await response.json().catch(() => ({}));
  if (answer.can_add) byId("new-village").hidden = false;
  if (!response.ok) throw new Error(answer.error || `The server failed (${response.status}). Its window says why.`);
  return answer;
}

async function showProgress() {
  const { task, done } = await ask("/api/progress").catch(() => ({}));
  const [bar, words] = byId("busy").children;
  if (done > 0 && done < 1) bar.value = done; else bar.removeAttribute("value");
  words.textContent = `${task || "Working"}… The first run on a computer takes up to a minute longer.`;
  byId("busy").hidden = !working;
}

// One thing at a time, so that a second click does not send a report twice.
async function work(job) {
  if (working) return;
  working = true;
  document.body.setAttribute("aria-busy", "true");
  showError("");
  const ticker = setInterval(showProgress, 500);
  try {
    await job();
  } catch (error) {
    showError(error.message);
  } finally {
    clearInterval(ticker);
    working = false;
    byId("busy").hidden = true;
    document.body.removeAttribute("aria-busy");
  }
}
