// A replan that waits to be accepted or discarded: what it costs, and what it moves.

import { changeSummary, figureTable } from "./comparison.js";
import { bullets, button, fill, h } from "./dom.js";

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
  const longer = longerLine(day);
  const element = h(
    "section.proposal",
    { "aria-label": "Proposal" },
    h("h2", "Proposal"),
    h("p", h("b", plan.record.title)),
    figureTable(comparison, "Was", "Would be", [
      "total_cost",
      "overrun_cost",
      "mean_total_cost",
      "late_jobs",
      "max_tardiness_min",
      "late_cost",
    ]),
    bullets(plan.record.notes),
    h(
      ".row",
      button("Accept", () => day.act("accept"), "primary"),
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
  return { element, update: longer.update };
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
