// Doctor's findings, and the wiring that the settings describe.

import { json } from "./connection.js";
import { byId, element, prose, sentence, write } from "./dom.js";

const MARKS = { pass: "OK", warn: "Warning", fail: "Failed", skip: "Skipped" };

const failure = (problem) => element("p", { className: "finding error" }, ...prose(sentence(problem.message)));

function finding({ check, status, seen, fix }) {
  return element("div", { className: `check ${status}` },
    element("b", {}, MARKS[status]),
    element("strong", {}, sentence(check)),
    element("span", {}, ...prose(sentence(seen))),
    fix ? element("p", {}, ...prose(fix)) : "");
}

export async function examine() {
  const button = byId("examine");
  if (button.disabled) return;
  button.disabled = true;
  write(byId("verdict"), byId("tuning").dataset.stage === "running" ? "waiting for Auto-tune…" : "checking…");
  try {
    const { checks } = await json("doctor", "POST");
    const count = checks.filter(({ status }) => status === "warn" || status === "fail").length;
    byId("checks").replaceChildren(...checks.map(finding));
    write(byId("verdict"), count ? `${count} to look at` : "all is well");
  } catch (problem) {
    byId("checks").replaceChildren(failure(problem));
    write(byId("verdict"), "");
  }
  button.disabled = false;
}

function part({ title, wires, notes }) {
  const rows = wires.map((cells) => element("tr", {}, ...cells.map((cell) => element("td", {}, cell))));
  return element("div", {}, element("h3", {}, title), element("table", {}, ...rows), element("p", { className: "note" }, ...prose(notes)));
}

export async function loadWiring() {
  const picture = byId("wiring-picture");
  URL.revokeObjectURL(picture.src);
  try {
    const { svg, parts } = await json("wiring");
    // As an image, nothing in it can run.
    picture.src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
    picture.hidden = false;
    byId("parts").replaceChildren(...parts.map(part));
  } catch (problem) {
    picture.hidden = true;
    byId("parts").replaceChildren(failure(problem));
  }
}

byId("examine").onclick = examine;
