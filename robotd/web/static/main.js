// Joins the panels to the connection.

import { showTune } from "./auto-tune.js";
import { loadBackups } from "./backups.js";
import { Charts } from "./charts.js";
import { examine, loadWiring } from "./check-up.js";
import { Connection, call } from "./connection.js";
import { byId, complain, toast } from "./dom.js";
import { showFalls } from "./falls.js";
import { Joystick } from "./joystick.js";
import { withdraw } from "./question.js";
import { noteUnsaved } from "./saving.js";
import { loadSettings } from "./settings.js";
import { SideView } from "./side-view.js";
import { showAbsence, showMotion, showStatus } from "./status.js";
import { Trace } from "./trace.js";
import { Tuning } from "./tuning.js";

const STOP_PATIENCE_MS = 1500;
const CHART_GAP_MS = 45;
const calm = matchMedia("(prefers-reduced-motion: reduce)");

let status = null;
let seen = 0;
let stopsInHand = 0;

const ask = (message) => connection.ask(message);
const trace = new Trace();
const charts = new Charts();
const sideView = new SideView();
const tuning = new Tuning(ask);
const joystick = new Joystick({
  drive: (forward, left) => connection.send({ cmd: "drive", forward, left, seen }),
  release: () => connection.send({ cmd: "release" }),
});
const connection = new Connection({
  hello(message) {
    trace.start(message);
    tuning.build(message.keys);
    loadPage();
  },
  samples({ rows, at }) {
    seen = at;
    trace.add(rows);
  },
  status(message) {
    showStatus(message);
    sideView.build(message.robot);
    adopt(message);
  },
  falls: showFalls,
  tune: showTune,
  refused: complain,
  offline: ({ reason }) => lose("offline", reason),
  lost: (problem) => lose(problem.status === 401 ? "locked" : "offline", problem.message),
});

function lose(state, reason) {
  showAbsence(state, reason);
  adopt(null);
}

function adopt(latest) {
  status = latest;
  tuning.show(status);
  joystick.enable(status?.state === "balancing" && !stopsInHand);
  noteUnsaved(status);
  const offer = (id, ...states) => (byId(id).disabled = stopsInHand > 0 || !states.includes(status?.state));
  // One that has given up, as after being carried about, also waits for Arm.
  offer("arm", "disarmed", "fault", ...(status?.reason.includes("`robotd arm`") ? [status.state] : []));
  offer("get_up", "waiting", "fallen");
  offer("sit", "balancing");
}

// It goes by two roads, in case the WebSocket is clogged or down.
async function stop() {
  const roads = [ask({ cmd: "stop" }), call("stop", { method: "POST", signal: AbortSignal.timeout?.(10000) })];
  stopsInHand++;
  adopt(status);
  const warn = () => toast("The stop is not confirmed. Catch the robot, or cut its power.", { error: true });
  const timer = setTimeout(warn, STOP_PATIENCE_MS);
  await Promise.any(roads).then(() => toast("Stopped. The motors are off."), warn);
  clearTimeout(timer);
  roads[0].then(({ warning }) => warning && toast(warning, { error: true }), () => {});
  await Promise.allSettled(roads); // the slower one would undo a quick Arm
  stopsInHand--;
}

// A second finger makes no click while the first is on the joystick.
byId("stop").addEventListener("pointerdown", stop);
byId("stop").addEventListener("click", () => stopsInHand || status?.state === "disarmed" || stop());
for (const name of ["keydown", "keyup"]) {
  addEventListener(name, (event) => {
    if (event.key !== " " || event.target === byId("find")) return; // a search has spaces in it
    event.preventDefault(); // or it would also press the focused button, which may be Arm
    if (name === "keydown" && !event.repeat) stop();
  }, { capture: true });
}

for (const cmd of ["arm", "get_up", "sit"]) {
  byId(cmd).onclick = () => ask({ cmd }).then(() => (byId("toast").hidden = true), complain);
}
for (const button of document.querySelectorAll("[data-push]")) {
  button.onclick = () => status && ask({ cmd: "push", impulse: button.dataset.push * status.robot.mass_kg }).catch(complain);
}

const LOADERS = { settings: [loadSettings, loadBackups], "check-up": [examine, loadWiring] };
const loadPage = () => LOADERS[document.body.dataset.tab]?.forEach((load) => load());
addEventListener("settings-changed", loadPage);

const tabs = document.querySelectorAll("nav button");
for (const tab of tabs) {
  tab.onclick = () => {
    joystick.letGo();
    withdraw();
    document.body.dataset.tab = tab.dataset.tab;
    for (const other of tabs) other.setAttribute("aria-pressed", other === tab);
    for (const scroller of [window, document.querySelector("main")]) scroller.scrollTo(0, 0);
    loadPage();
  };
}

let chartedAt = 0;
function draw(now) {
  if (calm.matches) setTimeout(() => requestAnimationFrame(draw), 200);
  else requestAnimationFrame(draw);
  const index = trace.playhead();
  if (!status || index < 0) return;
  sideView.draw(trace, index);
  if (now - chartedAt < CHART_GAP_MS) return;
  chartedAt = now;
  charts.draw(trace, index);
  showMotion(trace, index);
}
requestAnimationFrame(draw);
