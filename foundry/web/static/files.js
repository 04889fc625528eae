// Dropping a file in, and saying how to read one that leaves a doubt.

import { attempt, field, h, select } from "./dom.js";
import { numberInput, typedMoment } from "./typed.js";

export function dropZone(title, what, take, attributes = {}) {
  const input = h("input.unseen", { type: "file", "aria-label": title, ...attributes });
  const zone = h(
    "label.drop",
    input,
    h("b", title),
    h("span", `Drop ${what} here, or `, h("u", "choose")),
  );
  const taken = async (files) => {
    if (!files.length) return;
    zone.classList.add("busy");
    await attempt(() => take([...files]));
    zone.classList.remove("busy");
    input.value = "";
  };
  input.addEventListener("change", () => taken(input.files));
  zone.addEventListener("dragover", () => zone.classList.add("over"));
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    taken(event.dataTransfer.files);
  });
  return zone;
}

// The server's messages call these by the same labels. A text is an example, and a list the choices.
const OPTIONS = {
  column: ["Column", "its heading"],
  where: ["Only rows with", "Heading=value"],
  unit: ["Unit", "kW, kWh, EUR/MWh"],
  add: ["Add per kWh", "fees, as 0.04"],
  timezone: ["Plant's time zone", "Europe/Paris"],
  file_timezone: ["File's time zone", "UTC"],
  stamps: ["A time marks", ["start", "end"]],
  date_order: ["Order in dates", ["dmy", "mdy", "ymd"]],
  decimal: ["Decimal mark", ["point", "comma"]],
  due_time: ["Hour due, if only a date", "14:00"],
  sheet: ["Sheet", "its name"],
  encoding: ["Encoding", "cp1250"],
  register: ["Running total", ["yes", "no"]],
  duplicates: ["Repeated times", ["first", "last"]],
  exchange_rate: ["Exchange rate", "worth of 1 unit of the file's currency"],
  billing_day: ["Billing months start on day", "1"],
  gaps: ["Gaps", ["interpolate", "hold", "zero"]],
  reactive_column: ["Reactive column", "its heading"],
  subscribed_kw: ["Subscribed power", "kW; the tariff's own"],
  energy_price: ["Energy price", "per kWh; the tariff's own"],
  holds: ["A row is one of the", ["heats", "casting orders"]],
  columns: ["Headings", "Charge=job; Ofen=furnace"],
  rename: ["Other names", "Ofen 1=F1; GG25=grey"],
  furnace: ["Furnace", "if the file names none"],
  clock_ahead_min: ["Log's clock is ahead, min", "0"],
  without: ["Leave out", "fields of a URDB rate"],
};
const NUMBERS = /^(add|exchange_rate|subscribed_kw|energy_price|billing_day|clock_ahead_min)$/;
export const TABLE_OPTIONS = ["date_order", "decimal", "sheet", "encoding"];
export const LOG_OPTIONS = [
  "columns",
  "rename",
  "furnace",
  "file_timezone",
  "clock_ahead_min",
  "unit",
  ...TABLE_OPTIONS,
];
export const optionLabel = (key) => OPTIONS[key][0];
export const SERIES_OPTIONS = [
  "column",
  "unit",
  "where",
  "stamps",
  "file_timezone",
  "gaps",
  "duplicates",
  ...TABLE_OPTIONS,
];

/** Fields that edit `values` in place. */
export function optionFields(keys, values, changed) {
  const fields = keys.map((key) => {
    const [label, hint] = OPTIONS[key];
    const take = (value) => ((values[key] = value), attempt(changed));
    if (NUMBERS.test(key))
      return field(label, numberInput(key, values[key], { placeholder: hint }, take));
    const control = Array.isArray(hint)
      ? select([["", "automatic"], ...hint], values[key] ?? "")
      : h("input", { value: values[key] ?? "", placeholder: hint });
    control.addEventListener("change", () => {
      if (key === "due_time") control.value = typedMoment(control.value);
      take(control.value);
    });
    return field(label, control);
  });
  return h(".fields", fields);
}
