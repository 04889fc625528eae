// The first screen: the days that have a plan, and the scenarios to start one from.

import { get, upload } from "./api.js";
import { Clock, dateText } from "./clock.js";
import { button, counted, fill, h, notice, number, table, toast } from "./dom.js";
import { dropZone } from "./files.js";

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
  const { folder, scenarios, days } = await get("home");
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
        : `${name} is in the folder, for scenarios to include. It has no horizon, so it is not listed.`;
    toast(added.map(said).join("\n"));
  };
  const start = h(
    "section",
    h("h2", days.length ? "Start another day" : "Pick a scenario and a date"),
    h("p.note", `In ${folder}. Your files there are never changed.`),
    scenarios.length
      ? table(["Scenario", "Date", ""], scenarios.map(scenarioRow), "roomy")
      : notice(
          "",
          "This folder has no scenario yet. Drop one in below, or run “foundry init” in it for an example to edit.",
        ),
    dropZone("Add a scenario", "a YAML file", add, { accept: ".yaml,.yml", multiple: true }),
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
      start,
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

function scenarioRow({ source, name, date, furnaces, fault }) {
  const named = h(
    "td.name",
    h("b", name),
    h("small", source, furnaces > 0 && ` · ${counted(furnaces, "furnace")}`),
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
