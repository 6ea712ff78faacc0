// The state, its reason, the warnings and the figures under the side view.

import { byId, element, prose, sentence, signed, write } from "./dom.js";

const DRIVE_HINT = matchMedia("(pointer: coarse)").matches ? "let go to stand still" : "drag, or use the arrow keys";

function duration(seconds) {
  const [minutes, rest] = [Math.floor(seconds / 60), Math.floor(seconds % 60)];
  return minutes ? `${minutes} min ${rest} s` : `${rest} s`;
}

function showState(state, reason, warnings) {
  document.body.dataset.state = state;
  document.title = `${state.replace("_", " ")} · robotd`;
  write(byId("state"), state.replace("_", " "));
  write(byId("reason"), sentence(reason));
  write(byId("drive-hint"), ["balancing", "blocked"].includes(state) ? DRIVE_HINT : "only while it balances");
  const list = byId("warnings");
  if (list.written !== warnings.join()) {
    list.replaceChildren(...warnings.map((warning) => element("li", {}, ...prose(sentence(warning)))));
  }
  list.written = warnings.join();
}

// The daemon gives no reason while its motors run.
const DOING = {
  blocked: "Something is in its way, so it has stopped pushing. Drive it away from there.",
  getting_up: "Getting up from its prop. Keep clear.",
  sitting: "Lowering itself onto its prop.",
};

export function showStatus(status) {
  const state = status.state === "balancing" && status.blocked ? "blocked" : status.state;
  const standing = `Up for ${duration(status.balanced_s)}, with its balance point at ${signed(status.balance_point_deg, 1)}°.`;
  const restart = state === "disarmed" && status.auto_arm ? " Restarting robotd or the Pi also arms it." : "";
  const waiting = status.needs_restart.length
    ? [`These change only at a restart: ${status.needs_restart.join(", ")}. Lay the robot down, then restart robotd or the Pi.`]
    : [];
  showState(state, (status.reason || DOING[state] || standing) + restart, [...status.warnings, ...waiting]);
  document.body.classList.remove("offline");
  byId("simulated").hidden = byId("pushes").hidden = !status.simulated;
  write(byId("battery"), status.volts === null ? "–" : `${status.volts.toFixed(1)} V`);
  write(byId("loop"), `${status.loop.rate_hz.toFixed(0)} Hz`);
  write(byId("overruns"), String(status.loop.overruns));
  write(byId("i2c"), String(status.i2c_errors));
}

export function showMotion({ columns }, index) {
  write(byId("pitch"), `${signed(columns.pitch[index], 1)}°`);
  write(byId("speed"), `${signed(columns.speed[index], 2)} m/s`);
}

export function showAbsence(state, reason) {
  showState(state, reason, []);
  document.body.classList.add("offline");
  for (const figure of document.querySelectorAll("dd")) write(figure, "–");
}
