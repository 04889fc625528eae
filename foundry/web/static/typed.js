// Times and numbers as a planner types them, written as a scenario has them.

import { refusal } from "./api.js";
import { button, fill, h } from "./dom.js";

const DEAR_PER_KWH = 5;

/** 14:10 for 14:10, 14.10 or 1410, and 14:00 for 14; null if it is no time of day. */
export function typedTime(text) {
  const [, hours, minutes = "00"] = text.trim().match(/^(\d\d?)[:.,h ]?(\d\d)?$/) ?? [];
  if (!(hours < 24 && minutes < 60) && `${hours}:${minutes}` !== "24:00") return null;
  return `${hours.padStart(2, "0")}:${minutes}`;
}

/** The same, after a date if there is one. Anything else stays as it is. */
export function typedMoment(text) {
  const [, date = "", time] = text.trim().match(/^(\d{4}-\d\d?-\d\d?\s+)?(.*)$/s);
  return date + (typedTime(time) ?? time);
}

/** 0.04 for 0,04, and 1400.5 for 1 400,5, 1.400,5 or 1,400.5. */
export function typedNumber(text) {
  const plain = text.trim().replace(/(?<=\d)[\s'’](?=\d{3}(\D|$))/g, "");
  const grouped = plain.match(
    /^-?\d{1,3}([.,])\d{3}(\1\d{3})*(?!\1)[.,]\d+$|^-?\d{1,3}([.,])\d{3}(\3\d{3})+$/,
  );
  const whole = grouped ? plain.replaceAll(grouped[1] ?? grouped[3], "") : plain;
  return whole.replace(/^(-?\d*),(\d+)$/, "$1.$2");
}

/** Whether 4.000 may be four thousand, under a key whose figures run into the thousands. */
export const mayBeThousands = (key, text) =>
  /(^|_)(kwh?|kg|pieces)$/.test(key) &&
  !/_per_/.test(key) &&
  /^[1-9]\d{0,2}[.,]\d{3}$/.test(text.trim());

/** The question that a figure leaves, with each answer's text and value. */
function doubt(key, text) {
  const value = Number(typedNumber(text));
  const thousands = Math.round(value * 1000);
  if (mayBeThousands(key, text))
    return [`Which is ${text.trim()}?`, [thousands, thousands], [value, value]];
  if (/^(energy_price|add|add_per_kwh)$/.test(key) && Math.abs(value) >= DEAR_PER_KWH) {
    const perKwh = Number((value / 1000).toPrecision(12));
    const answers = [`${value} per MWh, so ${perKwh}`, `${value} per kWh`];
    return [`${value} for one kWh?`, [answers[0], perKwh], [answers[1], value]];
  }
}

/** A field for the figure `key`, which asks if it is in doubt. `changed` gets each sure value. */
export function numberInput(key, value = "", attributes = {}, changed = () => {}) {
  const input = h("input", { inputmode: "decimal", autocomplete: "off", value, ...attributes });
  const question = h("small.asks", { role: "alert", hidden: true });
  let sure = input.value;
  const open = () => input.value !== sure && doubt(key, input.value);
  const settle = (text) => {
    sure = input.value = String(text);
    question.hidden = true;
    changed(sure);
  };
  const look = () => {
    if (!open()) return settle(typedNumber(input.value));
    const [asked, ...answers] = open();
    const answer = ([text, meant]) => button(String(text), () => settle(meant), "link");
    fill(question, asked, answers.map(answer)).hidden = false;
  };
  input.addEventListener("change", look);
  /** Null if it is empty. */
  const read = () => {
    if (open()) throw refusal(`${open()[0]} Choose under the field.`);
    const figure = input.value.trim() ? Number(typedNumber(input.value)) : null;
    if (Number.isNaN(figure))
      throw refusal(`“${input.value}” is no number. Write it like 1400 or 2.5.`);
    return figure;
  };
  return Object.assign(h("span.number", input, question), {
    input,
    read,
    isSure: () => !open(),
    typed: () => typedNumber(input.value),
  });
}
