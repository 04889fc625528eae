// What every report shares: the time that it is now, and the replan from then.

import { refusal } from "./api.js";
import { dialog } from "./dialog.js";
import { timeField } from "./time-field.js";

export const HALF_DAY_S = 12 * 3600;

export const propose = (day, event, more) => day.search({ events: [event], ...more });

/** The time that the field says it is, if it can be. */
export function readNow(day, now) {
  const atS = now.read();
  if (atS <= day.earliestNowS - 60) {
    const why =
      atS >= Math.max(day.plan.start_s, day.basePlan.replanned_s ?? 0)
        ? "The proposal that is waiting was worked out"
        : day.earliestNowS > day.plan.start_s
          ? "This plan was last replanned"
          : "The day starts";
    throw refusal(`${why} at ${day.clock.when(day.earliestNowS)}, so now cannot be earlier.`);
  }
  if (atS > day.plan.end_s)
    throw refusal(
      `The day's work ends at ${day.clock.when(day.plan.end_s)}, so now cannot be later.`,
    );
  return Math.max(atS, day.earliestNowS);
}

export function nowField(day) {
  return timeField(day, "It is now", day.nowS, {
    hint: "What began before then stays as it is.",
    after: () => Math.max(day.earliestNowS, day.nowS - HALF_DAY_S),
  });
}

/** `onNow` is told the form's time for now, and each change of it. */
export function report(day, title, content, read, onNow) {
  const now = nowField(day);
  now.element.hidden = day.isToday && day.handS == null; // the clock says it
  now.element.addEventListener("input", () => now.isValid() && onNow?.(now.read()));
  onNow?.(day.nowS);
  dialog(title, [now.element, content], "Replan from now", () => {
    // The time goes with the proposal, so that discarding that leaves now where it was.
    const nowS = now.element.hidden ? day.nowS : readNow(day, now);
    return propose(day, read(nowS), { now_s: nowS });
  });
}
