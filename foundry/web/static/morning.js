// What may differ this morning: each furnace's state, the controller, the chance of being on time.

import { field, h, select } from "./dom.js";
import { numberInput } from "./typed.js";

const STATES = [
  ["warm", "warm"],
  ["cold", "cold"],
  ["new-lining", "new lining"],
];

/** `edit` is given changes to the draft. */
export function morning(plant, draft, edit) {
  const state = ({ id, state }) => {
    const choice = select(STATES, state);
    choice.onchange = () => edit({ states: { ...draft.edits.states, [id]: choice.value } });
    return field(`${id} at the start`, choice);
  };
  const kw = plant.controller_kw;
  const varies = typeof kw === "object";
  const kinds = [
    ["none", "none"],
    ["", "the plan sets it"],
    ["fixed", "set to…"],
    varies && ["varies", "as in the plant"],
  ];
  const kind = select(kinds.filter(Boolean));
  kind.value = varies ? "varies" : kw === "none" || kw === "" ? kw : "fixed";
  const setting = numberInput("kw", kind.value === "fixed" ? kw : "", {}, (value) =>
    edit({ controller_kw: value }),
  );
  const settingField = field("Its setting, kW", setting);
  settingField.hidden = kind.value !== "fixed";
  kind.onchange = () => {
    settingField.hidden = kind.value !== "fixed";
    const chosen = { fixed: setting.input.value, varies: null };
    edit({ controller_kw: kind.value in chosen ? chosen[kind.value] : kind.value });
  };
  const chance = numberInput("percent", plant.on_time_percent, { placeholder: "95" }, (value) =>
    edit({ on_time_percent: value }),
  );
  return [
    h("h2", "This morning"),
    h(
      ".fields",
      plant.furnaces.map(state),
      field("Demand controller", kind),
      settingField,
      field("Chance of being on time, %", chance),
    ),
    h(
      "p.note",
      "A cold furnace, or one with a new lining, first gets the start-up that the plant gives it. " +
        "A robust plan aims at that chance, under that controller.",
    ),
  ];
}
