// Replanning from the furnaces' heat log, in place of reporting heat by heat.

import { refusal, upload } from "./api.js";
import { h } from "./dom.js";
import { LOG_OPTIONS, dropZone, optionFields } from "./files.js";
import { report } from "./reporting.js";

export function logForm(day) {
  const [log, name] = [day.recall("log") ?? { options: {} }, h("b")];
  const take = async ([file]) => {
    log.id = await upload(file);
    name.textContent = file.name;
  };
  const read = () => {
    if (!name.textContent) throw refusal("Drop in the log first.");
    day.remember("log", log); // the next export is read in the same way
    return { kind: "log", log };
  };
  const fields = optionFields(LOG_OPTIONS, log.options, () => {});
  const content = [
    dropZone("Heat log", "the furnaces' export", take),
    name,
    h(
      "p.note",
      "It needs a column that names each heat. Its starts, taps and kWh up to now are taken.",
    ),
    h("details", h("summary", "How to read it"), fields),
  ];
  report(day, "What the heat log says", content, read);
}
