// Past falls, newest first, each with its explanation, its plot and its recording.

import { drawFall } from "./charts.js";
import { call, json } from "./connection.js";
import { byId, complain, element, prose, sentence, when, write } from "./dom.js";

let shown = new Map(); // by each fall's JSON, so that one which is open is left alone

async function download(name) {
  const response = await call(`falls/${encodeURIComponent(name)}`);
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function points(title, lines) {
  const items = lines.map((line) => element("li", {}, ...prose(sentence(line))));
  return items.length ? element("div", {}, element("h3", {}, title), element("ul", {}, ...items)) : "";
}

function entry(fall, open) {
  const onclick = () => download(fall.name).catch(complain);
  const plots = element("div", { className: "plots" });
  let drawn = !fall.has_plot;
  const ontoggle = ({ target }) => {
    if (drawn || !target.open) return;
    drawn = true;
    json(`falls/${encodeURIComponent(fall.name)}/plot`).then((plot) => drawFall(plots, plot), (problem) => {
      drawn = false;
      complain(problem);
    });
  };
  return element("details", { className: "fall", title: fall.name, ontoggle, open },
    element("summary", {},
      element("time", {}, when(fall.saved_at)),
      element("strong", {}, sentence(fall.cause)),
      element("span", {}, ...prose(sentence(fall.summary)))),
    element("div", { className: "more" },
      points("Evidence", fall.evidence),
      points("To tell which", fall.test ? [fall.test] : []),
      points("What to do", fall.advice)),
    plots,
    element("button", { onclick }, "Download recording"));
}

export function showFalls({ falls, note }) {
  const list = byId("falls");
  const open = new Set([...list.querySelectorAll("[open]")].map(({ title }) => title));
  shown = new Map(falls.map((fall) => {
    const text = JSON.stringify(fall);
    return [text, shown.get(text) ?? entry(fall, open.has(fall.name))];
  }));
  list.replaceChildren(...shown.values());
  write(byId("falls-note"), note);
}
