// Today's order book and prices: dropping them in, and saying how to read them.

import { upload } from "./api.js";
import { confirmed } from "./dialog.js";
import { bullets, button, drawn, fill, h, notice } from "./dom.js";
import { SERIES_OPTIONS, TABLE_OPTIONS, dropZone, optionFields } from "./files.js";

const BOOK =
  "It takes the place of the table below. It needs a row for each heat, with headings such as Job, Alloy, Tonnes " +
  "and Due; or for each casting order, with its pieces and its weight per mould. Other columns go along to the sheets.";
const OPTIONS = {
  orders: ["holds", "due_time", "columns", "rename", "where", ...TABLE_OPTIONS],
  prices: ["add", "exchange_rate", ...SERIES_OPTIONS],
};
const UNTYPED = { jobs: null, castings: null, cells: null };

/** `replace(edits, what)` puts other edits in the draft's place, and can be undone. */
export function dayFiles(draft, replace) {
  const boxes = { orders: h(""), prices: h("") };
  const options = { orders: h(""), prices: h("") };
  let fees;

  /** Another book, or another way to read it, drops what was typed in the table. */
  async function setFile(key, file, what) {
    const { jobs, castings, cells } = draft.edits;
    const loses = key === "orders" && (jobs || castings || cells);
    const said = "What you typed in the table is then replaced. “Undo” brings it back.";
    if (loses && !(await confirmed("Replace your edits?", said, "Replace them")))
      return drawOptions(true);
    await replace({ ...draft.edits, ...(key === "orders" && UNTYPED), [key]: file }, what);
  }

  // Fees on top of the market's price are the same today.
  const take =
    (key) =>
    async ([file]) => {
      const own = {
        id: await upload(file),
        options: key === "prices" ? { add: String(fees ?? "") } : {},
      };
      await setFile(key, own, `dropping in ${file.name}`);
    };

  function drawOptions(always) {
    for (const [key, box] of Object.entries(options)) {
      const file = draft.edits[key];
      if (box.shown === (box.shown = JSON.stringify(file)) && !always) continue;
      const typed = { ...file?.options };
      const changed = () => {
        const own = { id: file.id, options: { ...typed } };
        box.shown = JSON.stringify(own);
        return setFile(key, own, "changing how a file is read");
      };
      const open = Boolean(box.querySelector("[open]"));
      const fields = optionFields(OPTIONS[key], typed, changed);
      fill(box, file && h("details", { open }, h("summary", "How to read it"), fields));
    }
  }

  function uploaded(key) {
    const name = draft.edits[key]?.id.split("/")[1];
    const remove = button("Remove", () => setFile(key, null, `removing ${name}`), "link");
    return name && h("p", h("b", name), " ", remove);
  }

  /** `more` goes under the book. */
  function draw(reading, showsCells, more) {
    const faults = (place) =>
      reading.faults.filter((fault) => fault.in === place).map(({ text }) => notice("bad", text));
    const { chart, text, warning, add } = reading.prices;
    fees = add;
    fill(
      boxes.orders,
      uploaded("orders"),
      !showsCells && faults("orders"),
      bullets(reading.book_notes),
      more,
      !draft.edits.orders && h("p.note", BOOK),
    );
    fill(
      boxes.prices,
      uploaded("prices"),
      faults("prices"),
      warning && notice("warn", warning),
      text && h("p.note", text),
      chart && drawn(".price", chart),
    );
    drawOptions();
    if (faults("prices").length) options.prices.querySelector("details")?.setAttribute("open", "");
  }

  const column = (key, title, what) =>
    h("section", dropZone(title, what, take(key)), boxes[key], options[key]);
  const element = h(
    ".columns",
    column("orders", "Today's order book", "a CSV or Excel file"),
    column("prices", "Today's prices", "the price export"),
  );
  return { element, draw };
}
