// The day's jobs and prices: dropping in today's files, seeing how they were read, and editing.

import { refusal, upload } from "./api.js";
import { bookCells } from "./book-cells.js";
import { attempt, bullets, button, counted, drawn, fill, h, notice, number } from "./dom.js";
import { SERIES_OPTIONS, TABLE_OPTIONS, dropZone, optionFields } from "./files.js";
import { dayAddress } from "./home.js";
import { JobTable } from "./job-table.js";
import { planControls } from "./plan-controls.js";

const BOOK =
  "It takes the place of the jobs below. It needs a row for each job and headings such as id, alloy, tonnes " +
  "(or energy_kwh), load_min, unload_min, release and due. Other columns go along to the dispatch sheets.";

export function inputsTab(day, on, signal) {
  const [summary, notices, controls, orders, prices] = [h(""), h(""), h(""), h(""), h("")];
  const [orderOptions, priceOptions, jobs] = [h(""), h(""), h("section")];
  const table = new JobTable((rows) => edit({ jobs: rows }));
  const fromNow = h("input", { type: "checkbox", checked: true });
  const begun = h("", { hidden: true });
  let draft, reading, latest, overtaken;
  let asItStands = false; // the planner has asked for the book's own cells

  const shownCells = () => (reading?.book_is_faulty || asItStands) && reading?.cells;

  const isRunning = () =>
    !day.base && reading?.span_s?.[0] < day.clockS && day.clockS < reading.span_s[1];

  function drawBegun() {
    if (begun.hidden === (begun.hidden = !isRunning())) return;
    const levels = reading?.has_lines ? " Then give each holder's level on the Plan tab." : "";
    const said = h("span");
    const explain = () =>
      (said.textContent = fromNow.checked
        ? `Every job below is taken to be still to do: remove those that are done or in a furnace.${levels}`
        : "The plan then covers the whole day, and what it puts before now is taken as done.");
    fromNow.onchange = explain;
    explain();
    const choice = h("label.check", fromNow, h("b", "This day has begun: plan it from now"));
    fill(begun, notice("warn", h("", choice, said)));
  }

  function edit(changes, redraw = false) {
    draft = Object.fromEntries(
      Object.entries({ ...draft, ...changes }).filter(([, value]) => value),
    );
    [overtaken, asItStands] = [null, asItStands && !redraw];
    day.remember("draft", { base: day.base, draft });
    return read(redraw);
  }

  /** The table is drawn again only for other rows than those being typed in. */
  function read(redraw) {
    const own = (latest = attempt(async () => {
      const found = await day.ask("reading", { draft }).catch((error) => {
        if (own !== latest) return;
        reading = null;
        fill(summary, h("h2", h("span.bad", "This day cannot be read")));
        fill(notices, notice("bad", error.message), Object.keys(draft).length > 0 && discard());
      });
      if (!found) return;
      if (own !== latest || signal.aborted) return (table.stale ||= redraw);
      reading = found;
      day.title = found.name;
      day.dispatchEvent(new Event("state"));
      draw(redraw || table.stale);
      table.stale = false;
    }));
    return own;
  }

  const discard = () => button("Discard these edits", () => ((draft = {}), edit({}, true)), "link");

  function draw(redraw) {
    const [{ faults }, cells] = [reading, shownCells()];
    const texts = (place) =>
      faults.filter((fault) => fault.in === place && fault.job == null).map(({ text }) => text);
    const edited = Object.keys(draft).length > 0;
    const count = reading.jobs.length + reading.made_jobs;
    const good = `${counted(count, "job")}, ${number(reading.energy_kwh ?? 0)} kWh · ${reading.period}`;
    const state = edited
      ? day.base
        ? "Edited; not in a version until you replan and accept. "
        : "Edited. "
      : "";
    fill(
      summary,
      h(
        "h2",
        faults.length
          ? h("span.bad", `${counted(faults.length, "thing")} to correct`)
          : "Ready to plan",
      ),
      h("p", !faults.length && good),
      h("p.note", state, edited && discard()),
    );
    const again = button("Read it again", () => ((draft = {}), edit({ anew: true }, true)));
    fill(
      notices,
      texts(undefined).map((text) => notice("bad", text)),
      reading.warnings.map((text) => notice("warn", text)),
      day.history.source_changed &&
        !draft.anew &&
        notice(
          "warn",
          h(
            "span",
            `${day.name.source} has changed since this day was planned. Reading it again replaces the edits, pins and downtime made here.`,
          ),
          again,
        ),
      overtaken &&
        notice(
          "warn",
          h(
            "span",
            `Your edits were never planned, and version ${day.base} has been accepted since. Taking them up again may undo what it changed in the jobs.`,
          ),
          button("Take them up again", () => edit(overtaken, true)),
          button("Forget them", () => edit({})),
        ),
      day.proposal &&
        notice(
          "warn",
          `A proposal is waiting on the Plan tab. These are the jobs of version ${day.base}; edits are added to that proposal.`,
        ),
      bullets(reading.notes),
    );
    fill(
      orders,
      draft.orders && uploaded("orders", { jobs: null }),
      !cells && texts("orders").map((text) => notice("bad", text)),
      bullets(reading.book_notes),
      reading.cells &&
        !reading.book_is_faulty &&
        button(cells ? "Back to the jobs" : "Change its headings", turnBook, "link"),
      !draft.orders && h("p.note", BOOK),
    );
    const { chart, text, warning } = reading.prices;
    fill(
      prices,
      draft.prices && uploaded("prices"),
      texts("prices").map((said) => notice("bad", said)),
      warning && notice("warn", warning),
      text && h("p.note", text),
      chart && drawn(".price", chart),
    );
    if (redraw) drawTable();
    if (redraw) drawOptions();
    if (texts("prices").length) priceOptions.querySelector("details")?.setAttribute("open", "");
    table.mark(faults);
  }

  function turnBook() {
    asItStands = !asItStands;
    draw(true);
    jobs.querySelector(".headings input")?.focus();
  }

  function drawTable() {
    const [{ faults, made_jobs: made }, cells] = [reading, shownCells()];
    if (cells)
      return fill(
        jobs,
        bookCells(cells, faults, draft.orders.id, (file) =>
          takeOrders([file], { ...draft.orders.options, sheet: "", encoding: "" }),
        ),
      );
    table.show(reading);
    fill(
      jobs,
      h("h2", "Jobs"),
      made > 0 &&
        h(
          "p.note",
          `${counted(made, "more heat")} will be made for the lines, as they need metal.`,
        ),
      table.element,
    );
  }

  function drawOptions() {
    for (const [key, box, keys] of [
      ["orders", orderOptions, ["due_time", ...TABLE_OPTIONS]],
      ["prices", priceOptions, ["add", "exchange_rate", ...SERIES_OPTIONS]],
    ]) {
      if (box.shown === draft[key]) continue;
      const changed = () => edit(key === "orders" ? { jobs: null } : {}, key === "orders");
      fill(
        box,
        draft[key] &&
          h(
            "details",
            h("summary", "How to read it"),
            optionFields(keys, draft[key].options, changed),
          ),
      );
      box.shown = draft[key];
    }
  }

  const uploaded = (key, more) =>
    h(
      "p",
      h("b", draft[key].id.split("/")[1]),
      " ",
      button("Remove", () => edit({ [key]: null, ...more }, true), "link"),
    );
  const takeOrders = async ([file], options = {}) =>
    edit({ orders: { id: await upload(file), options }, jobs: null }, true);
  // Fees on top of the market's price are the same today.
  const takePrices = async ([file]) =>
    edit(
      { prices: { id: await upload(file), options: { add: String(reading?.prices.add ?? "") } } },
      true,
    );

  async function plan(chosen) {
    await latest;
    if (!reading || reading.faults.length) {
      document.querySelector(".notice.bad, tr.fault")?.scrollIntoView({ block: "center" });
      throw refusal("Correct what is marked in red first.");
    }
    const edited = Object.keys(draft).length > 0;
    await day.search({
      ...chosen,
      draft: edited ? draft : null,
      afresh: Boolean(draft.orders || draft.anew),
      ...(isRunning() && fromNow.checked && { now_s: Math.ceil(day.clockS / 60) * 60 }),
    });
    day.remember("draft", { base: day.base, draft, planned: true });
    location.hash = dayAddress(day.name, "plan");
  }

  function start() {
    const kept = day.recall("draft");
    draft = kept?.base === day.base ? kept.draft : {};
    overtaken = day.hasUnplannedEdits && kept.base !== day.base && kept.draft;
    fill(controls, planControls(day, plan, day.base ? "Replan" : "Plan the day"));
    fill(summary, h("h2", "Reading…"));
    read(true);
  }

  // A fault in the user's own files is corrected in another window.
  const comeBack = () =>
    (!reading || reading.faults.length > 0) && !draft.jobs && !shownCells() && read(true);
  addEventListener("focus", comeBack, { signal });
  on("plan", start);
  on("state", drawBegun);
  start();
  return h(
    "main.inputs",
    h("section.ready", h(".split", summary, controls), begun, notices),
    h(
      ".columns",
      h(
        "section",
        dropZone("Today's order book", "a CSV or Excel file", takeOrders),
        orders,
        orderOptions,
      ),
      h(
        "section",
        dropZone("Today's prices", "the price export", takePrices),
        prices,
        priceOptions,
      ),
    ),
    jobs,
  );
}
