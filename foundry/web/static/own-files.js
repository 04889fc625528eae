// Correcting or removing a scenario or a tariff of the folder.

import { get, post } from "./api.js";
import { confirmed, dialog } from "./dialog.js";
import { h, notice } from "./dom.js";

/** Returns whether it was. */
export async function removeFile(name) {
  const said = "It is moved to versions/_replaced. The days that were planned with it stay.";
  if (!(await confirmed(`Remove ${name}?`, said, "Remove it"))) return false;
  await post("remove", { name });
  return true;
}

/** For what the plant's form cannot mend. The cursor starts at the line that `fault` names. */
export async function correctFile(name, fault, done) {
  const text = h("textarea", {
    rows: 18,
    spellcheck: "false",
    "aria-label": `The text of ${name}`,
  });
  text.value = (await get("text", { name })).text;
  const save = () => post("text", { name, text: text.value }).then(done);
  dialog(`Correct ${name}`, [fault && notice("warn", fault), text], "Save", save).classList.add(
    "broad",
  );
  const before = text.value.split("\n").slice(0, (fault.match(/, line (\d+)/)?.[1] ?? 1) - 1);
  const at = before.join("\n").length + (before.length > 0);
  text.focus();
  text.setSelectionRange(at, at);
}
