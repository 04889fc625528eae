// The short forms: what has happened, what time it is, and one heat.

import { refusal } from "./api.js";
import { dialog } from "./dialog.js";
import { field, fill, h, select } from "./dom.js";
import { HALF_DAY_S, nowField, propose, readNow, report } from "./reporting.js";
import { timeField } from "./time-field.js";
import { numberInput } from "./typed.js";

const hasHeat = (plan, name) => plan.heats.some(({ id }) => id === name);

export function nowForm(day) {
  const now = nowField(day);
  const said = day.isToday
    ? "Now follows the plant's clock, unless you set it."
    : "This day is not today, so you say what time it is.";
  const reset = day.handS != null && [
    day.isToday ? "Follow the clock again" : "Back to the start",
    () => day.setNow(null),
  ];
  const shownS = now.read();
  const set = () => now.read() !== shownS && day.setNow(readNow(day, now));
  dialog("What time is it?", [h("p", said), now.element], "Set", set, [reset]);
}

export function downForm(day) {
  const furnace = select(day.plan.furnaces);
  const from = timeField(day, "Down from", day.nowS, { after: () => nowS - HALF_DAY_S });
  const to = timeField(day, "Back at", null, {
    optional: true,
    hint: "Leave it empty if you do not know yet.",
    daysBeyond: 1,
    after: () => (from.isValid() ? from.read() + 60 : nowS),
  });
  const kept = numberInput("kept_kwh", "", { placeholder: "0" });
  const [inside, keptField] = [
    h("p.note"),
    field("Energy that the heat keeps, kWh", kept, "Leave it empty if it starts again from cold."),
  ];
  const corrects = h("input", { type: "checkbox" });
  const correction = h("label.check", corrects, "This corrects its last reported downtime");
  const look = () => {
    const atS = from.isValid() ? from.read() : 0;
    const heat = [...day.basePlan.heats, ...day.basePlan.other_heats].find(
      (own) =>
        own.furnace === furnace.value && own.start_s < atS && atS < own.unload_s && atS <= nowS,
    );
    inside.textContent = heat
      ? `${heat.id} is in ${furnace.value} then. It is cut short and melted again.`
      : "";
    inside.hidden = keptField.hidden = !heat;
    correction.hidden = !day.plan.reported_down.includes(furnace.value);
  };
  let [nowS, typed] = [day.nowS, false];
  from.element.addEventListener("input", () => ((typed = true), look()));
  furnace.addEventListener("change", look);
  const read = () => ({
    kind: "down",
    furnace: furnace.value,
    from_s: from.read(),
    to_s: to.read(),
    kept_kwh: keptField.hidden ? 0 : (kept.read() ?? 0),
    corrects: !correction.hidden && corrects.checked,
  });
  report(
    day,
    "A furnace is down",
    [field("Furnace", furnace), from.element, to.element, inside, keptField, correction],
    read,
    (atS) => {
      nowS = atS;
      if (!typed) from.set(atS);
      to.update();
      look();
    },
  );
}

export function backForm(day) {
  const [furnace, at] = [
    select(day.plan.may_be_back),
    timeField(day, "Back at", null, {
      optional: true,
      hint: "Leave it empty if it is back now.",
      after: () => day.nowS - HALF_DAY_S,
    }),
  ];
  const read = (nowS) => ({ kind: "back", furnace: furnace.value, at_s: at.read() ?? nowS });
  report(day, "A furnace is back sooner", [field("Furnace", furnace), at.element], read);
}

export function levelForm(day) {
  const [line, level] = [select(day.plan.lines), numberInput("level_t", "", { required: true })];
  const at = earlierField(day, "Measured at", "Leave it empty if it is measured now.");
  const read = () => ({
    kind: "level",
    line: line.value,
    level_t: level.read(),
    at_s: at.read(),
  });
  const content = h(".pairs", field("Line", line), field("Tonnes in it now", level));
  report(day, "A holder's level", [content, at.element], read);
}

export function peakForm(day) {
  const peak = numberInput("peak_kw", "", { required: true });
  const hint = "The highest interval mean of the whole site since the day's start.";
  const at = earlierField(day, "Reached at", "Any time in that interval, if you know it.");
  const read = () => ({ kind: "peak", peak_kw: peak.read(), at_s: at.read() });
  report(day, "The meter's peak", [field("Peak, kW", peak, hint), at.element], read);
}

function earlierField(day, label, hint) {
  return timeField(day, label, null, { optional: true, hint, after: () => day.nowS - HALF_DAY_S });
}

export function rushForm(day) {
  const { alloys, lines, furnaces, heats, usual_job: usual } = day.plan;
  let count = 1;
  while (heats.some(({ id }) => id === `Rush-${count}`)) count++;
  const inputs = {
    id: h("input", { value: `Rush-${count}`, required: true, maxlength: 200 }),
    alloy: alloys.length ? select(alloys, usual.alloy) : h("input"),
    tonnes: numberInput("tonnes"),
    energy_kwh: numberInput("energy_kwh"),
    load_min: numberInput("load_min", usual.load_min),
    unload_min: numberInput("unload_min", usual.unload_min),
    furnaces: select([["", "any"], ...furnaces]),
    line: select([["", "none"], ...lines]),
  };
  const labels = {
    id: "Name",
    alloy: "Alloy",
    tonnes: "Tonnes",
    energy_kwh: "Energy, kWh",
    load_min: "Loading, min",
    unload_min: "Unloading, min",
    furnaces: "Furnace",
  };
  if (lines.length) labels.line = "For line";
  if (alloys.length) inputs.energy_kwh.input.placeholder = "from the tonnes";
  else inputs.energy_kwh.input.required = true;
  const due = timeField(day, "Due", null, { after: () => nowS });
  let nowS;
  const read = () => {
    if (!inputs.tonnes.read() && !inputs.energy_kwh.read())
      throw refusal("Give the order's tonnes, or its energy.");
    const value = (key) => (inputs[key].read ? inputs[key].read() : inputs[key].value);
    const job = Object.fromEntries(Object.keys(labels).map((key) => [key, value(key)]));
    return { kind: "rush", job, due_s: due.read() };
  };
  report(
    day,
    "A rush order",
    [
      h(
        ".pairs",
        Object.entries(labels).map(([key, text]) => field(text, inputs[key])),
      ),
      due.element,
    ],
    read,
    (atS) => ((nowS = atS), due.update()),
  );
}

