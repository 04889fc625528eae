// The day's jobs and prices as the draft has them: how they were read, editing them, and planning.

import { refusal, upload } from "./api.js";
import { bookCells, correctedBook } from "./book-cells.js";
import { dayFiles } from "./day-files.js";
import { attempt, bullets, button, counted, fill, h, notice, number, table } from "./dom.js";
import { dayAddress, plantAddress } from "./home.js";
import { CASTINGS, JOBS, JobTable } from "./job-table.js";
import { morning } from "./morning.js";
import { planControls } from "./plan-controls.js";

const READ_AGAIN =
  "Reading it again replaces the edits and pins made here. What was reported stays.";

export function inputsTab(day, on, signal) {
  const { draft } = day;
  const [summary, notices, controls, made] = [h(""), h(""), h(""), h("")];
  const [work, today] = [h(""), h("section")];
  const files = dayFiles(draft, replace);
  const [jobs, castings] = [JOBS, CASTINGS].map(
    (kind) =>
      new JobTable(kind, {
        typing: (rows) => draft.change({ [kind.name]: rows }),
        changed: (rows) => edit({ [kind.name]: rows }),
        removed: (rows, id) => replace({ ...draft.edits, [kind.name]: rows }, `removing ${id}`),
      }),
  );
  const fromNow = h("input", { type: "checkbox", checked: true });
  const begun = h("", { hidden: true });
  let reading, latest, isDrawn;
  let asItStands = false; // the planner has asked for the book's own cells

  const shownCells = () =>
    (reading?.book_is_faulty || asItStands || draft.edits.cells) && reading?.cells;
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

  function edit(changes) {
    draft.change(changes);
    draft.save().catch(() => {});
    return read();
  }

  async function replace(edits, what) {
    asItStands = false;
    work.inert = true; // its rows are those of the edits that are being replaced
    try {
      await draft.replace(edits, what);
    } finally {
      await read(true);
      work.inert = false;
    }
  }

  /** The tables are drawn again only for other rows than those being typed in. */
  function read(redraw) {
    isDrawn &&= !redraw;
    const own = (latest = attempt(async () => {
      const asked = { base: draft.base, draft: draft.edits };
      const found = await day.ask("reading", asked).catch((error) => {
        if (own !== latest) return;
        reading = null;
        fill(summary, h("h2", h("span.bad", "This day cannot be read")), editsLine());
        fill(notices, notice("bad", error.message));
      });
      if (!found || own !== latest || signal.aborted) return;
      reading = found;
      day.title = found.name;
      day.dispatchEvent(new Event("state"));
      draw();
    }));
    return own;
  }

  function editsLine() {
    const undo = () => day.act("draft/undo", { revision: draft.revision });
    const state = day.base ? "Edited; not in a version until you replan and accept. " : "Edited. ";
    return h(
      "p.note",
      draft.isEdited && [
        state,
        button("Discard these edits", () => replace({}, "discarding the edits"), "link"),
      ],
      draft.undo && button(`Undo ${draft.undo}`, () => draft.save().then(undo), "link"),
    );
  }

  function goToFault() {
    for (const each of [jobs, castings]) each.turnToFault();
    const first = root.querySelector(".notice.bad, tr.faulty input, [aria-invalid], tr.fault");
    first?.scrollIntoView({ block: "center" });
    first?.focus({ preventScroll: true });
  }

  function draw() {
    const [{ faults }, cells] = [reading, shownCells()];
    const count = reading.jobs.length + reading.made_jobs;
    const good = `${counted(count, "job")}, ${number(reading.energy_kwh ?? 0)} kWh · ${reading.period}`;
    const heading = faults.length
      ? button(`${counted(faults.length, "thing")} to correct`, goToFault, "link.bad")
      : count
        ? "Ready to plan"
        : "Drop in an order book, or add a job below";
    fill(summary, h("h2", heading), h("p", !faults.length && good), editsLine());
    const ofPlant = faults.filter((fault) => !fault.in && !fault.table);
    const toPlant = () => h("a.button", { href: plantAddress(day.name.source) }, "Edit the plant");
    const again = () => replace({ anew: true }, "reading the scenario again");
    const changed = `${day.name.source} has changed since this day was planned. ${READ_AGAIN}`;
    const waiting = `A proposal is waiting on the Plan tab. Replanning from here adds to it.`;
    fill(
      notices,
      ofPlant.map(({ text }) => notice("bad", h("span", text), toPlant())),
      reading.warnings.map((text) => notice("warn", text)),
      day.history.source_changed &&
        !draft.edits.anew &&
        notice("warn", h("span", changed), button("Read it again", again)),
      day.proposal && notice("warn", waiting),
      bullets(reading.notes),
    );
    const canTurn = reading.cells && !reading.book_is_faulty;
    const turn = button(cells ? "Back to the jobs" : "Change its headings", turnBook, "link");
    files.draw(reading, cells, canTurn && turn);
    if (!isDrawn) drawWork(cells);
    isDrawn = true;
    fill(made, madeHeats(reading));
    for (const each of [jobs, castings]) each.mark(faults);
  }

  function turnBook() {
    if (draft.edits.cells) return readCorrected();
    [asItStands, isDrawn] = [!asItStands, false];
    draw();
    work.querySelector(".headings input")?.focus();
  }

  async function readCorrected() {
    const { orders, cells = {} } = draft.edits;
    const id = await upload(correctedBook(reading.cells, cells, orders.id));
    const options = { ...orders.options, sheet: "", encoding: "" };
    await replace(
      { ...draft.edits, cells: null, orders: { id, options } },
      "reading the corrections",
    );
  }

  function drawWork(cells) {
    const { plant } = reading;
    const editMorning = (changes) => {
      edit(changes);
      if (!changes.states) drawControls(); // a controller or a chance asks for a robust plan
    };
    fill(today, morning(plant, draft, editMorning));
    if (cells) {
      const typed = { ...draft.edits.cells };
      const typing = () => draft.change({ cells: typed });
      return fill(
        work,
        h("section", bookCells(cells, reading.faults, typed, typing, readCorrected)),
      );
    }
    jobs.show(reading.jobs, reading.rows, plant);
    castings.show(reading.castings, reading.casting_rows, plant);
    const sections = [
      h("section", h("h2", "Jobs"), jobs.element),
      h("section", h("h2", "Casting orders"), castings.element, made),
    ];
    fill(work, reading.castings.length ? sections.reverse() : sections);
  }

  async function plan(chosen) {
    await latest;
    if (draft.edits.cells && reading) await readCorrected();
    if (!reading || reading.faults.length || root.querySelector(".asks:not([hidden])")) {
      goToFault();
      throw refusal("Correct what is marked in red first.");
    }
    const now = isRunning() && fromNow.checked && { now_s: Math.ceil(day.clockS / 60) * 60 };
    await day.search({ ...chosen, ...now }, true);
    location.hash = dayAddress(day.name, "plan");
  }

  const drawControls = () =>
    fill(controls, planControls(day, plan, day.base ? "Replan" : "Plan the day"));

  function start() {
    drawControls();
    fill(summary, h("h2", "Reading…"));
    read(!isDrawn || !work.contains(document.activeElement));
  }

  // A fault in the user's own files is corrected in another window.
  const comeBack = () => (!reading || reading.faults.length > 0) && !draft.isEdited && read(true);
  addEventListener("focus", comeBack, { signal });
  on("plan", start);
  on("draft", () => read(true));
  on("state", drawBegun);
  const ready = h("section.ready", h(".split", summary, controls), begun, notices);
  const root = h("main.inputs", ready, files.element, today, work);
  start();
  return root;
}

function madeHeats({ made_heats: heats, made_jobs: count }) {
  if (!heats.length)
    return count > 0 && h("p.note", `${counted(count, "heat")} will be made for the lines.`);
  const row = ({ id, alloy, tonnes, pours, line }) => {
    const poured = pours.map(([order, moulds]) => `${order}, ${counted(moulds, "mould")}`);
    const cells = [
      id,
      alloy,
      number(tonnes, 2),
      line ? `the holder of ${line}` : poured.join("; "),
    ];
    return h(
      "tr",
      cells.map((text) => h("td", text)),
    );
  };
  return [
    h("h3", `${counted(heats.length, "heat")} made from them`),
    h("p.note", "This is a first grouping. The search may find a better one."),
    h(".scrolls", table(["Heat", "Alloy", "Tonnes", "Pours"], heats.map(row))),
  ];
}
