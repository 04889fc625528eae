// A form made from the scenario's JSON Schema, so that a new key needs no new form.

import { upload } from "./api.js";
import { button, field, fill, h, select } from "./dom.js";
import { dropZone } from "./files.js";
import { numberInput, typedMoment } from "./typed.js";

const TIMES = /^(start|end|from|to|back)$/;
// Beside the required keys, these are asked first. All others are under "More".
const FIRST = {
  Furnace: ["capacity_t", "hold_kw"],
  Horizon: ["start", "end", "timezone"],
  Operator: ["furnaces", "shifts", "breaks"],
  Supply: ["max_kw", "max_melting"],
  Equipment: ["count", "return_min"],
  Line: ["min_t", "draw_t_per_h", "heats"],
  Heats: ["alloy", "load_min", "unload_min"],
  Alloy: ["kwh_per_t"],
  Site: ["base_load_kw", "limit_kw", "controller"],
  Controller: ["kw"],
  Tariff: ["currency", "energy_price", "subscribed_kw", "overrun"],
  Charge: ["name", "subscribed_kw", "peak_so_far_kw"],
  Step: [],
  Span: [],
  Break: [],
  SeriesFile: ["column", "unit"],
};
const FEW_KEYS = 4; // so few are all shown
const NOUNS = {
  Span: "time",
  Step: "step",
  StartUpStep: "step",
  When: "time",
  Equipment: "kind",
  EnergyTier: "tier",
};
const SERIES = { number: "one value", array: "by time of day", object: "from a file" };
const CHOICES = {
  linear: "each kW over, in each interval",
  peak: "the period's peak",
  "root-sum-square": "root of the summed squares",
  "ten-largest": "the ten largest overruns",
  "new-lining": "new lining",
};

const kindOf = (value) =>
  Array.isArray(value) ? "array" : value && typeof value === "object" ? "object" : "number";
const listed = (value) => (value == null ? [] : Array.isArray(value) ? value : [value]);

export class SchemaForm {
  /** `changed` is called after each edit. `filesAt` is where uploads lie, seen from the plant. */
  constructor(schema, changed, filesAt) {
    Object.assign(this, { schema, changed, filesAt });
  }

  /** The field for `owner[key]`, which it edits in place. `path` is the way there. */
  field(schema, owner, key, path, label = schema.title) {
    const box = h("", { "data-path": JSON.stringify(path) });
    const set = (value) => {
      if (value == null || value === "") delete owner[key];
      else owner[key] = value;
      this.changed();
    };
    const draw = () => {
      const place = { schema, key, path, label, set, value: owner[key] };
      const content = this.#control({ ...place, redo: (value) => (set(value), draw()) });
      box.className = content.matches("label") ? "" : "whole-row";
      fill(box, content);
    };
    draw();
    return box;
  }

  #shapes(schema) {
    if (schema.$ref) return [this.schema.$defs[schema.$ref.split("/").pop()]];
    const choices = schema.anyOf ?? schema.oneOf;
    return choices ? choices.flatMap((each) => this.#shapes(each)) : [schema];
  }

