// Jobs or casting orders as a table to type in, with each fault under its row.

import { button, fill, h, table } from "./dom.js";
import { mayBeThousands, typedMoment, typedNumber } from "./typed.js";

const PAGE_ROWS = 100;
const LISTS = ["furnaces", "after"];
const NAMES = ["id", "alloy", "line", ...LISTS];
const TIMES = ["release", "due", "tap_from"];
const DEFAULTS = { energy_kwh: "by alloy", release: "start", due: "end", furnaces: "any" };

export const JOBS = {
  name: "jobs",
  noun: "job",
  row: "row",
  usual: {
    id: "Job",
    alloy: "Alloy",
    tonnes: "Tonnes",
    energy_kwh: "Energy, kWh",
    load_min: "Loading, min",
    unload_min: "Unloading, min",
    release: "Release",
    due: "Due",
    furnaces: "Furnaces",
  },
  others: {
    tap_from: "Tap from",
    line: "Line",
    after: "After",
    max_hold_min: "Longest hold, min",
    min_kw: "Lowest power, kW",
    max_kw: "Highest power, kW",
    weight: "Lateness weight",
  },
  copied: ["alloy", "tonnes", "energy_kwh", "load_min", "unload_min"],
};
export const CASTINGS = {
  name: "castings",
  noun: "casting order",
  row: "order",
  usual: {
    id: "Order",
    alloy: "Alloy",
    pieces: "Pieces",
    per_mould: "Pieces a mould",
    mould_kg: "Weight of a mould, kg",
    scrap_percent: "Scrap, %",
    due: "Due",
  },
  others: { release: "Release", line: "Line", moulds_per_h: "Moulds an hour" },
  copied: ["alloy"],
};

export class JobTable {
  element = h("");
  pager = h(".row");
  body = h("tbody");
  jobs = [];
  faults = [];
  first = 0;

  /** Each of `tell.typing`, `tell.changed` and `tell.removed` is called with all the rows. */
  constructor(kind, tell) {
    Object.assign(this, { kind, tell, columns: { ...kind.usual, ...kind.others } });
  }

  /** `lines` are the rows' numbers in the order book. */
  show(jobs, lines, plant) {
    Object.assign(this, { jobs, plant });
    this.lines = new Map(jobs.map((job, index) => [job, lines[index]]));
    this.first = Math.min(this.first, lastPage(jobs.length));
    this.#draw();
  }

  mark(faults) {
    this.faults = faults.filter(({ table }) => table === this.kind.name);
    for (const old of this.body.querySelectorAll(".fault")) old.remove();
    for (const old of this.body.querySelectorAll("[aria-invalid]"))
      old.removeAttribute("aria-invalid");
    for (const { job, field, text } of this.faults) {
      const row = this.rows?.[job - this.first];
      const label = field && h("b", `${this.columns[field] ?? field}: `);
      row?.querySelector(`[name="${CSS.escape(field)}"]`)?.setAttribute("aria-invalid", "true");
      row?.after(h("tr.fault", h("td"), h("td", { colspan: 99, role: "alert" }, label, text)));
    }
    const pages = Array.from(
      { length: Math.ceil(this.jobs.length / PAGE_ROWS) },
      (_, page) => page * PAGE_ROWS,
    );
    const pageButton = (first) => {
      const faulty = this.faults.some(({ job }) => job >= first && job < first + PAGE_ROWS);
      const label = `${first + 1}–${Math.min(first + PAGE_ROWS, this.jobs.length)}${faulty ? " !" : ""}`;
      return button(label, () => ((this.first = first), this.#draw()), faulty ? "faulty" : "", {
        "aria-pressed": String(first === this.first),
      });
    };
    fill(this.pager, pages.length > 1 && pages.map(pageButton));
  }

  /** Turn to the page of the first fault. */
  turnToFault() {
    if (!this.faults.length) return;
    this.first = lastPage(Math.min(...this.faults.map(({ job }) => job)) + 1);
    this.#draw();
  }

