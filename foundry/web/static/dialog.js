// A short form above the page.

import { button, fill, h, notice } from "./dom.js";

/** It stays open, with what was typed, until `submit` has gone through. */
export function dialog(title, content, label, submit, others = []) {
  const fault = h("");
  const run = async (action) => {
    try {
      form.inert = true;
      await action();
      box.close();
    } catch (error) {
      fill(fault, notice("bad", error.message));
      if (!error.forTheUser) reportError(error);
    }
    form.inert = false;
  };
  const onsubmit = (event) => (event.preventDefault(), run(submit));
  const more = others
    .filter(Boolean)
    .map(([text, action]) => button(text, () => run(action), "link"));
  const buttons = h(
    ".row",
    label && h("button.primary", label),
    button("Close", () => box.close()),
  );
  const form = h(
    "form",
    { onsubmit },
    h("h2", title),
    content,
    fault,
    buttons,
    more.length > 0 && h(".row.others", more),
  );
  const box = h("dialog", { "aria-label": title, onclose: () => box.remove() }, form);
  document.body.append(box);
  box.showModal();
  return box;
}

/** Whether the planner says yes. */
export function confirmed(title, content, label) {
  return new Promise((answer) => {
    const box = dialog(title, h("p.lines", content), label, () => answer(true));
    box.addEventListener("close", () => answer(false));
  });
}
