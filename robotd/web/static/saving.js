// What Settings, Backups and Auto-tune share: each changes the settings file, and robotd reloads it.

import { json } from "./connection.js";
import { complain, element, toast } from "./dom.js";
import { confirmed } from "./question.js";

let unsaved = [];

export function noteUnsaved(status) {
  unsaved = Object.keys(status?.unsaved ?? {});
}

/** Asks first if there are `doubts`. Resolves to whether it was done, and tells the other panels. */
export async function changeFile(path, { body, doubts = [], verb = "Save", done }) {
  const lost = unsaved.length ? [`This drops what is not saved under Tune: ${unsaved.join(", ")}.`] : [];
  if (doubts.length + lost.length && !(await confirmed([...doubts, ...lost].join("\n"), verb))) return false;
  try {
    const { needs_restart: waiting, problem } = await json(path, "POST", body);
    const restart = waiting.length ? "Some of it takes effect when robotd restarts." : "The robot uses it now.";
    toast(`${done} ${problem || restart}`);
  } catch (problem) {
    complain(problem);
    return false;
  }
  dispatchEvent(new Event("settings-changed"));
  return true;
}

/** `rows` are [label, old, new]. */
export function changeTable(rows, newTitle) {
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell ?? "–")));
  return element("table", { className: "changes" }, line("th", ["", "Now", newTitle]), ...rows.map((row) => line("td", row)));
}
