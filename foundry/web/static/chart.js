// The report's figure, drawn by the server at the width that is wanted, with the heats laid over it.

import { dateText } from "./clock.js";
import { attempt, drawn, fill, h } from "./dom.js";

const LEAST_PX = 560;
const MOST_PX = 40000;
const LONGEST_FITTED_H = 32;
const PX_PER_H = 48; // for a longer plan, which then scrolls
const BAR_PX = 21;

export class Chart {
  names = h(".names", { "aria-hidden": true });
  overlay = h(".overlay");
  nowLine = h(".now-line");
  past = h(".past");
  ghost = h(".ghost", { hidden: true });
  canvas = h(".canvas");
  scroller = h(".scroller", this.canvas);
  ticks = h(".ticks");
  ruler = h(".ruler", { "aria-hidden": true, tabindex: -1 }, this.ticks);
  date = h(".date");
  element = h(
    ".chart-box",
    h(".head", this.ruler, this.date),
    h(".framed", this.scroller, this.names),
  );
  handles = new Map();

  constructor(day, signal) {
    this.day = day;
    this.zoom = day.recall("zoom");
    // The ruler stays in sight with its scroll bar, however tall the chart is.
    let echo;
    for (const [from, to] of [
      [this.ruler, this.scroller],
      [this.scroller, this.ruler],
    ]) {
      from.addEventListener("scroll", () => {
        if (echo === from) return (echo = null);
        if (Math.abs(to.scrollLeft - from.scrollLeft) >= 1)
          (echo = to).scrollLeft = from.scrollLeft;
      });
    }
    this.scroller.addEventListener("scroll", () => this.#sayDate());
    let timer;
    const resized = new ResizeObserver(() => {
      clearTimeout(timer);
      timer = setTimeout(
        () => this.plan && this.#wantedPx() !== this.widthPx && attempt(() => this.#draw()),
        120,
      );
    });
    resized.observe(this.element);
    signal.addEventListener("abort", () => (resized.disconnect(), clearTimeout(timer)));
  }

  x = (atS) => this.at.left_px + (atS - this.at.from_s) * this.pxPerS;
  seconds = (xPx) => this.at.from_s + (xPx - this.at.left_px) / this.pxPerS;
  row = (furnace) => this.at.rows.find((row) => row.furnace === furnace);

  async show(id, plan) {
    Object.assign(this, { id, plan });
    await null; // it must be on the page to know its width
    await this.#draw();
  }

  /** By 0 for the whole plan. */
  zoomBy(factor) {
    this.zoom = Math.min(
      Math.max((this.widthPx / this.#fittedPx()) * factor, 1),
      MOST_PX / this.#fittedPx(),
    );
    this.day.remember("zoom", this.zoom);
    return this.#draw();
  }

  reveal(id) {
    const handle = this.handles.get(id);
    handle?.scrollIntoView({ block: "nearest", inline: "center" });
    handle?.focus({ preventScroll: true, focusVisible: true });
  }

  drawNow() {
    if (!this.at) return;
    const xPx = this.x(Math.min(this.day.nowS, this.at.to_s));
    Object.assign(this.nowLine.style, { left: `${xPx}px`, height: `${this.at.bottom_px}px` });
    Object.assign(this.past.style, {
      left: `${this.at.left_px}px`,
      width: `${xPx - this.at.left_px}px`,
      height: `${this.at.bottom_px}px`,
    });
    for (const tick of this.ticks.querySelectorAll("span")) {
      tick.classList.toggle("covered", Math.abs(parseFloat(tick.style.left) - xPx) < 44);
    }
    this.#followNow(xPx);
    this.nowFlag.style.left = `${xPx}px`;
    this.nowFlag.textContent = this.day.clock.time(this.day.nowS);
  }

  /** Keep now in sight as it moves, unless the planner has scrolled away from a running clock. */
  #followNow(xPx) {
    const { scroller, day, followedS } = this;
    this.followedS = day.nowS;
    if (followedS == null || followedS === day.nowS) return;
    const share = (atPx) => (atPx - scroller.scrollLeft) / scroller.clientWidth;
    const wasInSight = Math.abs(share(this.x(followedS)) - 0.5) <= 0.5;
    const hasJumped = Math.abs(day.nowS - followedS) > 120;
    if ((wasInSight || hasJumped) && (share(xPx) < 0.1 || share(xPx) > 0.8))
      scroller.scrollLeft = xPx - scroller.clientWidth / 4;
  }

  /** Lay a box on a furnace's row. */
  place(element, furnace, fromS, toS) {
    element.style.translate = `${this.x(fromS)}px ${this.row(furnace).bottom_px - BAR_PX - 2}px`;
    element.style.width = `${Math.max((toS - fromS) * this.pxPerS, 4)}px`;
    return element;
  }

  #fittedPx = () => Math.max(this.element.clientWidth, LEAST_PX);

  #wantedPx() {
    const hours = (this.plan.end_s - this.plan.start_s) / 3600;
    const usualPx = hours > LONGEST_FITTED_H ? hours * PX_PER_H : 0;
    return Math.floor(
      Math.min(
        Math.max(this.zoom ? this.zoom * this.#fittedPx() : usualPx, this.#fittedPx()),
        MOST_PX,
      ),
    );
  }

  async #draw() {
    const { id, plan, scroller } = this;
    const widthPx = (this.widthPx = this.#wantedPx());
    const at = await this.day.get("chart", { plan: id, width: widthPx }).catch((error) => {
      if (error.status !== 409) throw error; // else a proposal has just gone, and the next poll says so
    });
    if (!at || id !== this.id || widthPx !== this.widthPx) return; // a later drawing was asked for
    const halfPx = scroller.clientWidth / 2;
    const middleS = this.at ? this.seconds(scroller.scrollLeft + halfPx) : null;
    const focused = document.activeElement?.dataset.heat;
    Object.assign(this, { at, pxPerS: (at.right_px - at.left_px) / (at.to_s - at.from_s) });
    const figure = drawn("", at.svg);
    this.#pinNames(figure.firstChild);
    this.element.classList.toggle("sideways-scrolled", widthPx > this.element.clientWidth);
    this.#layHeats(plan, figure);
    this.#layTicks();
    fill(this.canvas, figure, this.past, this.overlay, this.nowLine, this.ghost);
    this.canvas.style.width = this.ticks.style.width = `${widthPx}px`;
    this.canvas.dataset.plan = id;
    scroller.scrollLeft = middleS ? this.x(middleS) - halfPx : this.x(this.day.nowS) - halfPx / 2;
    this.drawNow();
    this.handles.get(focused)?.focus({ preventScroll: true });
    this.element.dispatchEvent(new Event("drawn"));
  }

  /** The rows' names and the axes' figures stay put while the rest scrolls. */
  #pinNames(svg) {
    const names = svg.cloneNode();
    const isName = (part) =>
      part.matches("text, rect") &&
      Number(part.getAttribute("x") ?? Infinity) < this.at.left_px - 1;
    names.append(
      ...[...svg.children].filter(
        (part) => isName(part) && part.getAttribute("text-anchor") !== "middle",
      ),
    );
    names.removeAttribute("viewBox");
    names.setAttribute("width", 500);
    fill(this.names, names);
    this.element.style.setProperty("--gutter", `${this.at.left_px - 2}px`);
  }

  /** The date at the left edge, whose own tick has scrolled away. */
  #sayDate() {
    const { scrollLeft } = this.scroller;
    const said =
      scrollLeft > 40
        ? dateText(this.day.clock.date(this.seconds(scrollLeft + this.at.left_px)))
        : "";
    if (said !== this.date.textContent) this.date.textContent = said;
  }

