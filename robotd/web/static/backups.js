// The settings file as it was before each of the last saves.

import { json } from "./connection.js";
import { byId, element, prose, sentence, when } from "./dom.js";
import { changeFile, changeTable } from "./saving.js";

function entry({ id, saved_at: savedAt, changes, refusal }) {
  const rows = Object.entries(changes).map(([key, values]) => [key, ...values]);
  const count = rows.length === 1 ? "1 setting differs" : `${rows.length || "no"} settings differ`;
  const doubts = ["Put this backup in place of the settings? Its gains apply at once, and the present file becomes a backup."];
  const onclick = () => changeFile(`backups/${id}`, { doubts, verb: "Restore", done: "Restored." });
  return element("details", { className: "backup" },
    element("summary", {}, element("time", {}, when(savedAt)), element("small", {}, refusal ? "cannot be restored" : count)),
    refusal ? element("p", { className: "finding error" }, ...prose(sentence(refusal))) : "",
    rows.length ? changeTable(rows, "Backup") : "",
    element("button", { onclick, disabled: Boolean(refusal) }, "Restore"));
}

export async function loadBackups() {
  const note = (text, className) => element("p", { className }, ...prose(sentence(text)));
  const entries = await json("backups").then(
    (backups) => (backups.length ? backups.map(entry) : [note("Each save leaves the old settings here.", "note")]),
    (problem) => [note(problem.message, "finding error")],
  );
  byId("backup-list").replaceChildren(...entries);
}
