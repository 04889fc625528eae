// A meter export and a tariff, and the report that `foundry assess` makes of them.

import { get, post, refusal, upload } from "./api.js";
import { attempt, field, fill, h, notice, select } from "./dom.js";
import { SERIES_OPTIONS, dropZone, optionFields } from "./files.js";
import { topBar } from "./home.js";

const SHOWN_FILES = {
  "months.csv": "Months",
  "charges.csv": "Charges",
  "subscription.csv": "Subscriptions",
  "summary.json": "Summary",
};

export async function assessScreen(root) {
  const asked = JSON.parse(sessionStorage.getItem("assess")) ?? {
    meters: [],
    tariff: "",
    options: {},
  };
  const [names, result] = [h("p"), h("")];
  const tariff = h("select", { onchange: () => ((asked.tariff = tariff.value), assess()) });
  const reading = optionFields(
    [...SERIES_OPTIONS, "register", "reactive_column", "without"],
    asked.options,
    assess,
  );
  const more = h("details", h("summary", "How to read the export"), reading);
  let latest;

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
    sessionStorage.setItem("assess", JSON.stringify(asked));
    fill(names, h("b", asked.meters.map((id) => id.split("/")[1]).join(", ")));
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

  const takeMeters = async (files) => {
    asked.meters = await Promise.all(files.map((file) => upload(file)));
    await assess();
  };
  const takeTariff = async ([file]) => {
    asked.tariff = await upload(file, true);
    await offerTariffs();
    if (!asked.tariff) throw refusal(`No tariff could be read from ${file.name}.`);
    await assess();
  };
  await offerTariffs();
  const meter = h(
    "section",
    h("h2", "1. The meter"),
    dropZone("Meter export", "one file or several", takeMeters, { multiple: true }),
    names,
    more,
  );
  const terms = optionFields(["subscribed_kw", "energy_price", "billing_day", "timezone"], asked.options, assess);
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
  const address = (name) => `/assessments/${id}/${name}`;
  const frame = h("iframe.report", { src: address("report.html"), title: "The assessment" });
  frame.addEventListener("load", () => {
    const { body } = frame.contentDocument;
    body.querySelector("main").style.cssText = "max-width: none; padding: 0 0 16px";
    new frame.contentWindow.ResizeObserver(() =>
      requestAnimationFrame(() => (frame.style.height = `${body.offsetHeight + 4}px`)),
    ).observe(body);
  });
  const links = files
    .filter((name) => name in SHOWN_FILES)
    .map((name) => h("a", { href: address(name) }, SHOWN_FILES[name]));
  return [
    asks.map((ask) => notice("warn", ask)),
    h(
      ".row.downloads",
      h("a.button", { href: address("report.html"), target: "_blank" }, "Open to print"),
      h("span.note", "Download:"),
      links,
    ),
    frame,
  ];
}
