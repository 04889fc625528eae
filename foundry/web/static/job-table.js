// The jobs as a table to type in, with each fault under its row.

import { button, fill, h, table } from "./dom.js";
import { typedNumber, typedTime } from "./typed.js";

const PAGE_ROWS = 100;
const LISTS = ["furnaces", "after"];
const NAMES = ["id", "alloy", "line", ...LISTS];
const TIMES = ["release", "due", "tap_from"];
const USUAL = [
  "id",
  "alloy",
  "tonnes",
  "energy_kwh",
  "load_min",
  "unload_min",
  "release",
  "due",
  "furnaces",
];
const COLUMNS = {
  id: "Job",
  alloy: "Alloy",
  tonnes: "Tonnes",
  energy_kwh: "Energy, kWh",
  load_min: "Load, min",
  unload_min: "Unload, min",
  release: "Release",
  due: "Due",
  furnaces: "Furnaces",
  tap_from: "Tap from",
  line: "Line",
  after: "After",
  max_hold_min: "Max hold, min",
  min_kw: "Min kW",
  max_kw: "Max kW",
  weight: "Lateness weight",
};
const DEFAULTS = { energy_kwh: "by alloy", release: "start", due: "end", furnaces: "any" };

export class JobTable {
  element = h("");
  pager = h(".row");
  body = h("tbody");
  jobs = [];
  faults = [];
  first = 0;

  /** `changed` is called with all the jobs after each edit. */
  constructor(changed) {
    this.changed = () => changed(this.jobs);
  }

  show({ jobs, rows }) {
    this.jobs = jobs;
    this.lines = new Map(jobs.map((job, index) => [job, rows[index]]));
    this.first = Math.min(this.first, lastPage(jobs.length));
    this.#draw();
  }

  mark(faults) {
    this.faults = faults.filter(({ job }) => job != null);
    for (const old of this.body.querySelectorAll(".fault")) old.remove();
    for (const old of this.body.querySelectorAll("[aria-invalid]"))
      old.removeAttribute("aria-invalid");
    for (const { job, field, text } of this.faults) {
      const row = this.rows?.[job - this.first];
      row?.querySelector(`[name="${CSS.escape(field)}"]`)?.setAttribute("aria-invalid", "true");
      row?.after(
        h(
          "tr.fault",
          h("td"),
          h(
            "td",
            { colspan: 99, role: "alert" },
            field && h("b", `${COLUMNS[field] ?? field}: `),
            text,
          ),
        ),
      );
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

  #draw() {
    const used = (key) =>
      this.everyColumn || USUAL.includes(key) || this.jobs.some((job) => key in job);
    this.keys = Object.keys(COLUMNS).filter(used);
    const widths = this.keys.map((key) =>
      Math.max(7, ...this.jobs.map((job) => text(job[key]).length + 2)),
    );
    this.rows = this.jobs
      .slice(this.first, this.first + PAGE_ROWS)
      .map((job, index) => this.#row(job, this.first + index, widths));
    const grid = table(["Row", ...this.keys.map((key) => COLUMNS[key]), "", ""], [], "grid");
    grid.tBodies[0].replaceWith(fill(this.body, this.rows));
    const columns = button(
      this.everyColumn ? "Fewer columns" : "All columns",
      () => ((this.everyColumn = !this.everyColumn), this.#draw()),
      "link",
    );
    const hint = h(
      "span.note",
      "Times are 14:00 or 2026-03-03 14:00. Furnaces are listed with commas.",
    );
    fill(
      this.element,
      h(
        ".row",
        button("Add a job", () => this.#add()),
        columns,
        hint,
      ),
      this.pager,
      h(".sideways", grid),
    );
    this.mark(this.faults);
  }

  #row(job, index, widths) {
    const cell = (key, column) => {
      const input = h("input", {
        name: key,
        value: text(job[key]),
        placeholder: DEFAULTS[key],
        "aria-label": `${COLUMNS[key]} of row ${index + 1}`,
        style: `min-width: ${Math.min(widths[column], 26) + 1}ch`,
        autocomplete: "off",
      });
      input.addEventListener("change", () => {
        if (TIMES.includes(key)) input.value = typedTime(input.value) ?? input.value;
        else if (!NAMES.includes(key)) input.value = typedNumber(input.value);
        job[key] = LISTS.includes(key)
          ? input.value
              .split(/[,;]/)
              .map((name) => name.trim())
              .filter(Boolean)
          : input.value;
        this.changed();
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
    const unpin = () => (delete job.pin, this.#draw(), this.changed());
    const pin =
      job.pin &&
      button(`Pinned to ${Object.values(job.pin).join(", ")} ×`, unpin, "link", { title: "Unpin" });
    const remove = () => (
      this.jobs.splice(index, 1),
      (this.faults = []),
      this.show({ jobs: this.jobs, rows: this.jobs.map((own) => this.lines.get(own)) }),
      this.changed()
    );
    return h(
      "tr",
      h("th.note", this.lines.get(job) ?? (this.lines.values().next().value ? "" : index + 1)),
      this.keys.map(cell),
      h("td.note.time", pin, " ", Object.values(job.details ?? {}).join(" · ")),
      h(
        "td.remove",
        button("×", remove, "close", {
          "aria-label": `Remove row ${index + 1}`,
          title: "Remove this job",
        }),
      ),
    );
  }

  /** A new job is likely to be like the last. */
  #add() {
    const { alloy, tonnes, energy_kwh, load_min, unload_min } = this.jobs.at(-1) ?? {};
    let count = 1;
    while (this.jobs.some(({ id }) => id === `New-${count}`)) count++;
    this.jobs.push({ id: `New-${count}`, alloy, tonnes, energy_kwh, load_min, unload_min });
    this.first = lastPage(this.jobs.length);
    this.#draw();
    enter(this.rows.at(-1).querySelector("input"));
    this.changed();
  }
}

const enter = (input) => (input.focus(), input.select());
const text = (value) => (Array.isArray(value) ? value.join(", ") : String(value ?? ""));
const lastPage = (count) => Math.floor(Math.max(count - 1, 0) / PAGE_ROWS) * PAGE_ROWS;
