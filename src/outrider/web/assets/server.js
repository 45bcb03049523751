// Talks to the server.
"use strict";

// The server has answered, and said no. `field` is the one at fault, if it has named one.
class Refusal extends Error {
  constructor(message, { can_add: canAdd, can_confirm: canConfirm, field } = {}) {
    super(message);
    Object.assign(this, { canAdd, canConfirm, field });
  }
}

// It is not known whether the server has taken the request.
class NoAnswer extends Error {}

// A browser will not send a file that has changed since it was chosen, and fails as if nobody answered.
async function checkFiles(body) {
  for (const file of body instanceof FormData ? [...body.values()].filter((value) => value instanceof File) : []) {
    await file.slice(0, 1).arrayBuffer().catch(() => {
      throw new Refusal(`${file.name} has changed, or is gone. Remove it here, and choose it again.`);
    });
  }
}

// Sends a GET, or a POST if there is a body, and returns the JSON. It throws Refusal or NoAnswer.
async function ask(path, body, signal) {
  const options = body === undefined ? {} : body instanceof FormData
    ? { method: "POST", body }
    : { method: "POST", body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  const silent = () => {
    throw new NoAnswer("Outrider does not answer. Check that it still runs on the laptop, and start it again if not.");
  };
  const response = await fetch(path, { ...options, signal }).catch(() => checkFiles(body).then(silent));
  if (response.ok) return response.json().catch(silent);
  const answer = await response.json().catch(() => ({}));
  if ([401, 403].includes(response.status)) throw new NoAnswer(answer.error);
  throw new Refusal(answer.error || "Outrider has failed at this. The window in which it was started says why.", answer);
}

const query = (values) => `?${new URLSearchParams(Object.entries(values).filter(([, value]) => value))}`;
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
