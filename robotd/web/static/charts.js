// The strip charts, drawn by uPlot.

import { byId, element, signed } from "./dom.js";

// `least` keeps a robot that stands still from looking as if it shakes.
const CHARTS = [
  { title: "Pitch", unit: "degrees", least: 1, lines: { pitch: ["estimated", "blue"], setpoint: ["target", "orange"] } },
  { title: "Speed", unit: "m/s", least: 0.1, lines: { speed: ["estimated", "blue"], asked_speed: ["asked", "orange"] } },
  { title: "Motors", unit: "duty", least: 0.2, lines: { duty_left: ["left", "green"], duty_right: ["right", "pink"] } },
  { title: "PID", unit: "duty", least: 0.1, lines: { p: ["P", "blue"], i: ["I", "orange"], d: ["D", "green"] } },
];
const FONT = "11px Inter, system-ui, sans-serif";

const palette = getComputedStyle(document.documentElement);
const colour = (name) => () => palette.getPropertyValue(`--${name}`);

function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * [1, 1.5, 2, 3, 4, 6, 10].find((step) => step * decade >= value * 0.999);
}

class Chart {
  #names;
  #values = [];
  #plot;
  #box = element("div", { className: "plot" });
  #span = [-10, 0];
  #largest = 0;
  #zero;

  /** `zero` is the name of the time that the others count from. */
  constructor(parent, zero, { title, unit, least, lines }) {
    this.#zero = zero;
    this.#names = Object.keys(lines);
    const keys = Object.values(lines).map(([label, tint]) => {
      this.#values.push(element("span"));
      const key = element("span", { className: "key" }, `${label} `, this.#values.at(-1));
      key.style.setProperty("--colour", `var(--${tint})`);
      return key;
    });
    const heading = element("h2", {}, title, element("small", {}, unit));
    const caption = element("figcaption", {}, heading, ...keys);
    parent.append(element("figure", { className: "chart" }, caption, this.#box));

    const axis = { font: FONT, stroke: colour("soft"), ticks: { show: false }, grid: { stroke: colour("grid"), width: 1 } };
    const range = () => {
      const reach = roundUp(Math.max(least, this.#largest));
      return [-reach, reach];
    };
    const options = {
      width: 300, height: 100, padding: [10, 14, 0, 0], pxAlign: false,
      legend: { show: false },
      cursor: { y: false, drag: { x: false }, points: { show: false }, sync: { key: zero } },
      scales: { x: { time: false, range: () => this.#span }, y: { range } },
      axes: [
        { ...axis, size: 22, gap: 4, incrs: [1, 2, 5], space: 60, values: (_, ticks) => ticks.map((s) => this.#age(s)) },
        {
          ...axis, size: 40, gap: 6,
          splits: (_, __, low, high) => [low, low / 2, 0, high / 2, high],
          values: (_, ticks) => ticks.map((tick, n) => (n % 2 ? "" : String(+tick.toPrecision(3)).replace("-", "−"))),
        },
      ],
      hooks: { draw: [(plot) => this.#shade(plot)], setCursor: [() => this.#plot && this.#readOut()] },
      // Reversed, so that the first line is drawn on top.
      series: [{}, ...Object.values(lines).reverse().map(([, tint]) => ({ stroke: colour(tint), width: 1.3, points: { show: false } }))],
    };
    this.#plot = new uPlot(options, [[], ...this.#names.map(() => [])], this.#box);
    new ResizeObserver(([{ contentRect: { width, height } }]) => {
      if (width && height) this.#plot.setSize({ width, height });
    }).observe(this.#box);
  }

  #age(seconds) {
    if (seconds <= this.#span[0]) return ""; // it would touch the other axis's label
    return seconds ? `${signed(seconds, 0)} s` : this.#zero;
  }

  // What comes after zero is greyed: the motors are off by then.
  #shade({ ctx, bbox }) {
    const [from, to] = this.#span;
    const width = (bbox.width * to) / (to - from);
    ctx.fillStyle = "#8883";
    ctx.fillRect(bbox.left + bbox.width - width, bbox.top, width, bbox.height);
  }

  get visible() {
    return Boolean(this.#box.offsetParent);
  }

  /** The scale fits the samples that `counts` picks by their index. */
  draw(columns, agesS, span, counts = () => true) {
    this.#span = span;
    const lines = this.#names.map((name) => columns[name].slice(0, agesS.length));
    this.#largest = Math.max(0, ...lines.map((line) => line.reduce((most, value, n) => (counts(n) ? Math.max(most, Math.abs(value)) : most), 0)));
    this.#plot.setData([agesS, ...[...lines].reverse()]);
    this.#readOut();
  }

  #readOut() {
    const [agesS, ...lines] = this.#plot.data;
    const after = agesS.findIndex((age) => age >= 0);
    const shown = this.#plot.cursor.idx ?? (after < 0 ? agesS.length : after) - 1;
    lines.reverse().forEach((line, n) => (this.#values[n].textContent = signed(line[shown], 2)));
  }
}

export class Charts {
  #charts = CHARTS.map((chart) => new Chart(byId("charts"), "now", chart));

  draw({ columns, windowS }, index) {
    const agesS = columns.t.slice(0, index + 1).map((time) => time - columns.t[index]);
    for (const chart of this.#charts) if (chart.visible) chart.draw(columns, agesS, [-windowS, 0]);
  }
}

/** The same charts for a recording, around the moment when the motors were cut. */
export function drawFall(parent, { cut, columns }) {
  const span = [Math.min(columns.t[0], -1), Math.max(columns.t.at(-1), 0)];
  // Lying at 90° would flatten all that led up to it.
  const counts = columns.p.some((term) => term !== null) ? (n) => columns.p[n] !== null : undefined;
  for (const chart of CHARTS) new Chart(parent, cut ? "motors off" : "end", chart).draw(columns, columns.t, span, counts);
}
