// Setting up a plant, or editing one: first what a plan needs, then all the rest.

import { get, post, refusal } from "./api.js";
import { Clock } from "./clock.js";
import { confirmed } from "./dialog.js";
import { attempt, bullets, button, field, fill, h, notice, select, toast } from "./dom.js";
import { keepForm } from "./draft.js";
import { dayAddress, topBar } from "./home.js";
import { correctFile } from "./own-files.js";
import { SchemaForm } from "./schema-form.js";

const NEEDED = {
  horizon: "The hours to plan. On any other date the page keeps these times of day.",
  furnaces: "A melt may run at any power from the lowest to the highest.",
  alloys: "With its kWh a tonne, a job needs only its alloy and its tonnes.",
  tariff:
    "The price of energy is enough to begin with. Charges on power are where a plan saves most.",
};
const OPTIONAL = {
  site: "What else is on the meter, and whether a demand controller watches it.",
  operators: "Who loads and unloads, and when. With nobody listed, tasks wait for nobody.",
  supplies: "Converters or transformers that furnaces share.",
  lines: "Moulding or casting lines that draw metal from a holder.",
  equipment: "Cranes and ladles that loading or unloading waits for.",
  heats: "How the heats for casting orders are loaded and tapped.",
  objective: "By default, being on time comes first, and then the bill.",
  uncertainty: "How far a real day slips from its plan. A heat log can tell you.",
};
const REWRITTEN =
  "It is written anew, without its comments and with the files that it includes written out. " +
  "The file as it was is kept in versions/_replaced.";

function newPlant() {
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
  const tomorrow = new Clock().date(Date.now() / 1000 + 86400);
  const furnace = { min_kw: 750, max_kw: 3000, hold_kw: 150, capacity_t: 5 };
  return {
    name: "My plant",
    horizon: { start: `${tomorrow} 06:00`, end: "22:00", timezone: timeZone },
    furnaces: [{ id: "F1", ...furnace }],
    alloys: { "grey iron": { kwh_per_t: 560 }, "ductile iron": { kwh_per_t: 590 } },
    tariff: { currency: "EUR", energy_price: 0.12 },
    jobs: [],
  };
}

/** `source` is empty for a new plant. */
export async function plantScreen(root, source) {
  const name = `plant/${source}`;
  const [schema, { tariffs }, kept, opened] = await Promise.all([
    get("schema"),
    get("home"),
    get("form", { name }),
    source ? get("plant", { source }) : { keys: newPlant(), is_own: true },
  ]);
  let typed = kept;
  const { keys, digest } = kept ?? opened;
  const [keep, faults] = [keepForm(name, () => typed), h("")];
  const discard = button("Discard these edits", discardEdits, "link", { hidden: !kept });
  const changed = () => ((typed = { keys, digest }), (discard.hidden = false), keep());
  const filesAt = `${"../".repeat(source.split("/").length - 1)}versions/_files/`;
  const form = new SchemaForm(schema, changed, filesAt);
  const part = (key, label = "") => form.field(schema.properties[key], keys, key, [key], label);

  async function discardEdits() {
    if (await confirmed("Discard these edits?", "They have not been saved.", "Discard them"))
      await reopen();
  }

  async function reopen() {
    typed = null;
    await keep();
    await plantScreen(root, source);
  }

  function tariffPart() {
    const presets = tariffs.filter(({ id }) => id.startsWith("preset:"));
    const choice = select([
      ["", "My own terms"],
      ...presets.map(({ id, name }) => [id.slice(7), name]),
    ]);
    const [box, advice] = [h("", part("tariff")), h("")];
    choice.onchange = () =>
      choice.value &&
      attempt(async () => {
        const preset = await get("preset", { name: choice.value });
        const { energy_price, subscribed_kw } = keys.tariff ?? {};
        const { timezone: _, ...terms } = preset.tariff; // the day's own zone holds
        keys.tariff = { subscribed_kw, ...terms, energy_price: energy_price ?? terms.energy_price };
        // A preset's own price is only the network's share, so it never takes the planner's place.
        const share =
          terms.energy_price &&
          energy_price != null &&
          `Your energy price stays. Add the network's ${terms.energy_price} per kWh to it, unless it has that already.`;
        changed();
        fill(box, part("tariff"));
        fill(advice, notice("warn", bullets([share, ...preset.advice].filter(Boolean))));
      });
    return [field("Start from", choice), advice, box];
  }

  function mark(found) {
    for (const old of root.querySelectorAll(".notice.bad")) old.remove();
    for (const { key, text } of found) {
      const place = key
        .map((_, cut) => JSON.stringify(key.slice(0, key.length - cut)))
        .map((path) => root.querySelector(`[data-path="${CSS.escape(path)}"]`))
        .find(Boolean);
      (place ?? faults).append(notice("bad", text[0].toUpperCase() + text.slice(1)));
      for (let part = place; (part = part?.parentNode.closest("details"));) part.open = true;
    }
  }

  async function save() {
    let wrong = root.querySelector(".asks:not([hidden])");
    if (!wrong) {
      if (!opened.is_own && !(await confirmed(`Save ${source}?`, REWRITTEN, "Save it"))) return;
      const saved = await post("plant", { source: source || null, keys, digest });
      mark(saved.faults);
      wrong = root.querySelector(".notice.bad");
      if (!wrong) return leave(saved.source);
    }
    wrong.scrollIntoView({ block: "center" });
    throw refusal("Correct what is marked in red first.");
  }

  async function leave(saved) {
    typed = null;
    await keep();
    const date = keys.horizon.start.match(/^\d{4}-\d\d-\d\d/)?.[0];
    addEventListener("hashchange", () => toast(`Saved as ${saved}.`), { once: true });
    location.hash = source || !date ? "#/" : dayAddress({ source: saved, date }, "jobs");
  }

  // The form cannot show a misspelt key, so that has to be corrected in the text.
  const asText = () =>
    correctFile(source, typed ? "Saving this discards your edits in the form." : "", reopen);
  const title = (key) => schema.properties[key].title;
  const needed = ([key, help]) =>
    h(
      "section",
      h("h2", title(key)),
      h("p.note", help),
      key === "tariff" ? tariffPart() : part(key),
    );
  const rest = Object.keys(schema.properties).filter((key) => key !== "name" && !(key in NEEDED));
  const order = [...new Set([...Object.keys(OPTIONAL), ...rest])];
  const optional = (key) =>
    h(
      "details.part",
      { open: key in keys },
      h(
        "summary",
        h("b", key === "site" ? "Base load and controller" : title(key)),
        h("span.note", OPTIONAL[key]),
      ),
      part(key),
    );
  const zones = Intl.supportedValuesOf("timeZone").map((value) => h("option", { value }));
  const intro = source
    ? `${source}. Days that have a plan already will offer to read it again.`
    : "The figures are illustrative: put in your own. You can add the rest later.";
  fill(
    root,
    topBar(),
    h(
      "main.narrow.plant",
      h(
        "section",
        h("h2", source ? "Edit the plant" : "My own plant"),
        h("p.note", intro),
        part("name", "Name of the plant"),
      ),
      Object.entries(NEEDED).map(needed),
      h("section", h("h2", "If your plant has them"), order.map(optional)),
      h(
        ".saving",
        faults,
        h(
          ".row",
          button(source ? "Save" : "Save, and add the jobs", save, "primary"),
          discard,
          source && button("Edit as text", asText, "link"),
        ),
      ),
      h("datalist", { id: "zones" }, zones),
    ),
  );
}
