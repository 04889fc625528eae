// The plan's tab: its figures, its chart and the report's sections, beside what can be done to it.

import { Chart } from "./chart.js";
import { attempt, button, drawn, fill, h, notice } from "./dom.js";
import { makeDraggable } from "./dragging.js";
import {
  backForm,
  cancelForm,
  downForm,
  heatForm,
  lateForm,
  levelForm,
  nowForm,
  peakForm,
  rushForm,
  tappedForm,
} from "./forms.js";
import { dayAddress } from "./home.js";
import { logForm } from "./log-form.js";
import { planControls } from "./plan-controls.js";
import { proposalPanel } from "./proposal.js";
import { searchPanel } from "./progress.js";

const WITH_SLIPS = ["Per day", "Mean bill", "On time", "No later", "Standstill", "Slips"];
const IN_STRIP = ["Jobs", ...WITH_SLIPS, "Saving", "Controller", "Bill", "Peak"];
// An earlier release has stored the mean bill as "Slips".
const LABELS = { Slips: "Mean bill", Bill: "Planned bill" };

const ENDINGS = {
  refused: "That cannot be planned",
  nothing: "No plan was found",
  stopped: "The search was stopped",
};

export function planTab(day, on, signal) {
  const chart = new Chart(day, signal);
  const [strip, toolbar, details] = [h(".strip"), h(""), h(".details")];
  const board = h("section.board", toolbar, chart.element);
  const [message, proposal, actions, now] = [h(""), h(""), h(".actions"), h("span")];
  const [doubts, edits, contents] = [h(".doubts"), h(".doubts"), h("section.contents")];
  const search = searchPanel(day);
  let panel, saidAs, nowAs, editsAs;

  const move = (heat, furnace, startS) =>
    day.search({ events: [{ kind: "move", job: heat.id, furnace, start_s: startS }] });
  const dragging = makeDraggable(day, chart, move, (heat) => heatForm(day, heat));

  function show(before = false) {
    const plan = before ? day.basePlan : day.plan;
    fill(doubts, plan.warnings.map(doubt));
    fill(strip, plan.headlines.filter(({ label }) => IN_STRIP.includes(label)).map(card));
    fill(details, warnings(plan), drawn("", plan.details), figures(plan));
    fill(
      contents,
      h("h2", "Below the chart"),
      [...details.querySelectorAll("section:not(#changes) > h2")].map(jump),
    );
    details.classList.toggle("proposed", Boolean(day.proposal) && !before);
    return attempt(() => chart.show(before ? day.base : (day.proposal ?? day.base), plan));
  }

  function drawPlan() {
    panel = day.proposal && proposalPanel(day, show, (id) => chart.reveal(id));
    fill(proposal, panel?.element);
    fill(
      actions,
      day.plan && [
        reportPanel(day),
        h("section", h("h2", "Plan again"), planControls(day)),
        contents,
      ],
    );
    if (!day.plan) return;
    fill(toolbar, tools(day, chart, now));
    show();
  }

  function drawState() {
    const { state } = day;
    search.update();
    panel?.update();
    layout.classList.toggle("searching", day.isBusy);
    layout.classList.toggle("unplanned", !day.plan);
    proposal.inert = actions.inert = day.isBusy;
    const facts = JSON.stringify([state.message, Boolean(day.plan || state.search)]);
    if (facts !== saidAs) fill(message, ending(day));
    saidAs = facts;
    if (editsAs !== (editsAs = day.hasUnplannedEdits)) fill(edits, unplannedEdits(day));
    dragging.settle();
    if (!day.plan) return;
    chart.drawNow();
    if (nowAs !== (nowAs = nowText(day)))
      fill(
        now,
        button(nowAs, () => nowForm(day), "now", { title: "Set the time" }),
      );
  }

  const live = h(".live", { tabindex: -1, "aria-live": "polite" }, message, proposal);
  const side = h("aside", h(".news", search.element, live), actions);
  const wide = h(".wide", doubts, edits, strip, board, details);
  const layout = h("main.desk", wide, side);
  on("plan", drawPlan);
  on("state", drawState);
  // The answer is next in the tab order, however many heats there are. A form has to close first.
  on("asked", () => setTimeout(() => live.focus({ preventScroll: true })));
  drawPlan();
  drawState();
  return layout;
}

function card({ label, value, unit, note, tone }) {
  const name = LABELS[label] ?? label;
  const figure = h(".value", value, unit && h("small", ` ${unit}`));
  const onclick = () =>
    document
      .getElementById(
        (label === "Jobs" && tone === "bad" && "lateness") ||
          (WITH_SLIPS.includes(label) && "slips") ||
          "figures",
      )
      ?.scrollIntoView({ behavior: "smooth" });
  return h(
    `.card.${tone}`,
    { "data-tip": `${name}\n${note}`, "data-figure": label, onclick },
    h(".label", name),
    figure,
  );
}