  #layTicks() {
    const tick = ([atS, label]) => h("span", { style: `left: ${this.x(atS)}px` }, label);
    this.nowFlag = h("b");
    fill(this.ticks, this.at.ticks.map(tick), this.nowFlag);
  }

  #layHeats(plan, figure) {
    // A heat that was cut short comes before the one that melts it again.
    const strips = [...figure.querySelectorAll("[data-job]")].sort(
      (a, b) => a.x.baseVal.value - b.x.baseVal.value,
    );
    const tips = new Map(strips.map((strip) => [strip.dataset.job, strip.dataset.tip]));
    const changes = this.id === this.day.proposal ? this.day.comparison.changes : [];
    const moved = new Set(
      changes
        .filter(({ kind }) =>
          ["moved", "regrouped", "added", "restarted", "cancelled"].includes(kind),
        )
        .map(({ job }) => job),
    );
    const stays = (old) =>
      plan.heats.some(
        ({ id, furnace, start_s }) =>
          id === old.id && furnace === old.furnace && Math.abs(start_s - old.start_s) < 600,
      );
    const before = this.day.basePlan.heats.filter(
      (old) => moved.has(old.id) && this.row(old.furnace) && !stays(old),
    );
    this.handles = new Map(
      plan.heats.map((heat) => {
        const handle = h(
          `button.heat.${heat.pinned ? "pinned" : ""}.${moved.has(heat.id) ? "moved" : ""}`,
          {
            "data-heat": heat.id,
            "data-tip": `${tips.get(heat.id) ?? heat.id}${heat.pinned ? "\nPinned" : ""}`,
            "aria-label": `${heat.id} on ${heat.furnace} at ${this.day.clock.when(heat.start_s)}${heat.pinned ? ", pinned" : ""}`,
          },
        );
        return [
          heat.id,
          Object.assign(this.place(handle, heat.furnace, heat.start_s, heat.end_s), { heat }),
        ];
      }),
    );
    const places = before.map((heat) =>
      this.place(h(".was", { "data-was": heat.id }), heat.furnace, heat.start_s, heat.end_s),
    );
    fill(this.overlay, places, [...this.handles.values()]);
    // Only the heat that is pointed at shows where it came from, unless few have moved.
    this.overlay.classList.toggle("few", places.length <= 4);
    for (const place of places) {
      for (const [kind, on] of [
        ["pointerenter", true],
        ["pointerleave", false],
        ["focus", true],
        ["blur", false],
      ]) {
        this.handles
          .get(place.dataset.was)
          ?.addEventListener(kind, () => place.classList.toggle("shown", on));
      }
    }
  }
}
