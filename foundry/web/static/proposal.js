// A replan that waits to be accepted or discarded: what it costs, and what it moves.

import { changeSummary, figureTable } from "./comparison.js";
import { bullets, button, fill, h, notice } from "./dom.js";

const GRACE_S = 300;

/** `show(before)` draws the plan in force or the proposal, and `reveal(id)` points out a heat. */
export function proposalPanel(day, show, reveal) {
  const { comparison, plan } = day;
  const sides = ["Proposal", `Version ${day.base}`].map((label, before) => {
    const choose = () => {
      sides.forEach((side, index) => side.setAttribute("aria-pressed", index === before));
      return show(Boolean(before));
    };
    return button(label, choose, "", { "aria-pressed": String(!before) });
  });
  const moved = comparison.changes.filter(({ kind }) => kind !== "power" && kind !== "nudged");
  const item = ({ job, kind, detail }) =>
    h(
      "li",
      kind === "break" || kind === "cancelled"
        ? h("b", job)
        : button(job, () => reveal(job), "link"),
      kind === "moved" ? ` ${detail}` : ` ${kind}: ${detail}`,
    );
  const [longer, overtaken] = [longerLine(day), overtakenNotice(day)];
  const accept = button("Accept", () => day.act("accept"), "primary");
  const edited = notice(
    "warn",
    h("span", "The jobs or prices were edited after this proposal was made."),
    button("Replan with them as they are", () => day.search({}, true)),
  );
  const update = () => {
    accept.disabled = day.state.draft.proposed === false;
    edited.hidden = !accept.disabled;
    longer.update();
    overtaken.update();
  };
  const element = h(
    "section.proposal",
    { "aria-label": "Proposal" },
    h("h2", "Proposal"),
    h("p", h("b", plan.record.title)),
    figureTable(comparison, "Was", "Would be", [
      "total_cost",
      "overrun_cost",
      "mean_total_cost",
      "standstill_min",
      "late_jobs",
      "max_tardiness_min",
      "late_cost",
    ]),
    bullets(plan.record.notes),
    overtaken.box,
    edited,
    h(
      ".row",
      accept,
      button("Discard", () => day.act("discard")),
    ),
    longer.line,
    h(".row", h("span.note", "Chart shows"), h(".joined", sides)),
    moved.length > 0 &&
      h(
        "p.key.note",
        h("span", h("i"), "moved"),
        h("span", h("i.dashed"), "where it was, if you point at it"),
      ),
    h(
      "details.moves",
      { open: innerWidth > 1000 },
      h("summary", changeSummary(comparison)),
      h("ul", moved.map(item)),
    ),
  );
  return { element, update };
}

/** Accepting a proposal late would record heats as begun that the floor was never told of. */
function overtakenNotice(day) {
  const [box, { plan, basePlan }] = [h(""), day];
  const place = ({ id, furnace, start_s }) => JSON.stringify([id, furnace, start_s]);
  const [old, proposed] = [basePlan, plan].map(({ heats }) => new Set(heats.map(place)));
  const fromS = plan.replanned_s ?? plan.start_s;
  const changed = [
    ...plan.heats.filter((heat) => !old.has(place(heat))),
    ...basePlan.heats.filter((heat) => !proposed.has(place(heat))),
  ];
  const first = changed
    .filter(({ start_s }) => start_s >= fromS)
    .sort((one, other) => one.start_s - other.start_s)[0];
  let wasLate;
  const update = () => {
    if (wasLate === (wasLate = first?.start_s + GRACE_S < day.nowS)) return;
    const said = () =>
      `This was worked out at ${day.clock.when(fromS)}. It changes the start of ${first.id} at ${day.clock.when(first.start_s)}, which has passed.`;
    const again = button("Bring it up to date", () => day.search({}));
    fill(box, wasLate && notice("warn", h("", h("p", said()), again)));
  };
  return { box, update };
}

/** It keeps its place and its height, so that nothing moves under the pointer. */
function longerLine(day) {
  const [line, said] = [h(".longer.note", { "aria-live": "off" }), h("span")];
  let wasSearching;
  const update = () => {
    const { search, message } = day.state;
    const searching = Boolean(search?.improving);
    said.textContent = searching
      ? `Looking for a better one${search.seconds ? `, ${Math.floor(search.elapsed_s)} s of ${search.seconds}` : ""}…`
      : message?.kind === "note"
        ? message.text
        : "";
    if (searching !== wasSearching)
      fill(
        line,
        said,
        searching
          ? button("Stop", () => day.act("stop"), "link")
          : button("Search longer", () => day.act("longer"), "link"),
      );
    wasSearching = searching;
  };
  return { line, update };
}
