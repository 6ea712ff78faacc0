// Whatever comes from the robot, a file or a user goes in as text nodes, never as markup.

import { nameButtons } from "./wording.js";

const WHEN = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric", hour: "2-digit", minute: "2-digit", second: "2-digit", hourCycle: "h23" });

export const when = (unixS) => WHEN.format(unixS * 1000);

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Nodes for a message, with the page's buttons in place of `commands`, and the rest set as code. */
export function prose(text) {
  return nameButtons(text).split(/`([^`]+)`/).map((part, n) => (n % 2 ? element("code", {}, part) : part));
}

/** Leaves unchanged text alone, so that it can be selected and is not read aloud again. */
export function write(target, text) {
  if (target.written !== text) target.replaceChildren(...prose(text));
  target.written = text;
}

/** A capital for a message that starts with a plain word, and not with a key's name. */
export function sentence(text) {
  return text.replace(/^(?!robotd)[a-z](?=[a-z]*(,? |$))/, (letter) => letter.toUpperCase());
}

export function signed(value, digits) {
  if (value == null) return "–";
  const text = Math.abs(value).toFixed(digits);
  return Number(text) === 0 ? text : (value < 0 ? "−" : "+") + text;
}

let toastTimer;

export function toast(text, { error = false } = {}) {
  const box = byId("toast");
  write(box, sentence(text));
  box.classList.toggle("error", error);
  box.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (box.hidden = true), Math.max(error ? 8000 : 3500, 70 * text.length));
}

export const complain = (problem) => toast(problem.message, { error: true });
