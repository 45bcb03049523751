// Keeps what the set-up form holds, through a reload and through a practice run.
// A set-up has the `values` and the `files` by the name of their field, the fleet's `rows`, and the `assigned` columns.
"use strict";

const SET_UP_AS = "outrider-set-up";
// While the form holds the practice region: the user's own set-up, and the practice one as it was `offered`.
let practice = null;
let isKept = true, filesBeingKept = 0;

const fileInputs = () => [...planForm.querySelectorAll("[type=file][name]")];

function setUpInForm() {
  const values = Object.fromEntries([...new FormData(planForm)].filter(([, value]) => typeof value === "string"));
  const files = Object.fromEntries(fileInputs().filter((input) => input.files.length).map((input) => [input.name, input.files[0]]));
  return { values, files, rows: fleetRows(), assigned: { ...assigned } };
}

function fillForm({ values = {}, files = {}, rows = USUAL_FLEET, assigned: columns = {} }) {
  planForm.reset();
  assigned = { ...columns };
  for (const [name, value] of Object.entries(values)) {
    const control = planForm.elements[name];
    if (control?.type === "checkbox") control.checked = value === control.value; else if (control) control.value = value;
  }
  for (const input of fileInputs().filter(({ name }) => files[name])) {
    const transfer = new DataTransfer();
    transfer.items.add(files[input.name]);
    input.files = transfer.files;
  }
  // What was given in a folded section must not count unseen.
  for (const section of planForm.querySelectorAll(".sheet > details")) {
    section.open = [...section.querySelectorAll("input")].some((input) => input.checked || input.value !== input.defaultValue);
  }
  byId("preview").replaceChildren();
  showFleet(rows);
  showFiles();
  showFault("");
  return showPreview();
}

// Stores all but the files, which are slow to store and seldom change.
function keepSetUp() {
  const withoutFiles = (name, value) => (name === "files" ? undefined : value);
  isKept &&= store(SET_UP_AS, JSON.parse(JSON.stringify({ shown: setUpInForm(), practice }, withoutFiles)));
}

async function keepSetUpAndFiles() {
  keepSetUp();
  filesBeingKept++;
  const worked = await storeFiles(SET_UP_AS, { shown: setUpInForm().files, own: practice?.own.files });
  isKept &&= worked;
  filesBeingKept--;
}

async function restoreSetUp() {
  const kept = stored(SET_UP_AS), files = kept && await storedFiles(SET_UP_AS);
  practice = kept?.practice ? { ...kept.practice, own: { ...kept.practice.own, files: files?.own ?? {} } } : null;
  fillForm({ ...kept?.shown, files: files?.shown });
  byId("is-restored").hidden = Boolean(practice) || !Object.keys(files?.shown ?? {}).length;
}

function replaceSetUp(setUp, practising = null) {
  practice = practising;
  byId("is-restored").hidden = true;
  const previewed = fillForm(setUp);
  keepSetUpAndFiles();
  return previewed;
}

async function practise() {
  const { files, values, rows } = await ask("/page/practice");
  const made = Object.entries(files).map(([name, text]) => [name.split(".")[0], new File([text], `practice.${name}`, { lastModified: 0 })]);
  const previewed = replaceSetUp({ values, rows, files: Object.fromEntries(made) }, { own: practice ? ownSetUp() : setUpInForm() });
  practice.offered = setUpInForm();
  keepSetUp();
  await previewed;
}

// Returns the user's own set-up, with whatever they have changed in the practice one.
function ownSetUp() {
  const { own, offered } = practice, shown = setUpInForm();
  const changed = Object.entries(shown.values).filter(([name, value]) => value !== offered.values[name]);
  const chosen = Object.entries(shown.files).filter(([, file]) => file.lastModified !== 0);
  return {
    values: { ...own.values, ...Object.fromEntries(changed) },
    files: { ...own.files, ...Object.fromEntries(chosen) },
    rows: JSON.stringify(shown.rows) === JSON.stringify(offered.rows) ? own.rows : shown.rows,
    assigned: own.assigned,
  };
}

addEventListener("beforeunload", (event) => (!isKept || filesBeingKept) && stage !== "running" && event.preventDefault());
