// A meter export and a tariff, and the report that `foundry assess` makes of them.

import { get, post, refusal, upload } from "./api.js";
import { attempt, button, field, fill, h, notice, select } from "./dom.js";
import { keepForm } from "./draft.js";
import { SERIES_OPTIONS, dropZone, optionFields, optionLabel } from "./files.js";
import { topBar } from "./home.js";
import { reportFrame } from "./report-frame.js";

const SHOWN_FILES = {
  "months.csv": "Months",
  "charges.csv": "Charges",
  "subscription.csv": "Subscriptions",
  "summary.json": "Summary",
};

const READING = [...SERIES_OPTIONS, "register", "reactive_column"];
const TERMS = ["subscribed_kw", "energy_price", "billing_day", "timezone", "without"];

export async function assessScreen(root) {
  const asked = (await get("form", { name: "assess" })) ?? { meters: [], tariff: "", options: {} };
  const keep = keepForm("assess", () => asked);
  const [names, result, terms, more] = [h(""), h(""), h(""), h("details")];
  const tariff = h("select", { onchange: () => takeTerms(tariff.value) });
  let latest, lastReading;

  function drawOptions() {
    const reading = optionFields(READING, asked.options, assess);
    fill(more, h("summary", "How to read the export"), reading);
    fill(terms, optionFields(TERMS, asked.options, assess));
  }

  /** Empties those fields, and returns what they held. */
  function forget(keys) {
    const held = keys.filter((key) => asked.options[key]).map((key) => [key, asked.options[key]]);
    for (const key of keys) delete asked.options[key];
    drawOptions();
    return held;
  }

  /** What was said of one file may be false of the next, so it is offered and never assumed. */
  function setMeters(meters) {
    const isNew = meters.some((id) => !asked.meters.includes(id));
    asked.meters = [...new Set(meters)];
    lastReading = isNew || !meters.length ? forget(READING) : null;
    return assess();
  }

  function takeTerms(chosen) {
    asked.tariff = chosen;
    forget(["without"]);
    return assess();
  }

  function drawMeters() {
    const meter = (id) => {
      const name = id.split("/")[1];
      const remove = () => setMeters(asked.meters.filter((other) => other !== id));
      return h(
        "p",
        h("b", name),
        " ",
        button("Remove", remove, "link", { "aria-label": `Remove ${name}` }),
      );
    };
    const again = () => {
      Object.assign(asked.options, Object.fromEntries(lastReading.splice(0)));
      drawOptions();
      return assess();
    };
    const said = lastReading?.map(([key, value]) => `“${optionLabel(key)}” ${value}`).join(", ");
    fill(
      names,
      asked.meters.map(meter),
      said &&
        asked.meters.length > 0 &&
        notice(
          "warn",
          h("span", `You had given ${said}. That is not assumed of a new file.`),
          button("It holds for all of them", again),
        ),
    );
  }

  async function offerTariffs() {
    const { tariffs } = await get("home");
    const group = (label, presets) => {
      const own = tariffs
        .filter(({ id }) => id.startsWith("preset:") === presets)
        .map(({ id, name }) => [id, name]);
      return own.length > 0 && h("optgroup", { label }, [...select(own).options]);
    };
    fill(
      tariff,
      h("option", { value: "" }, "Choose…"),
      group("In the folder", false),
      group("Presets", true),
    );
    tariff.value = tariffs.some(({ id }) => id === asked.tariff) ? asked.tariff : "";
    asked.tariff = tariff.value;
  }

  async function assess() {
    keep();
    drawMeters();
    const own = (latest = {});
    if (!asked.meters.length || !asked.tariff)
      return fill(result, asked.meters.length > 0 && notice("", "Now choose a tariff."));
    fill(result, notice("", "Billing the load curve…"));
    try {
      const found = await post("assess", asked);
      if (own === latest) fill(result, shown(found));
    } catch (error) {
      if (own === latest) fill(result, notice("bad", error.message));
      more.open ||= error.message.includes("“");
    }
  }

  const takeMeters = async (files) =>
    setMeters([...asked.meters, ...(await Promise.all(files.map((file) => upload(file))))]);
  const takeTariff = async ([file]) => {
    asked.tariff = await upload(file, true);
    await offerTariffs();
    if (!asked.tariff) throw refusal(`No tariff could be read from ${file.name}.`);
    await assess();
  };
  await offerTariffs();
  drawOptions();
  const meter = h(
    "section",
    h("h2", "1. The meter"),
    dropZone("Meter export", "one file or several", takeMeters, { multiple: true }),
    names,
    more,
  );
  const own = dropZone("Another tariff", "a YAML or URDB file", takeTariff, {
    accept: ".yaml,.yml,.json",
  });
  fill(
    root,
    topBar("assess"),
    h(
      "main",
      h(
        ".columns",
        meter,
        h("section", h("h2", "2. The tariff"), field("Tariff", tariff), terms, own),
      ),
      result,
    ),
  );
  attempt(assess);
}

function shown({ id, files, asks }) {
  const downloads = Object.entries(SHOWN_FILES).filter(([name]) => files.includes(name));
  return [asks.map((ask) => notice("warn", ask)), reportFrame(id, "report.html", downloads)];
}