const jump = (heading) =>
  button(
    heading.textContent,
    () => heading.parentNode.scrollIntoView({ behavior: "smooth" }),
    "link",
  );

function figures(plan) {
  const row = ({ label, value, unit, note }) =>
    h(
      "tr",
      h("th.time", LABELS[label] ?? label),
      h("td.num", h("b", `${value} ${unit}`)),
      h("td", note),
    );
  return h(
    "section",
    { id: "figures" },
    h("h2", "The figures in words"),
    h("table", h("tbody", plan.headlines.map(row))),
  );
}

const doubt = (text) => notice("warn", text);

function warnings(plan) {
  const changed =
    "This version's files were changed outside the page. The figures are the checker's, of the files as they are now.";
  return !plan.intact && notice("warn", [changed, ...plan.violations].join("\n"));
}

function unplannedEdits(day) {
  const link = h("a", { href: dayAddress(day.name, "jobs") }, "Jobs and prices");
  return (
    day.hasUnplannedEdits &&
    notice(
      "warn",
      h("span", "Your edits in ", link, " are not in this plan."),
      button("Replan with them", () => day.search({}, true)),
    )
  );
}

function nowText(day) {
  const said = `Now ${day.clock.when(day.nowS)}`;
  if (day.handS != null) return `${said}, set by hand`;
  if (day.isToday) return said;
  return `${said}, ${day.nowS > day.plan.start_s ? "the last replan" : "the day's start"}`;
}

function tools(day, chart, now) {
  const find = h("input.find", {
    type: "search",
    placeholder: "Find a heat",
    "aria-label": "Find a heat",
    list: "heats",
  });
  find.addEventListener("change", () => {
    const wanted = find.value.trim().toLowerCase();
    const heat =
      wanted &&
      [true, false]
        .map((whole) =>
          day.plan.heats.find(({ id }) =>
            whole ? id.toLowerCase() === wanted : id.toLowerCase().includes(wanted),
          ),
        )
        .find(Boolean);
    if (heat) setTimeout(() => chart.reveal(heat.id)); // once Enter is over, or it would open the heat
  });
  return h(
    ".tools",
    now,
    h("span.note.hint", "Drag a heat, or move it with the arrow keys and Enter."),
    find,
    h(
      "datalist",
      { id: "heats" },
      day.plan.heats.map(({ id }) => h("option", { value: id })),
    ),
    h(
      ".joined",
      button("−", () => chart.zoomBy(1 / 1.6), "", { "aria-label": "Zoom out" }),
      button("Fit", () => chart.zoomBy(0)),
      button("+", () => chart.zoomBy(1.6), "", { "aria-label": "Zoom in" }),
    ),
  );
}

function reportPanel(day) {
  const forms = {
    "Furnace down": downForm,
    "Rush order": rushForm,
    "Late start": lateForm,
    "Heat tapped": tappedForm,
    "Cancel a heat": cancelForm,
    "Heat log": logForm,
  };
  if (day.plan.may_be_back.length) forms["Furnace back"] = backForm;
  if (day.plan.lines.length) forms["Holder level"] = levelForm;
  if (day.plan.has_peak_charge) forms["Meter's peak"] = peakForm;
  const buttons = Object.entries(forms).map(([label, form]) => button(label, () => form(day)));
  return h("section", h("h2", "Something happened"), h(".pairs", buttons));
}

/** How the last search ended, if it gave no new plan. */
function ending(day) {
  const { message, search } = day.state;
  const back =
    !day.plan && h("a.button.primary", { href: dayAddress(day.name, "jobs") }, "Jobs and prices");
  if (!message)
    return (
      !search &&
      back &&
      h(
        "section",
        h("h2", "No plan yet"),
        h("p", "Look over the day's jobs and prices, and plan it from there."),
        back,
      )
    );
  if (message.kind === "note") return null; // the proposal says it
  const heading = ENDINGS[message.kind] ?? "The search failed";
  const line = (text) => (text.startsWith("  - ") ? h("ul", h("li", text.slice(4))) : h("p", text));
  return h(
    "section.ending.bad",
    { role: "alert" },
    h("h2", heading),
    message.title && h("p", h("b", message.title)),
    message.text.split("\n").map(line),
    h(
      ".row",
      button("OK", () => day.act("dismiss")),
      back,
      day.plan && h("span.note", "The plan is as it was."),
    ),
  );
}
