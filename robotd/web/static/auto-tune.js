// Runs `robotd tune` on the robot, and shows its gains beside the old ones before any is used.

import { json } from "./connection.js";
import { byId, complain, element, prose, sentence } from "./dom.js";
import { changeFile, changeTable } from "./saving.js";
import { EXPLAINED } from "./wording.js";

const paragraph = (text, className = "") => element("p", { className }, ...prose(sentence(text)));

function preview({ result, rise }) {
  const label = (key) => element("span", {}, EXPLAINED[key]?.[0] ?? "", " ", element("small", {}, key));
  const rows = Object.entries(result.gains).map(([key, gain]) => [label(key), String(result.old_gains[key]), String(gain)]);
  const share = Math.round((100 * result.push_ns) / result.push_limit_ns);
  return [
    paragraph("Nothing has changed yet. These gains suit the robot that Settings describes."),
    ...result.warnings.map((warning) => paragraph(warning, "finding warning")),
    changeTable(rows, "New"),
    paragraph(`In simulation it wobbles by ${result.wobble_deg.toFixed(2)}°, and takes ${share}% of the largest push that its motors could answer.`, "note"),
    paragraph(rise ?? "", "note"),
  ];
}

const STAGES = {
  idle: () => [],
  running: ({ share, note }) => [
    paragraph("Trying gains on a simulated copy of your robot. The real one is left alone. On a small Pi this takes a few minutes."),
    element("progress", { value: share }),
    paragraph(`${note}…`, "note"),
  ],
  failed: ({ error }) => [paragraph(error, "finding error")],
  done: preview,
};

export function showTune(news) {
  byId("tuning").dataset.stage = news.stage;
  byId("preview").replaceChildren(...STAGES[news.stage](news));
  byId("discard").textContent = { running: "Cancel", failed: "Close" }[news.stage] ?? "Discard";
  byId("use-gains").disabled = news.stage !== "done";
}

byId("auto-tune").onclick = () => json("tune", "POST").catch(complain);
byId("discard").onclick = () => json("tune", "DELETE").catch(complain);
byId("use-gains").onclick = () => changeFile("tune/save", { done: "Saved, and the old gains are under Backups in Settings." });
