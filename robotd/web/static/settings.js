// The settings file as a form, with `robotd check`'s messages beside the keys that they are about.

import { json } from "./connection.js";
import { byId, element, prose, sentence, write } from "./dom.js";
import { largeJump } from "./question.js";
import { changeFile } from "./saving.js";
import { EXPLAINED } from "./wording.js";

const CHECK_AFTER_MS = 300;
const FIRST = ["robot", "motors", "battery", "imu", "encoders"];
const TITLES = { imu: "IMU (motion sensor)", panel: "LED and button", drive: "Driving" };

const fields = new Map();
let edits = {};
let checks = 0;
let timer;

function control(key) {
  const shared = { id: `file-${key.name}`, disabled: key.locked };
  if (!key.choices.length || key.locked) {
    return element("input", { ...shared, maxLength: 100, autocomplete: "off", autocapitalize: "off", spellcheck: false });
  }
  const choices = new Set([key.value, ...key.choices, key.default]);
  return element("select", shared, ...[...choices].map((choice) => element("option", { value: choice }, choice)));
}

function field(key) {
  const input = control(key);
  if (key.locked || edits[key.name] === key.value) delete edits[key.name];
  input.value = edits[key.name] ?? key.value;
  input.oninput = () => {
    if (input.value === key.value) delete edits[key.name];
    else edits[key.name] = input.value;
    showEdits();
    checks++;
    clearTimeout(timer);
    timer = setTimeout(check, CHECK_AFTER_MS);
  };
  const about = key.locked ? "This can run code, so it is changed only in the file itself." : EXPLAINED[key.name]?.[1] ?? key.meaning;
  const findings = element("div", { className: "findings" });
  const row = element("div", { className: "field", title: `The default is ${key.default}.` },
    element("label", { htmlFor: input.id }, key.name, element("small", {}, ...prose(about))), input, findings);
  fields.set(key.name, { key, row, input, findings });
  return row;
}

function showEdits() {
  const count = Object.keys(edits).length;
  for (const [name, { row }] of fields) row.classList.toggle("unsaved", name in edits);
  byId("save-file").disabled = byId("undo-edits").disabled = !count;
  write(byId("edit-count"), count ? `${count} not saved` : "");
}

function showFindings({ findings, changes }) {
  const knockOn = Object.entries(changes).filter(([name]) => !(name in edits));
  const notes = knockOn.map(([key, [, value]]) => ({ key, level: "warning", text: `Your other changes make this ${value}.` }));
  byId("file-findings").replaceChildren();
  for (const { input, findings: box } of fields.values()) {
    box.replaceChildren();
    input.removeAttribute("aria-invalid");
  }
  for (const { key, level, text } of [...findings, ...notes]) {
    const { input, row, findings: box = byId("file-findings") } = fields.get(key) ?? {};
    box.append(element("p", { className: `finding ${level}` }, ...prose(key && !row ? `${key}: ${text}` : sentence(text))));
    if (level === "error") input?.setAttribute("aria-invalid", "true");
    if (!row) continue;
    const section = row.closest("details");
    section.open = true;
    if (level === "error") section.hidden = row.hidden = false; // whatever is being searched for
  }
  return !findings.some(({ level }) => level === "error");
}

const failure = (problem) => ({ findings: [{ level: "error", text: problem.message }], changes: {} });

/** Resolves to whether the edits can be saved. */
async function check() {
  clearTimeout(timer);
  const mine = ++checks;
  const result = await json("settings/check", "POST", { values: edits }).catch(failure);
  return mine === checks && showFindings(result);
}

async function save() {
  if (!(await check())) return byId("editor").querySelector(".finding.error")?.scrollIntoView({ block: "center" });
  const values = { ...edits };
  const live = Object.keys(values).map((name) => fields.get(name).key).filter((key) => key.live);
  const jumps = live.map((key) => largeJump(key, key.value, values[key.name])).filter(Boolean);
  const doubts = jumps.length ? [...jumps, "That may make the robot fall."] : [];
  if (await changeFile("settings", { body: { values }, doubts, done: "Saved." })) edits = {};
}

function filter() {
  const words = byId("find").value.toLowerCase().match(/\S+/g) ?? [];
  for (const { row } of fields.values()) {
    row.hidden = !words.every((word) => row.firstChild.textContent.toLowerCase().includes(word));
  }
  for (const section of byId("fields").children) {
    section.hidden = !section.querySelector(".field:not([hidden])");
    if (words.length) section.open = true;
  }
}

/** Reads the file again. What is typed and not yet saved stays. */
export async function loadSettings() {
  const form = await json("settings").catch((problem) => ({ ...failure(problem), keys: [], path: "", exists: true }));
  const list = byId("fields");
  const open = list.children.length ? [...list.querySelectorAll("[open]")].map(({ id }) => id) : ["section-robot"];
  const sections = new Map();
  fields.clear();
  for (const key of form.keys) {
    const [name] = key.name.split(".");
    if (!sections.has(name)) {
      const id = `section-${name}`;
      const title = element("summary", {}, TITLES[name] ?? sentence(name), element("small", {}, ...prose(form.sections[name])));
      sections.set(name, element("details", { id, open: open.includes(id) }, title));
    }
    sections.get(name).append(field(key));
  }
  edits = Object.fromEntries(Object.entries(edits).filter(([name]) => fields.has(name)));
  const order = new Set([...FIRST, ...sections.keys()]);
  list.replaceChildren(...[...order].map((name) => sections.get(name) ?? ""));
  byId("file-path").textContent = form.exists ? form.path : `${form.path} (saving makes it)`;
  filter();
  showEdits();
  showFindings(form);
  if (Object.keys(edits).length) check();
}

byId("find").oninput = filter;
byId("save-file").onclick = save;
byId("undo-edits").onclick = () => {
  edits = {};
  checks++;
  loadSettings();
};
