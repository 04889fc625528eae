// Building elements. Text goes in as text, so nothing that a user typed is ever markup.

/** h("p.note", {title: "…", onclick}, "text", child, [more]) */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag || "div");
  element.classList.add(...classes.filter(Boolean));
  if (children[0]?.constructor === Object) {
    for (const [key, value] of Object.entries(children.shift())) {
      if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
      else if (value !== false && value != null)
        element.setAttribute(key, value === true ? "" : value);
    }
  }
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return element;
}

/** Only for a chart or a section of the report, which the server has escaped. */
export function drawn(selector, markup) {
  const element = h(selector);
  element.innerHTML = markup;
  for (const title of element.querySelectorAll("svg title")) {
    title.parentNode.dataset.tip = title.textContent;
    title.remove();
  }
  return element;
}

/** It takes no second click while its action runs, and shows what goes wrong. */
export function button(label, action, style = "", attributes = {}) {
  let busy = false;
  const onclick = async () => {
    if (busy) return;
    busy = true;
    await attempt(action);
    busy = false;
  };
  return h(`button.${style}`, { type: "button", onclick, ...attributes }, label);
}

export async function attempt(action) {
  try {
    return await action();
  } catch (error) {
    toast(error.message, "bad");
    if (!error.forTheUser) reportError(error);
  }
}

let toastTimer;
export function toast(text, tone = "") {
  const box = document.getElementById("toast");
  fill(
    box,
    h("span", text),
    button("×", () => (box.hidden = true), "close", { "aria-label": "Dismiss" }),
  );
  box.className = tone;
  box.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (box.hidden = true), tone === "bad" ? 20000 : 4000);
}

export const field = (label, control, hint) =>
  h("label.field", h("span", label), control, hint && h("small", hint));

/** `choices` are texts, or pairs of a value and its text. */
export function select(choices, chosen, attributes = {}) {
  const pairs = choices.map((choice) => (Array.isArray(choice) ? choice : [choice, choice]));
  const options = pairs.map(([value, text]) =>
    h("option", { value, selected: value == chosen }, text),
  );
  return h("select", attributes, options);
}

export const notice = (tone, ...content) =>
  h(`.notice.${tone}`, { role: tone === "bad" ? "alert" : "status" }, ...content);
export const bullets = (lines) =>
  lines.length > 0 &&
  h(
    "ul.note",
    lines.map((line) => h("li", line)),
  );
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const number = (value, digits = 0) =>
  value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });

export function table(headings, rows, style = "") {
  const cell = (heading) => (heading instanceof Node ? heading : h("th", heading));
  return h(`table.${style}`, h("thead", h("tr", headings.map(cell))), h("tbody", rows));
}
