// Moving a heat with a pointer or with the keys. Only an outline moves; the server replans the rest.

import { attempt, fill, h, toast } from "./dom.js";

const STEP_S = 300;
const LONG_STEP_S = 3600;
const SLACK_PX = 5;
const EDGE_PX = 40;

/** `drop(heat, furnace, startS)` is called with a new place, and `open(heat)` for a click. */
export function makeDraggable(day, chart, drop, open) {
  const { overlay, ghost, scroller } = chart;
  let held = null; // {heat, furnace, startS}, and for a pointer where it is
  let dragged = false;
  ghost.setAttribute("role", "status");

  /** What is known to be in the way already; the server has the last word. */
  function obstacle({ heat, furnace, startS }) {
    if (heat.start_s < day.nowS) return "it has begun";
    if (startS < day.nowS) return "before now";
    if (startS < heat.release_s) return `not released until ${day.clock.when(heat.release_s)}`;
    const isDown = ([fromS, toS]) => fromS <= startS && startS < toS;
    if (Object.hasOwn(heat.barred, furnace)) return heat.barred[furnace];
    return chart.plan.downtime[furnace].some(isDown) && "it is down then";
  }

  function draw() {
    const { heat, furnace, startS } = held;
    const endS = startS + heat.end_s - heat.start_s;
    const why = obstacle(held);
    const remark = why
      ? `: ${why}`
      : endS > heat.due_s
        ? `; due ${day.clock.when(heat.due_s)}`
        : "";
    chart.place(ghost, furnace, startS, endS).hidden = false;
    ghost.classList.toggle("barred", Boolean(why));
    ghost.classList.toggle(
      "leftward",
      chart.x(startS) - scroller.scrollLeft > scroller.clientWidth / 2,
    );
    fill(ghost, h("span", `${heat.id} to ${furnace} at ${day.clock.when(startS)}${remark}`));
  }

  const within = (atS) => Math.min(Math.max(atS, chart.at.from_s), chart.at.to_s - STEP_S);
  const snapped = (atS) => within(Math.round(atS / STEP_S) * STEP_S);

  function letGo() {
    if (held) ghost.hidden = true;
    held = null;
  }

  function land() {
    const { heat, furnace, startS } = held;
    if (furnace === heat.furnace && startS === heat.start_s) return letGo();
    if (day.isBusy) return (letGo(), toast("A search is running. Wait for it, or stop it."));
    held = null;
    attempt(() => drop(heat, furnace, Math.round(startS))).then(settle);
  }

  /** The outline waits until the search has ended. */
  function settle() {
    if (!held && !day.isBusy) ghost.hidden = true;
  }

  function follow() {
    if (!held?.pointer) return;
    const { heat, pointer, grabbedPx } = held;
    const frame = scroller.getBoundingClientRect();
    const beyondPx =
      Math.max(pointer.x - frame.right + EDGE_PX, 0) +
      Math.min(pointer.x - frame.left - chart.at.left_px, 0);
    if (dragged && beyondPx) scroller.scrollLeft += beyondPx / 3;
    const canvas = chart.canvas.getBoundingClientRect();
    const [byPx, yPx] = [pointer.x - canvas.left - grabbedPx.x, pointer.y - canvas.top];
    dragged ||= Math.hypot(byPx, yPx - grabbedPx.y) > SLACK_PX;
    const row = chart.at.rows.find(({ bottom_px }) => yPx < bottom_px + 6) ?? chart.at.rows.at(-1);
    const startS =
      Math.abs(byPx) <= SLACK_PX ? heat.start_s : snapped(heat.start_s + byPx / chart.pxPerS);
    if (dragged && (ghost.hidden || row.furnace !== held.furnace || startS !== held.startS)) {
      Object.assign(held, { furnace: row.furnace, startS });
      draw();
    }
  }

  overlay.addEventListener("pointerdown", (event) => {
    const { heat } = event.target;
    if (!heat || event.button) return;
    letGo();
    const canvas = chart.canvas.getBoundingClientRect();
    const grabbedPx = { x: event.clientX - canvas.left, y: event.clientY - canvas.top };
    const own = (held = {
      heat,
      furnace: heat.furnace,
      startS: heat.start_s,
      pointer: event,
      grabbedPx,
    });
    dragged = false;
    event.target.setPointerCapture(event.pointerId);
    const eachFrame = () => held === own && (follow(), requestAnimationFrame(eachFrame));
    requestAnimationFrame(eachFrame);
  });
  overlay.addEventListener("pointermove", (event) => held?.pointer && (held.pointer = event));
  overlay.addEventListener("pointerup", (event) => {
    if (!held?.pointer) return;
    held.pointer = event;
    follow();
    land();
  });
  overlay.addEventListener("pointercancel", letGo);
  overlay.addEventListener("focusout", () => held?.pointer || letGo());
  chart.element.addEventListener("drawn", letGo);
  overlay.addEventListener("click", (event) => {
    const byPointer = event.detail > 0;
    if (event.target.heat && !(byPointer && dragged)) open(event.target.heat);
  });

  overlay.addEventListener("keydown", (event) => {
    const { heat } = event.target;
    const [across, down] =
      { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key] ??
      [];
    if (event.key === "Escape") return letGo();
    if (!heat || held?.pointer || event.altKey || event.metaKey) return;
    if (event.key === "Enter" && held) return (event.preventDefault(), land());
    if (across === undefined) return;
    event.preventDefault();
    held ??= { heat, furnace: heat.furnace, startS: heat.start_s };
    const { rows } = chart.at;
    held.furnace = (rows[rows.indexOf(chart.row(held.furnace)) + down] ?? held).furnace;
    if (across)
      held.startS = snapped(held.startS + across * (event.shiftKey ? LONG_STEP_S : STEP_S));
    draw();
    ghost.scrollIntoView({ block: "nearest", inline: "nearest" });
  });

  return { settle };
}
