// The live settings. Buttons move them in small steps: one slip on a slider would floor the robot.

import { byId, complain, element, prose, toast, write } from "./dom.js";
import { confirmed, largeJump, withdraw } from "./question.js";
import { EXPLAINED } from "./wording.js";

const SECTIONS = { balance: "Staying upright", speed: "Holding its place", heading: "Holding its direction", drive: "Driving" };
const GAIN = /\.(k[pid]|target_angle)$/;
const RATIO = 1.1;

function stepped(key, value, direction) {
  let next;
  if (key.low < 0 || key.default === null) {
    next = +(value + 0.1 * direction).toFixed(3);
  } else {
    const least = key.default / 20;
    next = +(value * RATIO ** direction).toPrecision(3);
    if (value === 0) next = direction > 0 ? +least.toPrecision(3) : 0;
    else if (direction < 0 && next < least && value >= least) next = 0;
  }
  return Math.min(key.high, Math.max(key.low, next));
}

class Setting {
  #key;
  #ask;
  #value = null;
  #inHand = 0;
  #typing = false;
  #input;
  #buttons;

  constructor(key, ask) {
    this.#key = key;
    this.#ask = ask;
    const input = (this.#input = element("input", {
      id: key.name, maxLength: 30, autocomplete: "off", placeholder: "auto",
      title: `${key.meaning}. From ${key.low} to ${key.high}. The default is ${key.default}.`,
      inputMode: key.low < 0 ? "text" : "decimal", // a phone's number pad may have no minus
    }));
    input.addEventListener("input", () => (this.#typing = true));
    input.addEventListener("blur", () => (this.#typing = false));
    // It goes as text, for the daemon to read as it reads the settings file.
    input.addEventListener("change", () => this.#typed(input.value || null));
    this.#buttons = [[-1, "−", "Lower"], [1, "+", "Raise"]].map(([direction, sign, verb]) => {
      const button = element("button", { onclick: () => this.#step(direction) }, sign);
      button.setAttribute("aria-label", `${verb} ${key.name}`);
      return button;
    });
    const [title, does] = EXPLAINED[key.name] ?? [key.name.replace(/^\w+\./, ""), key.meaning];
    this.row = element("div", { className: "setting" },
      element("label", { htmlFor: key.name }, title, element("small", {}, key.name)),
      element("div", { className: "stepper" }, this.#buttons[0], input, this.#buttons[1]),
      element("p", { className: "note" }, ...prose(does)));
  }

  show({ values, unsaved }) {
    this.inForce = values[this.#key.name];
    this.row.classList.toggle("unsaved", this.#key.name in unsaved);
    this.#refresh();
  }

  #refresh() {
    if (this.#inHand) return;
    this.#value = this.inForce;
    for (const button of this.#buttons) button.disabled = this.#value === null;
    const text = String(this.#value ?? "");
    if (!this.#typing && this.#input.value !== text) this.#input.value = text;
  }

  #step(direction) {
    withdraw();
    if (this.#value === null) return;
    this.#input.value = this.#value = stepped(this.#key, this.#value, direction);
    this.#set(this.#value);
  }

  async #typed(text) {
    const jump = largeJump(this.#key, this.inForce, text);
    this.#inHand++;
    const wanted = !jump || (await confirmed(`${jump} That may make the robot fall.`, "Change it"));
    this.#inHand--;
    this.#typing = false;
    if (wanted) this.#set(text);
    else this.#refresh();
  }

  async #set(value) {
    if (typeof value !== "number") this.#value = null; // unknown, until the daemon has read it
    this.#typing = false;
    this.#inHand++;
    await this.#ask({ cmd: "set", key: this.#key.name, value }).catch(complain);
    this.#inHand--;
    this.#refresh();
  }
}

export class Tuning {
  #ask;
  #settings = [];

  constructor(ask) {
    this.#ask = ask;
    byId("save").onclick = () => ask({ cmd: "save" }).then(({ path }) => toast(`Saved in ${path}`), complain);
    byId("revert").onclick = () => ask({ cmd: "revert" }).then(() => toast("Back to the settings in the file"), complain);
  }

  build(keys) {
    this.#settings = [];
    for (const [id, gains] of [["gains", true], ["more", false]]) {
      const list = byId(id);
      list.replaceChildren();
      let latest;
      for (const key of keys.filter(({ name }) => GAIN.test(name) === gains)) {
        const [section] = key.name.split(".");
        if (section !== latest) list.append(element("div", {}, element("h3", {}, SECTIONS[section] ?? section)));
        latest = section;
        this.#settings.push(new Setting(key, this.#ask));
        list.lastChild.append(this.#settings.at(-1).row);
      }
    }
  }

  /** Without a status, everything is disabled. */
  show(status) {
    const count = Object.keys(status?.unsaved ?? {}).length;
    byId("settings").disabled = !status;
    byId("save").disabled = byId("revert").disabled = !count;
    byId("unsaved").classList.toggle("some", count > 0);
    write(byId("unsaved"), count ? `${count} not saved` : "changes apply at once");
    if (status) for (const setting of this.#settings) setting.show(status);
  }
}
