// An order book as it stands, so that its cells and headings can be corrected in place.

import { button, h, notice } from "./dom.js";

const MOST_ROWS = 60; // of a longer book, only the headings and the rows around a fault
const NEAR = 2;

/** Corrections go into `typed`, by "row,column", and `typing` is told of each. */
export function bookCells({ rows, lines, top }, allFaults, typed, typing, reread) {
  const faults = allFaults.filter((fault) => fault.in === "orders");
  const width = Math.max(...rows.map((row) => row.length));
  const faulty = new Set(faults.map(({ line }) => lines.indexOf(line)));
  const isShown = (index) =>
    rows.length <= MOST_ROWS ||
    index <= top + NEAR ||
    [...faulty].some((at) => Math.abs(at - index) <= NEAR);
  const drawRow = (row, index) => {
    const cell = (_, column) => {
      const input = h("input", {
        value: typed[[index, column]] ?? row[column] ?? "",
        "aria-label": `Row ${lines[index]}, column ${column + 1}`,
      });
      input.addEventListener("input", () => ((typed[[index, column]] = input.value), typing()));
      input.addEventListener("keydown", (event) => event.key === "Enter" && again.click());
      return h("td", input);
    };
    const own = faults.filter(({ line }) => line === lines[index]);
    return [
      h(
        `tr.${index === top ? "headings" : ""}.${own.length ? "faulty" : ""}`,
        h("th.note", lines[index]),
        Array.from({ length: width }, cell),
      ),
      own.map(({ text }) => h("tr.fault", h("td"), h("td", { colspan: 99, role: "alert" }, text))),
    ];
  };
  const again = button("Read it again", reread, "primary");
  return [
    h("h2", "The order book as it stands"),
    h(
      ".row",
      again,
      h(
        "span.note",
        "Correct cells or headings here, or drop in a corrected file. Your own file is not changed.",
      ),
    ),
    faults.filter(({ line }) => !lines.includes(line)).map(({ text }) => notice("bad", text)),
    h(
      ".sideways",
      h(
        "table.grid.cells",
        h(
          "tbody",
          rows.flatMap((row, index) => (isShown(index) ? drawRow(row, index) : [])),
        ),
      ),
    ),
  ];
}

/** A corrected copy; the user's own file stays as it is. */
export function correctedBook({ rows, lines, separator }, typed, uploadId) {
  const quoted = (cell) =>
    cell.includes(separator) || /["\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
  const corrected = rows.map((row) => [...row]);
  for (const [place, text] of Object.entries(typed)) {
    const [index, column] = place.split(",");
    corrected[index][column] = text;
  }
  const text = Array(lines.at(-1)).fill("");
  corrected.forEach((row, index) => {
    text[lines[index] - 1] = Array.from(row, (cell) => quoted(cell ?? "")).join(separator);
  });
  const stem = uploadId.split("/")[1].replace(/( \(corrected\))?\.\w+$/, "");
  return new File([text.join("\n")], `${stem} (corrected).csv`);
}
