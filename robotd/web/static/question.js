// Asks before something rash. A browser's own dialog would put STOP out of reach, so this is none.

import { byId, write } from "./dom.js";

const LARGE_RATIO = 2;
const LARGE_DEG = 3;

let settle = null;

/** Resolves to whether the answer was `yes`. A newer question answers no to an older one. */
export function confirmed(text, yes) {
  withdraw();
  write(byId("question-text"), text);
  write(byId("yes"), yes);
  byId("toast").hidden = true;
  byId("question").hidden = false;
  return new Promise((resolve) => {
    settle = resolve;
    byId("question").focus();
  });
}

export function withdraw(answer = false) {
  byId("question").hidden = true;
  settle?.(answer);
  settle = null;
}

byId("yes").onclick = () => withdraw(true);
byId("no").onclick = () => withdraw();
addEventListener("keydown", ({ key }) => key === "Escape" && withdraw());

// As loosely as robotd reads a number, so that no spelling slips past the question.
function number(text) {
  const plain = String(text ?? "").normalize("NFKC").replace(/[\u2212\u2010-\u2014]/g, "-").replace(/[_\u2018-\u201e]/g, "");
  return plain.trim() ? Number(plain.replace(",", ".")) : NaN;
}

/** A sentence if this change to a live setting is large enough to floor the robot, or else "". */
export function largeJump({ name, low, high }, before, after) {
  const [from, to] = [number(before), number(after)];
  if (!(to >= low && to <= high) || Number.isNaN(from) || from === to) return "";
  const move = `${name} would go from ${from} to ${to}`;
  if (low < 0) return Math.abs(to - from) > LARGE_DEG ? `${move}.` : "";
  if (!from || !to) return `${move}.`;
  const ratio = Math.max(to / from, from / to);
  return ratio > LARGE_RATIO ? `${move}, which is ${+ratio.toPrecision(2)} times as ${to > from ? "large" : "small"}.` : "";
}