/** Offers those of `all` for which `fits(heat, nowS)`, and keeps the choice as now changes. */
function heatChoice(day, all, chosen, fits) {
  const choice = h("select", { required: true });
  const offer = (nowS) => {
    const heats = all.filter((heat) => heat.id === chosen || fits(heat, nowS));
    const named = heats.map((heat) => [
      heat.id,
      `${heat.id} · ${heat.furnace}, ${day.clock.when(heat.start_s)}`,
    ]);
    fill(choice, [...select([["", "Choose…"], ...named], choice.value || chosen).options]);
    choice.value = heats.some(({ id }) => id === picked) ? picked : "";
  };
  let picked = chosen;
  choice.addEventListener("change", () => (picked = choice.value));
  return { choice, offer };
}

export function lateForm(day, chosen) {
  // A heat is late against the version that the floor works to, and not against a proposal.
  const heats = day.basePlan.heats.filter(({ id }) => hasHeat(day.plan, id));
  const isRecent = (heat, nowS) => heat.end_s > nowS - 4 * 3600;
  const { choice, offer } = heatChoice(day, heats, chosen, isRecent);
  const start = timeField(day, "Loading really starts", null, {
    hint: "When it began, or the earliest that it can. This replaces what was said before.",
    after: () => (heats.find(({ id }) => id === choice.value)?.start_s ?? day.nowS) - HALF_DAY_S,
  });
  choice.addEventListener("change", start.update);
  start.update();
  report(
    day,
    "A late start",
    [field("Heat", choice), start.element],
    () => ({ kind: "late", job: choice.value, start_s: start.read() }),
    offer,
  );
}

export function tappedForm(day, chosen) {
  const heats = day.basePlan.heats.filter(({ id }) => hasHeat(day.plan, id));
  const { choice, offer } = heatChoice(day, heats, chosen, (heat, nowS) => heat.start_s < nowS);
  const at = timeField(day, "Unloading ended", null, {
    hint: "Or, if it is still in its furnace, the earliest that it can.",
    after: () => (heats.find(({ id }) => id === choice.value)?.end_s ?? day.nowS) - HALF_DAY_S,
  });
  choice.addEventListener("change", at.update);
  at.update();
  const kwh = numberInput("kwh");
  report(
    day,
    "A heat is tapped",
    [field("Heat", choice), at.element, field("Energy, kWh", kwh, "If you have read it.")],
    () => ({ kind: "tapped", job: choice.value, at_s: at.read(), kwh: kwh.read() || null }),
    offer,
  );
}

export function cancelForm(day, chosen) {
  const isNotOut = (heat, nowS) => heat.unload_s >= nowS;
  const { choice, offer } = heatChoice(day, day.plan.heats, chosen, isNotOut);
  const said = h("p.note", "A heat that is in its furnace is stopped now.");
  report(
    day,
    "Cancel a heat",
    [field("Heat", choice), said],
    () => ({ kind: "cancel", job: choice.value }),
    offer,
  );
}

export function heatForm(day, heat) {
  const [, ...lines] = document
    .querySelector(`[data-heat="${CSS.escape(heat.id)}"]`)
    .dataset.tip.split("\n");
  const movable = heat.start_s >= day.nowS;
  const furnace = select(
    day.plan.furnaces.filter((name) => !Object.hasOwn(heat.barred, name)),
    heat.furnace,
  );
  const start = timeField(day, "Loading starts", heat.start_s, {
    after: () => Math.max(day.nowS, heat.start_s - HALF_DAY_S),
  });
  const move = () => {
    const untouched = start.read() === heat.start_s - (heat.start_s % 60);
    return propose(day, {
      kind: "move",
      job: heat.id,
      furnace: furnace.value,
      start_s: untouched ? heat.start_s : start.read(),
    });
  };
  const content = [
    h("p.lines.note", lines.join("\n")),
    movable
      ? h(".row", field("Furnace", furnace), start.element)
      : h("p", "It has begun, so it stays where it is."),
  ];
  dialog(`${heat.id} on ${heat.furnace}`, content, movable && "Pin it there", move, [
    heat.pinned && movable && ["Unpin", () => propose(day, { kind: "unpin", job: heat.id })],
    hasHeat(day.basePlan, heat.id) && [
      "Late start…",
      () => setTimeout(() => lateForm(day, heat.id)),
    ],
    !movable &&
      hasHeat(day.basePlan, heat.id) && [
        "Tapped…",
        () => setTimeout(() => tappedForm(day, heat.id)),
      ],
    heat.unload_s >= day.nowS && [
      "Cancel the heat…",
      () => setTimeout(() => cancelForm(day, heat.id)),
    ],
  ]);
}
