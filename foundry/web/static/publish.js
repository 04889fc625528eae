// What goes to the shop floor: the published version, its sheets, and the furnaces' screens.

import { get } from "./api.js";
import { dateText } from "./clock.js";
import { confirmed } from "./dialog.js";
import { attempt, button, fill, h, notice, table, toast } from "./dom.js";
import { dayAddress } from "./home.js";

export const fileAddress = (day, version, name) =>
  `/files/${day.name.source.split("/").map(encodeURIComponent).join("/")}/${day.name.date}/${version}/${name}`;

export const noPlanYet = (day) =>
  h(
    "section",
    h("h2", "No plan yet"),
    h("a.button.primary", { href: dayAddress(day.name, "jobs") }, "Jobs and prices"),
  );

const rivalText = ({ name, date, version, furnaces }) =>
  `${name}, ${dateText(date)}, version ${version} is published for the same hours on ${furnaces.join(", ")}.`;

export async function publish(day) {
  const version = day.base;
  const rivals = await day.get("rivals", { version });
  const said = [...rivals.map(rivalText), "Those furnaces would follow this one instead."];
  const title = "Two plans for the same furnaces";
  if (!rivals.length || (await confirmed(title, said.join("\n"), "Publish all the same")))
    await day.act("publish", { version });
}

async function withdraw(day, version) {
  const said = "The furnace views then show nothing of this day. Collect its printed sheets too.";
  if (await confirmed(`Withdraw version ${version}?`, said, "Withdraw it"))
    await day.act("withdraw", { version });
}

export function publishTab(day, on) {
  const root = h("main.narrow");
  let drawnAs;
  const draw = () => {
    if (drawnAs === (drawnAs = JSON.stringify([day.base, day.proposal, day.state.published])))
      return;
    fill(root, day.base ? [publishing(day), papers(day), screens(day)] : noPlanYet(day));
  };
  on("state", draw);
  draw();
  return root;
}

function publishing(day) {
  const { published } = day.state;
  const current = published === day.base;
  const said = published
    ? `The furnace views follow version ${published}.`
    : "The furnace views show nothing of this day until you publish it.";
  const rivals = h("");
  const warn = (rival) =>
    notice("warn", `${rivalText(rival)} The screens follow the later one. Withdraw one of them.`);
  if (published)
    attempt(async () => fill(rivals, (await day.get("rivals", { version: published })).map(warn)));
  return h(
    "section",
    h("h2", current ? `Version ${published} is published` : `Version ${day.base} is not published`),
    h("p", said),
    rivals,
    day.proposal &&
      notice(
        "warn",
        "A proposal is waiting on the Plan tab. It can be published once you accept it.",
      ),
    h(
      ".row",
      !current && button(`Publish version ${day.base}`, () => publish(day), "primary"),
      published && button(`Withdraw version ${published}`, () => withdraw(day, published)),
    ),
  );
}

/** Only of the published version, so that paper and screens agree. */
function papers(day) {
  const version = day.state.published;
  if (!version)
    return h("section", h("h2", "Papers"), h("p", "Publish a version to print or download it."));
  const link = (name, text, target) =>
    h("a.button", { href: fileAddress(day, version, name), target }, text);
  const print = () => {
    const sheets = open(fileAddress(day, version, "dispatch.html"));
    sheets?.addEventListener("load", () => sheets.print());
  };
  return h(
    "section",
    h("h2", `Papers of version ${version}, as published`),
    version !== day.base &&
      notice("warn", `They have nothing of version ${day.base} until you publish it.`),
    h(
      ".row",
      button("Print the dispatch sheets", print),
      link("schedule.xlsx", "Download the workbook"),
      link("report.html", "Open the report", "_blank"),
    ),
    h(
      "p.note",
      "Also ",
      ["dispatch.html", "schedule.csv", "load.csv", "schedule.json", "scenario.yaml"].map(
        (name, index) => [
          index > 0 && " · ",
          h("a", { href: fileAddress(day, version, name), target: "_blank" }, name),
        ],
      ),
    ),
  );
}

function screens(day) {
  const element = h("section", h("h2", "Furnace views"));
  attempt(async () => {
    const { key, address } = await get("screens");
    const rehearsed = !day.isToday || day.handS != null;
    const row = (name) => {
      const path = `/furnace?${new URLSearchParams({ name, key })}`;
      const whole = h("input.address", {
        readonly: true,
        value: `${address ?? location.origin}${path}`,
        "aria-label": `Address of ${name}`,
      });
      const copy = async () => {
        whole.select();
        await (navigator.clipboard?.writeText(whole.value) ?? document.execCommand("copy"));
        toast(`The address of ${name} is copied.`);
      };
      const preview =
        rehearsed &&
        h(
          "a.button",
          { href: `${path}&at=${day.nowS}`, target: "_blank" },
          `As at ${day.clock.when(day.nowS)}`,
        );
      return h(
        "tr",
        h("th.time", name),
        h("td.all", whole),
        h(
          "td.num",
          button("Copy", copy, "link"),
          " ",
          h(
            "a.button",
            { href: path, target: "_blank", "aria-label": `Open the view of ${name}` },
            "Open",
          ),
          " ",
          preview,
        ),
      );
    };
    element.append(
      h(
        "p",
        "Put one on a screen at each furnace. It shows the present and the next set-point by the plant's clock, and can change nothing. Its address stays the same from day to day.",
      ),
      table(["Furnace", "Address", ""], day.plan.furnaces.map(row), "roomy"),
      h(
        "p.note",
        address
          ? ""
          : "Only this computer can reach these addresses. For other screens, start “foundry serve” with --host 0.0.0.0.",
      ),
    );
  });
  return element;
}
