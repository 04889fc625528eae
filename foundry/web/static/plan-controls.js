// How to plan, and the button that starts it.

import { dateText } from "./clock.js";
import { button, field, h, select } from "./dom.js";

const SECONDS = [
  [5, "5 s"],
  [10, "10 s"],
  [30, "30 s"],
  [120, "2 min"],
  [600, "10 min"],
];

/** `start` is given what was chosen, if it has more to add. */
export function planControls(
  day,
  start = (chosen) => day.search({ ...chosen, afresh: true }, true),
  label = "Plan",
) {
  const { controller_kw: kw = "none", on_time_percent: percent } = day.draft.edits;
  const robust = kw !== "none" || percent || (day.plan?.record.robust ?? day.history.for_slips);
  const kind = select(
    [
      ["normal", "Normal"],
      ["robust", "Robust"],
    ],
    robust ? "robust" : "normal",
  );
  const seconds = select(SECONDS, day.recall("seconds") ?? 30);
  const before = !day.base && day.history.day_before;
  const carry = h("input", { type: "checkbox", checked: true });
  const hint = h("p.note");
  const explain = () =>
    (hint.textContent =
      (kind.value === "robust"
        ? "On time despite the usual slips, then the lowest mean bill."
        : "On time first, then the lowest bill as planned.") +
      (day.base ? " What has begun, and pins, stay." : ""));
  kind.addEventListener("change", explain);
  explain();
  const go = () => {
    day.remember("seconds", Number(seconds.value));
    return start({
      robust: kind.value === "robust",
      seconds: Number(seconds.value),
      after_day_before: before ? carry.checked : null,
    });
  };
  return h(
    ".controls",
    h(
      ".row",
      field("Kind of plan", kind),
      field("Search up to", seconds),
      button(label, go, "primary"),
    ),
    hint,
    before &&
      h(
        "label.check",
        carry,
        `Start from how ${dateText(before.date)} ends (version ${before.version}): alloys, holders, running heats, downtime and the peak so far`,
      ),
  );
}
