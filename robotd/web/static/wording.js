// The page's own words for what robotd says to a terminal.

// For each command that the page can stand in for: how it is used here, and its name.
const HERE = new Map(Object.entries({
  arm: ["press", "Arm"],
  disarm: ["press", "STOP"],
  "get-up": ["press", "Get up"],
  sit: ["press", "Sit"],
  save: ["press", "Save"],
  reload: ["press", "Revert"],
  tune: ["press", "Auto-tune"],
  "tune --write": ["press", "Auto-tune"],
  check: ["open", "Settings"],
  doctor: ["open", "Check-up"],
  wiring: ["open", "Check-up"],
  explain: ["open", "Falls"],
  plot: ["see", "the plot under Falls"],
  status: ["see", "the top of this page"],
}));

export function nameButtons(text) {
  return text.replace(/(\b[Rr]un )?`robotd ([^`]+)`(?! in a terminal)/g, (whole, run, command) => {
    const [, key, value] = command.match(/^set (\S+) (\S+)$/) ?? [];
    const [verb, name] = key ? ["set", `${key} to ${value} under Tune`] : HERE.get(command) ?? [];
    if (!verb) return whole;
    if (!run && !key) return name;
    return `${run === "Run " ? verb[0].toUpperCase() + verb.slice(1) : verb} ${name}`;
  });
}

/** For each live setting: a plain name, and what it does. */
export const EXPLAINED = {
  "balance.target_angle": ["Upright angle", "The lean, in degrees forward, at which it balances. Lower it if it sets off forward."],
  "balance.kp": ["Stiffness", "How hard it answers a lean. Too low, it sways and falls. Too high, it shakes."],
  "balance.ki": ["Persistence", "Pushes harder while a lean lasts. Too high, it rocks."],
  "balance.kd": ["Damping", "Brakes a swing. Too low, it overshoots. Too high, it buzzes."],
  "speed.kp": ["Braking", "How far it leans to change speed. Too low, it rolls on. Too high, it rocks."],
  "speed.ki": ["Homing", "How keenly it returns to its spot. Too high, it rolls to and fro."],
  "heading.kp": ["Steering", "How hard it turns back when it is knocked round. Too high, it wags."],
  "heading.kd": ["Turn damping", "Calms a turn. Too high, it buzzes."],
  "balance.max_duty": ["Power limit", "The most that a motor gets, out of 1. Less power catches smaller pushes."],
  "balance.arm_angle": ["Starting angle", "It starts when it is held within this many degrees of upright."],
  "balance.arm_hold_s": ["Starting delay", "How many seconds it must be held there first."],
  "balance.fall_angle": ["Falling angle", "Past this many degrees, it gives up and cuts the motors."],
  "balance.saturation_s": ["Time at full power", "After this many seconds flat out, it cuts the motors."],
  "speed.max_lean": ["Lean limit", "The most that it leans on purpose, in degrees."],
  "speed.learn_s": ["Learning time", "Seconds that it takes to learn where it balances. With 0 it never does."],
  "drive.max_speed": ["Top speed", "In metres a second, at full stick."],
  "drive.max_accel": ["Acceleration", "How briskly it speeds up and slows down, in m/s²."],
  "drive.max_turn_dps": ["Turning speed", "In degrees a second, at full stick."],
  "motors.left.deadband": ["Left dead band", "The power, out of 1, at which the wheel just turns. Too high, it jitters."],
  "motors.right.deadband": ["Right dead band", "The same for the right wheel."],
};
