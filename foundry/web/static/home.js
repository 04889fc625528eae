// The first screen: the days that have a plan, and the scenarios to start one from.

import { get, post, upload } from "./api.js";
import { Clock, dateText } from "./clock.js";
import { button, counted, fill, h, notice, number, table, toast } from "./dom.js";
import { dropZone } from "./files.js";
import { correctFile, removeFile } from "./own-files.js";

export const dayAddress = ({ source, date }, tab = "") =>
  `#/day/${encodeURIComponent(source)}/${date}/${tab}`;

export const plantAddress = (source = "") => `#/plant/${encodeURIComponent(source)}`;

export const tabLink = (href, text, current) =>
  h("a", { href, "aria-current": current && "page" }, text);

export function topBar(current) {
  const tabs = [
    tabLink("#/", "Plan a day", current === "days"),
    tabLink("#/assess", "Assess a bill", current === "assess"),
  ];
  return h("header.bar", h("a.brand", { href: "#/" }, "Foundry"), h(".tabs-bar", tabs));
}

/** Returns the scenarios that it lists. */
export async function homeScreen(root) {
  const [{ folder, scenarios, days, others }, examples] = await Promise.all([
    get("home"),
    get("examples"),
  ]);
  const redraw = () => homeScreen(root);
  const add = async (files) => {
    const added = [];
    let listed;
    try {
      for (const file of files) added.push(await upload(file, true));
    } finally {
      listed = await homeScreen(root); // those before one that is refused are there
    }
    const said = (name) =>
      listed.some(({ source }) => source === name)
        ? `${name} is in the folder.`
        : `${name} is in the folder, for scenarios to include. It has no horizon, so it is among the other files.`;
    toast(added.map(said).join("\n"));
  };
  const start = h(
    "section",
    h("h2", days.length ? "Start another day" : "Pick a scenario and a date"),
    h("p.note", `In ${folder}.`),
    table(
      ["Scenario", "Date", ""],
      scenarios.map((each) => scenarioRow(each, redraw)),
      "roomy",
    ),
  );
  const isEmpty = !scenarios.length;
  const other = (name) => h("p", name, " ", removeButton(name, redraw));
  const another = h(
    "section",
    h("h2", isEmpty ? "Begin with your own plant, or with an example" : "Another plant"),
    isEmpty && h("p.note", `What you make is saved in ${folder}.`),
    h(isEmpty ? "a.button.primary" : "a.button", { href: plantAddress() }, "My own plant"),
    h(
      "details",
      { open: isEmpty },
      h("summary", "Examples, with illustrative figures"),
      h("table.roomy", h("tbody", examples.map(exampleRow))),
    ),
    dropZone("Add a scenario", "a YAML file", add, { accept: ".yaml,.yml", multiple: true }),
    others.length > 0 &&
      h("details", h("summary", "Tariffs and other files in the folder"), others.map(other)),
  );
  const planned = table(
    ["Day", "Scenario", "Plan", h("th.num", "Bill"), ""],
    days.map(dayRow),
    "roomy",
  );
  fill(
    root,
    topBar("days"),
    h(
      "main.narrow",
      days.length > 0 && h("section", h("h2", "Carry on"), h(".scrolls", planned)),
      scenarios.length > 0 && start,
      another,
    ),
  );
  return scenarios;
}

function dayRow(day) {
  const published = day.published && h("span.badge.good", `version ${day.published} published`);
  return h(
    "tr",
    h("td.time", h("a", { href: dayAddress(day) }, dateText(day.date, true))),
    h("td.name", h("b", day.name), h("small", day.source)),
    h(
      "td",
      `Version ${day.version} `,
      published,
      h("small", day.late_jobs ? `${counted(day.late_jobs, "job")} late` : "All on time"),
    ),
    h("td.num", `${number(day.total_cost, 2)} ${day.currency}`),
    h("td.num", h("a.button", { href: dayAddress(day) }, "Continue")),
  );
}

const removeButton = (name, redraw) =>
  button("Remove", async () => (await removeFile(name)) && redraw(), "link", {
    "aria-label": `Remove ${name}`,
  });

function exampleRow({ name, text }) {
  const open = async () => {
    const { source } = await post("examples", { name });
    const { scenarios } = await get("home");
    location.hash = dayAddress(scenarios.find((each) => each.source === source));
  };
  return h(
    "tr",
    h("td.all", text),
    h("td.num", button("Try it", open, "", { "aria-label": `Try: ${text}` })),
  );
}

function scenarioRow({ source, name, date, furnaces, fault }, redraw) {
  const link = (href, text) => h("a", { href, "aria-label": `${text}: ${name}` }, text);
  const actions = fault
    ? button("Correct", () => correctFile(source, fault, redraw), "link")
    : [
        link(plantAddress(source), "Edit the plant"),
        link(`#/past/${encodeURIComponent(source)}`, "Learn and backtest"),
      ];
  const named = h(
    "td.name",
    h("b", name),
    h("small", source, furnaces > 0 && ` · ${counted(furnaces, "furnace")}`),
    h(".row.links", actions, removeButton(source, redraw)),
  );
  if (fault) return h("tr", named, h("td", { colspan: 2 }, notice("bad", fault)));
  const today = new Clock().date(Date.now() / 1000);
  const input = h("input", {
    type: "date",
    value: date ?? today,
    required: true,
    "aria-label": `Date for ${name}`,
  });
  const open = () =>
    input.reportValidity() && (location.hash = dayAddress({ source, date: input.value }));
  input.addEventListener("keydown", (event) => event.key === "Enter" && open());
  return h(
    "tr",
    named,
    h(
      "td",
      h(
        ".row",
        input,
        button("Today", () => (input.value = today), "link"),
      ),
    ),
    h("td.num", button("Open", open, "primary", { "aria-label": `Open ${name}` })),
  );
}
