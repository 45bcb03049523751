// What the forms and the map do.
"use strict";

const setup = byId("setup");

function send(path, body, form) {
  return work(async () => {
    await ask(path, body);
    if (form) form.reset();
    byId("new-village").hidden = true;
    await refresh();
  });
}

const position = (text) => text.split(/[,;\s]+/).filter(Boolean).map(Number);

function filled(form, names) {
  const data = new FormData();
  for (const [name, value] of new FormData(form)) {
    if ((value instanceof File ? value.name : value) && (!names || names.includes(name))) data.append(name, value);
  }
  return data;
}

function onSubmit(form, handle) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    handle(event.submitter ? event.submitter.value : "");
  });
}

function pickVillage(id, vehicle) {
  if (view.stage !== "running") return;
  const due = view.status.orders.find((order) => order.next === id);
  reportForm.village.value = id;
  reportForm.vehicle.value = vehicle || (due ? due.vehicle : "");
  showVillages();
  reportForm.vehicle.focus();
}

function pickSpot(event) {
  if (!byId("map").classList.contains("picking")) return;
  byId("map").classList.remove("picking");
  closureForm.at.value = `${event.latlng.lat.toFixed(5)}, ${event.latlng.wrap().lng.toFixed(5)}`;
  closureForm.vehicle.focus();
}

setup.villages.addEventListener("change", async () => {
  try {
    showError("");
    const fields = ["villages", "villages_layer", "crs", "sheet", "encoding", "name_column", "lat_column", "lon_column"];
    const { places } = await ask("/api/places", filled(setup, fields));
    byId("depots").replaceChildren(...options(places));
    setup.depot.placeholder = `one of ${places.length} places, such as ${places[0]}`;
  } catch (error) {
    showError(error.message);
  }
});

onSubmit(setup, () => work(async () => {
  await ask("/api/plan", filled(setup));
  await refresh(true);
  byId("start").focus();
}));

onSubmit(reportForm, (status) => {
  const { village, vehicle, time, at } = reportForm, typed = time.value.trim();
  const when = /^\+[\d.e-]+$/.test(typed) && isFinite(typed) ? { minute: Number(typed) } : { time: typed || null };
  send("/api/report", { village: village.value, status, vehicle: vehicle.value || null, ...when, at: at.value ? position(at.value) : null }, reportForm);
});

onSubmit(closureForm, () => {
  const { at, from, to, vehicle } = closureForm;
  const where = at.value ? { at: position(at.value) } : { between: [from.value, to.value] };
  send("/api/close-road", { ...where, vehicle: vehicle.value || null }, closureForm);
});

onSubmit(byId("fleet"), (choice) => (choice === "lost"
  ? send("/api/lose-vehicle", { vehicle: byId("fleet").vehicle.value })
  : send("/api/add-vehicle", { kind: choice })));

byId("start").addEventListener("click", () => send("/api/start", {}));
byId("prepare").addEventListener("click", () => send("/api/start", { wait: true }));
byId("start-clock").addEventListener("click", () => send("/api/start-clock", {}));
byId("hold").addEventListener("click", (event) => event.detail < 2 && send(anyHeld() ? "/api/resume" : "/api/hold", {}));
onSubmit(byId("clock"), () => send("/api/set-time", { time: byId("clock").time.value }, byId("clock")));
byId("back").addEventListener("click", () => showStage("empty"));
byId("undo").addEventListener("click", (event) => {
  // The entry that this screen shows as the last, and only once for a double click.
  if (event.detail < 2) send("/api/undo", { number: view.log.findLast((line) => line.undoable).number });
});
byId("pick").addEventListener("click", () => {
  byId("map").classList.toggle("picking");
  byId("map").scrollIntoView({ block: "nearest" });
});
reportForm.village.addEventListener("input", showVillages);

// Reports also come from the command line and from other screens.
setInterval(async () => {
  if (working || view.stage !== "running") return;
  try {
    await refresh();
    if (byId("error").textContent === OFFLINE) showError("");
  } catch (error) {
    showError(error.message);
  }
}, 2000);

if (location.search) history.replaceState(null, "", "/"); // the token now lives in a cookie
work(refresh);