  #control(place) {
    const all = this.#shapes(place.schema);
    const shapes = all.filter(({ type }) => type !== "null");
    if (shapes.some(({ title }) => title === "SeriesFile")) return this.#series(place, shapes);
    const ofType = (wanted) => shapes.find(({ type }) => type === wanted);
    const many = ofType("array")?.items.$ref && ofType("array");
    const shape = many || ofType(kindOf(place.value)) || ofType("string") || shapes[0];
    if (shape.properties) return this.#object(place, shape, all.length > shapes.length);
    if (shape.type === "object") return this.#named(place, shape.additionalProperties);
    if (shape.type === "array") return this.#list(place, shape);
    return this.#single(place, shape);
  }

  #single({ schema, key, label, value, set }, shape) {
    const [usual, hint] = [schema.default, schema.description];
    if (shape.type === "boolean") {
      const checked = /^(true|yes|on|1)$/i.test(value ?? usual);
      const box = h("input", { type: "checkbox", checked, onchange: () => set(box.checked) });
      return h("label.field", h("span.check", box, label), hint && h("small", hint));
    }
    if (shape.enum) {
      const choices = shape.enum.map((each) => [each, CHOICES[each] ?? String(each)]);
      const choice = select(
        [...(usual == null ? [["", "Choose…"]] : []), ...choices],
        value ?? usual,
      );
      choice.onchange = () => set(choice.value);
      return field(label, choice, hint);
    }
    if (shape.type === "number" || shape.type === "integer") {
      const figure = numberInput(key, value, { placeholder: usual }, set);
      figure.input.addEventListener("input", () => figure.isSure() && set(figure.typed()));
      return field(label, figure, hint);
    }
    const placeholder = TIMES.test(key) ? "hh:mm" : shape.format === "date" ? "2026-03-03" : usual;
    const input = h("input", { value, placeholder, list: key === "timezone" && "zones" });
    const read = () => (TIMES.test(key) ? typedMoment(input.value) : input.value.trim());
    input.oninput = () => set(read());
    input.onchange = () => (input.value = read());
    return field(label, input, hint);
  }

  #group({ label, schema }, ...content) {
    const hint = label && schema.description && h("p.note", schema.description);
    return h(label ? "fieldset" : "div", label && h("legend", label), hint, content);
  }

  #object(place, shape, isOptional) {
    const { value, set, redo, path, label, schema } = place;
    const has = h("input", { type: "checkbox", checked: value != null });
    has.onchange = () => redo(has.checked ? {} : null);
    const ticked = h("span.check", has, label);
    if (isOptional && value == null)
      return h("label.field", ticked, h("small", schema.description ?? shape.description));
    const own = kindOf(value) === "object" ? value : {};
    const form = new SchemaForm(this.schema, () => set(own), this.filesAt);
    const keys = Object.keys(shape.properties).filter((key) => key !== "file");
    const first = [...(shape.required ?? []), ...(FIRST[shape.title] ?? [])];
    const isFirst = (key) =>
      first.includes(key) || (keys.length <= FEW_KEYS && !FIRST[shape.title]);
    const fields = (chosen) =>
      h(
        ".fields",
        chosen.map((key) => form.field(shape.properties[key], own, key, [...path, key])),
      );
    const more = keys.filter((key) => !isFirst(key));
    const given = more.filter((key) => key in own).length;
    return this.#group(
      { ...place, label: isOptional ? h("label", ticked) : label },
      fields(keys.filter(isFirst)),
      more.length > 0 &&
        h("details", h("summary", given ? `More (${given} given)` : "More"), fields(more)),
    );
  }

  #list(place, shape) {
    const { schema, path, label, set, redo } = place;
    const [items, [item]] = [listed(place.value), this.#shapes(shape.items)];
    const orNone = (list) => (list.length ? list : null);
    if (item.enum) {
      const boxes = item.enum.map((each) =>
        h("input", { type: "checkbox", value: each, checked: items.includes(each) }),
      );
      const onchange = () =>
        set(orNone(boxes.filter((box) => box.checked).map((box) => box.value)));
      const ticks = h(
        ".row",
        { onchange },
        boxes.map((box) => h("label.check", box, box.value)),
      );
      return h(".field", h("span", label), ticks);
    }
    if (!item.properties) {
      const input = h("input", { value: items.join(", "), placeholder: "a list, with commas" });
      input.oninput = () =>
        set(
          orNone(
            input.value
              .split(/[,;]/)
              .map((name) => name.trim())
              .filter(Boolean),
          ),
        );
      return field(label, input, schema.description);
    }
    const noun = NOUNS[item.title] ?? item.title.toLowerCase();
    const form = new SchemaForm(this.schema, () => set(items), this.filesAt);
    const entry = (_, index) =>
      this.#entry(
        form.field(shape.items, items, index, [...path, index], ""),
        `${noun} ${index + 1}`,
        () => redo(orNone(items.toSpliced(index, 1))),
      );
    const add = () => redo([...items, following(item, items)]);
    return this.#group(place, items.map(entry), addButton(noun, add));
  }

  /** Entries that go by a name of the user's, such as alloys. */
  #named(place, schema) {
    const { path, set, redo } = place;
    const rows = Object.entries(kindOf(place.value) === "object" ? place.value : {}).map(
      ([name, value]) => ({ name, value }),
    );
    const whole = (some) =>
      Object.fromEntries(some.map(({ name, value }) => [name, value ?? null]));
    const form = new SchemaForm(this.schema, () => set(whole(rows)), this.filesAt);
    const entry = (row, index) => {
      const name = h("input", { value: row.name });
      name.oninput = () => ((row.name = name.value.trim()), form.changed());
      const own = form.field(
        schema,
        row,
        "value",
        [...path, row.name],
        schema.$ref ? "" : "Minutes",
      );
      const remove = () => redo(whole(rows.toSpliced(index, 1)));
      return this.#entry(h(".named", field("Alloy", name), own), `alloy ${index + 1}`, remove);
    };
    const add = () => redo(whole([...rows, { name: "", value: schema.$ref ? {} : null }]));
    return this.#group(place, rows.map(entry), addButton("alloy", add));
  }

  #entry(content, named, remove) {
    const attributes = { "aria-label": `Remove ${named}`, title: "Remove" };
    return h(".entry", content, button("×", remove, "close", attributes));
  }

  #series(place, shapes) {
    const { key, label, redo } = place;
    const value =
      key === "so_far" && typeof place.value === "string" ? { file: place.value } : place.value;
    const kind = select(Object.entries(SERIES), kindOf(value), {
      "aria-label": `${label} is given`,
    });
    const empty = { number: null, array: [{ from: "00:00", value }], object: {} };
    if (kindOf(value) !== "number") delete empty.array[0].value;
    kind.onchange = () => redo(empty[kind.value]);
    const shape = shapes.find(({ type }) => type === kind.value);
    if (kind.value === "number") return h(".series", this.#single(place, shape), kind);
    const inner = { ...place, value, label: "" };
    if (kind.value === "array") return this.#group(place, kind, this.#list(inner, shape));
    const take = async (files) => {
      const ids = await Promise.all(files.map((file) => upload(file)));
      redo({ ...value, file: ids.map((id) => this.filesAt + id) });
    };
    const names = listed(value.file).map((name) => name.split("/").pop());
    const zone = dropZone(names.join(", ") || label, "its file", take, { multiple: true });
    return this.#group(place, kind, zone, this.#object(inner, shape, false));
  }
}

const addButton = (noun, add) =>
  button(`Add ${/^[aeiou]/.test(noun) ? "an" : "a"} ${noun}`, add, "add");

/** A new entry is like the last, under the next name. */
function following(shape, items) {
  if (!shape.properties.id) return {};
  const last = structuredClone(items.at(-1) ?? {});
  const stem = String(last.id ?? `${shape.title} `).replace(/\d+$/, "");
  let count = items.length + 1;
  while (items.some(({ id }) => id === stem + count)) count++;
  return { ...last, id: stem + count };
}
