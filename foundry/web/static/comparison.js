// Two plans side by side.

import { counted, h, table } from "./dom.js";

export function figureTable({ figures, currency, notes }, before, after, keys) {
  const rows = figures
    .filter(({ key }) => !keys || keys.includes(key))
    .map((row) =>
      h(
        "tr",
        { "data-figure": row.key },
        h("th", row.label, row.key === "total_cost" && `, ${currency}`),
        h("td.num", row.before),
        h("td.num", row.after),
        h(`td.num.change.${row.tone}`, row.change || "–"),
      ),
    );
  const headings = ["", ...[before, after, "Change"].map((text) => h("th.num", text))];
  return [table(headings, rows, "compared"), notes.map((note) => h("p.note", note))];
}

export function changeSummary({ changes }) {
  const count = (kind) => changes.filter((change) => change.kind === kind).length;
  const parts = ["moved", "regrouped", "added", "restarted", "cancelled"]
    .filter(count)
    .map((kind) => `${counted(count(kind), "heat")} ${kind}`);
  if (count("nudged")) parts.push(`${counted(count("nudged"), "heat")} shifted by seconds`);
  if (count("power")) parts.push(`new set-points for ${counted(count("power"), "heat")}`);
  if (count("break")) parts.push(`${counted(count("break"), "break")} moved`);
  const text = parts.join(", ") || "every heat keeps its furnace, times and power";
  return text[0].toUpperCase() + text.slice(1);
}