  #draw() {
    const { kind, columns } = this;
    const used = (key) =>
      this.everyColumn || key in kind.usual || this.jobs.some((job) => key in job);
    this.keys = Object.keys(columns).filter(used);
    const widths = this.keys.map((key) =>
      Math.max(7, ...this.jobs.map((job) => text(job[key]).length + 2)),
    );
    this.rows = this.jobs
      .slice(this.first, this.first + PAGE_ROWS)
      .map((job, index) => this.#row(job, this.first + index, widths));
    const grid = table(["Row", ...this.keys.map((key) => columns[key]), "", ""], [], "grid");
    grid.tBodies[0].replaceWith(fill(this.body, this.rows));
    const more = button(
      this.everyColumn ? "Fewer columns" : "All columns",
      () => ((this.everyColumn = !this.everyColumn), this.#draw()),
      "link",
    );
    const hint = h("span.note", "Times are 14:00 or 2026-03-03 14:00. Lists have commas.");
    const add = button(`Add a ${kind.noun}`, () => this.#add());
    const any = this.jobs.length > 0;
    fill(
      this.element,
      h(".row", add, any && [more, hint]),
      this.pager,
      any && h(".sideways", grid),
    );
    this.mark(this.faults);
  }

  #row(job, index, widths) {
    const named = `${this.kind.row} ${index + 1}`;
    const cell = (key, column) => {
      const input = h("input", {
        name: key,
        value: text(job[key]),
        placeholder: DEFAULTS[key],
        "aria-label": `${this.columns[key]} of ${named}`,
        style: `min-width: ${Math.min(widths[column], 26) + 1}ch`,
        autocomplete: "off",
      });
      let before;
      input.addEventListener("input", () => {
        before ??= { ...job };
        job[key] = cellValue(key, input.value, this.plant);
        if (before.energy_kwh && (key === "tonnes" || key === "alloy"))
          row.querySelector("[name=energy_kwh]").value = job.energy_kwh = this.#energy(before, job);
        this.tell.typing(this.jobs);
      });
      input.addEventListener("change", () => {
        [before, input.value] = [null, text(job[key])];
        this.tell.changed(this.jobs);
      });
      input.addEventListener("keydown", (event) => {
        const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
        if (!step) return;
        event.preventDefault();
        input.blur();
        enter(this.rows[index - this.first + step]?.querySelector(`[name=${key}]`) ?? input);
      });
      return h("td", input);
    };
    const unpin = () => (delete job.pin, this.#draw(), this.tell.changed(this.jobs));
    const pin =
      job.pin &&
      button(`Pinned to ${Object.values(job.pin).join(", ")} ×`, unpin, "link", { title: "Unpin" });
    const remove = () => this.tell.removed(this.jobs.toSpliced(index, 1), job.id);
    const row = h(
      "tr",
      h("th.note", this.lines.get(job) ?? (this.lines.values().next().value ? "" : index + 1)),
      this.keys.map(cell),
      h("td.note.time", pin, " ", Object.values(job.details ?? {}).join(" · ")),
      h(
        "td.remove",
        button("×", remove, "close", { "aria-label": `Remove ${named}`, title: "Remove" }),
      ),
    );
    return row;
  }

  /** A job's own kWh go with its tonnes, and with its alloy's kWh a tonne. */
  #energy(before, job) {
    const ratio = (now, was) => (now > 0 && was > 0 ? now / was : 1);
    const rates = this.plant.kwh_per_t;
    const times = ratio(job.tonnes, before.tonnes) * ratio(rates[job.alloy], rates[before.alloy]);
    const kwh = Math.round(10 * before.energy_kwh * times) / 10;
    return times === 1 || Number.isNaN(kwh) ? before.energy_kwh : String(kwh);
  }

  /** A new row is likely to be like the last, and the first to fill a furnace. */
  #add() {
    const { kwh_per_t: rates, furnaces } = this.plant;
    const first = {
      alloy: Object.keys(rates)[0],
      tonnes: furnaces[0]?.t,
      load_min: 10,
      unload_min: 10,
    };
    const like = this.jobs.at(-1) ?? first;
    let count = 1;
    while (this.jobs.some(({ id }) => id === `New-${count}`)) count++;
    const copied = this.kind.copied.filter((key) => like[key]).map((key) => [key, like[key]]);
    this.jobs.push({ id: `New-${count}`, ...Object.fromEntries(copied) });
    this.first = lastPage(this.jobs.length);
    this.#draw();
    enter(this.rows.at(-1).querySelector("input"));
    this.tell.changed(this.jobs);
  }
}

/** A figure in doubt gets a question mark, so that the server asks and nothing is planned. */
function cellValue(key, typed, plant) {
  if (LISTS.includes(key))
    return typed
      .split(/[,;]/)
      .map((name) => name.trim())
      .filter(Boolean);
  if (NAMES.includes(key)) return typed;
  if (TIMES.includes(key)) return onItsDay(typedMoment(typed), plant);
  return mayBeThousands(key, typed) ? `${typed.trim()}?` : typedNumber(typed);
}

/** 05:55 on a day from 06:00 to 22:00 is not tomorrow's, as a scenario would read it. */
function onItsDay(moment, { start, length_min: lengthMin }) {
  const dated = `${start?.slice(0, 10)} ${moment}`;
  const read = (text) => Date.parse(`${text?.replace(" ", "T")}Z`) / 60_000;
  const earlyMin = /^\d\d:\d\d$/.test(moment) && read(start) - read(dated);
  return earlyMin > 0 && earlyMin <= 120 && lengthMin < 1440 - earlyMin ? dated : moment;
}

const enter = (input) => (input.focus(), input.select());
const text = (value) => (Array.isArray(value) ? value.join(", ") : String(value ?? ""));
const lastPage = (count) => Math.floor(Math.max(count - 1, 0) / PAGE_ROWS) * PAGE_ROWS;
