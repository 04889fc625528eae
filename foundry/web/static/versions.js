// The day's versions: going back to one, and comparing two.

import { Clock, dateText, duration } from "./clock.js";
import { changeSummary, figureTable } from "./comparison.js";
import {
  attempt,
  bullets,
  button,
  counted,
  field,
  fill,
  h,
  notice,
  number,
  select,
  table,
} from "./dom.js";
import { fileAddress, noPlanYet } from "./publish.js";

export function versionsTab(day, on) {
  const root = h("main");
  let drawnAs;
  const draw = () => {
    const facts = JSON.stringify([day.base, Boolean(day.proposal), day.state.published]);
    if (drawnAs === (drawnAs = facts)) return;
    fill(
      root,
      day.base ? [list(day), day.history.versions.length > 1 && compared(day)] : noPlanYet(day),
    );
  };
  on("state", draw);
  draw();
  return root;
}

function list(day) {
  const clock = new Clock(day.plan.zone);
  const row = (version) => {
    const { number: own, made_s: madeS } = version;
    const back = button("Go back to this", () => day.goBack("restore", { version: own }), "", {
      "aria-label": `Go back to version ${own}`,
      disabled: Boolean(day.proposal),
    });
    return h(
      "tr",
      h("th", own),
      h(
        "td",
        h("b", version.title),
        " ",
        own === day.state.published && h("span.badge.good", "published"),
        h("small", `Made ${dateText(clock.date(madeS))}, ${clock.time(madeS)}`),
        version.notes.map((note) => h("small", note)),
      ),
      h(
        "td.num",
        `${number(version.total_cost, 2)} ${version.currency}`,
        h(
          "small",
          version.late_jobs
            ? h("span.bad", `${counted(version.late_jobs, "job")} late`)
            : "on time",
        ),
        version.standstill_min > 0 &&
          h("small", h("span.bad", `lines stand still ${duration(60 * version.standstill_min)}`)),
        version.billed_until_s &&
          h("small", `with base load until ${day.clock.when(version.billed_until_s)}`),
      ),
      h("td", h("a", { href: fileAddress(day, own, "report.html"), target: "_blank" }, "Report")),
      h("td.num", own === day.base ? h("span.badge", "latest") : back),
    );
  };
  const headings = ["No.", "Change", h("th.num", "Bill"), "", ""];
  return h(
    "section",
    h("h2", "Versions"),
    h(
      "p.note",
      `Each is a folder in ${day.history.home}, with its scenario and its schedule. Going back makes a new version, so none is ever lost, and keeps what has happened since.`,
    ),
    day.proposal &&
      notice("warn", "A proposal is waiting on the Plan tab. Accept or discard it to go back."),
    h(".scrolls", table(headings, day.history.versions.toReversed().map(row), "roomy")),
  );
}

function compared(day) {
  const choices = day.history.versions.map((version) => [
    version.number,
    `${version.number}: ${version.title.slice(0, 60)}`,
  ]);
  const [old, latest] = choices.slice(-2).map(([own]) => select(choices, own));
  const result = h("");
  const compare = () =>
    attempt(async () => {
      const asked = { old: old.value, new: latest.value };
      const found = await day.get("comparison", asked);
      if (asked.old !== old.value || asked.new !== latest.value) return;
      const change = ({ job, kind, detail }) =>
        h("tr", h("td.name", job), h("td", kind), h("td", detail));
      const edits = found.edits.length
        ? bullets(found.edits)
        : notice("", "The jobs, the plant and the prices are the same.");
      fill(
        result,
        h(
          ".columns",
          h("", figureTable(found, `Version ${asked.old}`, `Version ${asked.new}`)),
          h("", h("h3", "In the scenario"), h(".scrolls", edits)),
        ),
        h("h3", changeSummary(found)),
        found.changes.length > 0 &&
          h(".scrolls", table(["Job", "Change", "Detail"], found.changes.map(change))),
      );
    });
  const element = h(
    "section.compare",
    { onchange: compare },
    h("h2", "Compare two versions"),
    h(".row", field("From", old), field("To", latest)),
    result,
  );
  compare();
  return element;
}
