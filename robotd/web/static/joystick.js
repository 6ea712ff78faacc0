// Driving by touch, mouse or keys. The robot moves only while messages keep coming.

import { byId } from "./dom.js";

const REPEAT_MS = 100;
const DEAD_ZONE = 0.1;
const KEY_SHARE = 0.6;
const KEYS = {
  ArrowUp: [1, 0], KeyW: [1, 0], ArrowDown: [-1, 0], KeyS: [-1, 0],
  ArrowLeft: [0, 1], KeyA: [0, 1], ArrowRight: [0, -1], KeyD: [0, -1],
};

const pastDeadZone = (share) => (Math.sign(share) * Math.max(0, Math.abs(share) - DEAD_ZONE)) / (1 - DEAD_ZONE);

export class Joystick {
  #pad = byId("stick");
  #drive;
  #release;
  #enabled = false;
  #pointer = null;
  #keys = new Set();
  #position = [0, 0];
  #timer = null;

  constructor({ drive, release }) {
    this.#drive = drive;
    this.#release = release;
    const pad = this.#pad;
    pad.addEventListener("pointerdown", (event) => this.#grab(event));
    pad.addEventListener("pointermove", (event) => event.pointerId === this.#pointer && this.#follow(event));
    for (const name of ["pointerup", "pointercancel", "lostpointercapture"]) {
      pad.addEventListener(name, (event) => event.pointerId === this.#pointer && this.letGo());
    }
    pad.addEventListener("contextmenu", (event) => event.preventDefault());
    addEventListener("keydown", (event) => this.#press(event));
    addEventListener("keyup", (event) => this.#keys.delete(event.code) && this.#followKeys());
    // In each of these, the release itself might never arrive.
    for (const name of ["blur", "pagehide", "contextmenu"]) {
      addEventListener(name, (event) => event.defaultPrevented || this.letGo());
    }
    document.addEventListener("visibilitychange", () => document.hidden && this.letGo());
  }

  enable(enabled) {
    this.#enabled = enabled;
    if (!enabled) this.letGo();
  }

  /** Driving starts again only with a new touch or key press. */
  letGo() {
    this.#pointer = null;
    this.#keys.clear();
    if (this.#timer === null) return;
    clearInterval(this.#timer);
    this.#timer = null;
    this.#release();
    this.#pad.classList.remove("held");
    byId("knob").style.transform = "";
  }

  #grab(event) {
    if (!this.#enabled || this.#pointer !== null || event.button !== 0) return;
    this.#keys.clear();
    this.#pointer = event.pointerId;
    this.#pad.setPointerCapture(event.pointerId);
    this.#follow(event);
  }

  #follow({ clientX, clientY }) {
    const { x, y, width } = this.#pad.getBoundingClientRect();
    const [forward, left] = [y + width / 2 - clientY, x + width / 2 - clientX];
    const full = Math.max(width / 3, Math.hypot(forward, left));
    this.#hold(forward / full, left / full);
  }

  #press(event) {
    // macOS reports no key's release while Command is down.
    if (event.metaKey || event.ctrlKey || event.altKey) return this.letGo();
    if (!(event.code in KEYS) || !this.#enabled || event.target.matches?.("input, select")) return;
    if (!this.#pad.offsetParent) return; // on another page, the arrow keys are for scrolling
    event.preventDefault();
    if (event.repeat || this.#pointer !== null) return;
    this.#keys.add(event.code);
    this.#followKeys();
  }

  #followKeys() {
    if (!this.#keys.size) return this.letGo();
    const along = (axis) => Math.sign([...this.#keys].reduce((sum, code) => sum + KEYS[code][axis], 0));
    this.#hold(KEY_SHARE * along(0), KEY_SHARE * along(1));
  }

  #hold(forward, left) {
    this.#position = [forward, left].map(pastDeadZone);
    byId("knob").style.transform = `translate(${-left * 97}%, ${-forward * 97}%)`;
    if (this.#timer !== null) return;
    this.#pad.classList.add("held");
    this.#timer = setInterval(() => this.#drive(...this.#position), REPEAT_MS);
    this.#drive(...this.#position);
  }
}
