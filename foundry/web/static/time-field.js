// A time on the plant's clock, typed as 14:10, 14.10, 1410 or 14.

import { refusal } from "./api.js";
import { dateText } from "./clock.js";
import { h, select } from "./dom.js";
import { typedTime } from "./typed.js";

const JUST_BEFORE_S = 2 * 3600; // such a time is a slip or a report, and never meant for tomorrow

/** Unless a date is picked, a typed time is the first from `after()` on, so 02:00 can be tonight. */
export function timeField(day, label, atS, { optional = false, hint = "", daysBeyond = 0, after }) {
  const { clock, plan } = day;
  const dates = clock.dates(plan.start_s, Math.max(plan.end_s - 1 + daysBeyond * 86400, atS ?? 0));
  const choices = dates.map((iso) => [iso, dateText(iso)]);
  const date = select(choices, null, {
    "aria-label": `Date for “${label}”`,
    hidden: dates.length < 2,
  });
  const time = h("input.clock", {
    "aria-label": label,
    placeholder: "hh:mm",
    inputmode: "decimal",
    autocomplete: "off",
  });
  const twice = select(
    [
      [0, "the first time"],
      [1, "the second time"],
    ],
    0,
    { "aria-label": "The clocks go back" },
  );
  const element = h(
    ".field",
    h("span", label),
    h(".row", date, time, twice),
    hint && h("small", hint),
  );

  function instants() {
    const typed = typedTime(time.value);
    return typed && clock.instants(date.value, typed);
  }

  function set(shownS) {
    date.value = clock.date(shownS ?? day.nowS);
    time.value = shownS == null ? "" : clock.time(shownS);
    twice.hidden = !(instants()?.length > 1);
    twice.value = Number(shownS >= instants()?.[1]);
  }

  function read() {
    if (optional && !time.value.trim()) return null;
    const found = instants();
    if (!found) throw refusal(`${label}: write the time like 14:10.`);
    if (!found.length)
      throw refusal(`${label}: there is no ${time.value} that night, as the clocks go forward.`);
    return found[twice.value] ?? found[0];
  }

  function guessDate() {
    const fromS = Math.max(after(), plan.start_s) - JUST_BEFORE_S;
    const near = dates.filter((iso) => iso >= clock.date(fromS));
    for (date.value of [...near, near[0] ?? dates.at(-1)]) {
      if (instants()?.some((foundS) => foundS >= fromS - 59) ?? true) break;
    }
  }

  let picked = false;
  date.addEventListener("input", () => (picked = true));
  const update = () => {
    if (!picked) guessDate();
    twice.hidden = !(instants()?.length > 1);
  };
  for (const control of [date, time]) control.addEventListener("input", update);
  time.addEventListener("focus", () => time.select());
  set(atS);
  return { element, read, set, update, isValid: () => instants()?.length > 0 };
}
