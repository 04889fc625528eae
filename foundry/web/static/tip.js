// The details of whatever is pointed at, as in the report.

import { fill, h } from "./dom.js";

export function showTips() {
  const tip = document.getElementById("tip");
  const show = (event) => {
    const target = !event.buttons && event.target.closest?.("[data-tip]");
    tip.hidden = !target;
    if (!target) return;
    const [first, ...rest] = target.dataset.tip.split("\n");
    fill(tip, h("strong", first), rest.join("\n"));
    const place = (at, size, room) => Math.max(4, at + 18 + size > room ? at - 14 - size : at + 14);
    tip.style.left = `${place(event.clientX, tip.offsetWidth, document.body.clientWidth)}px`;
    tip.style.top = `${place(event.clientY, tip.offsetHeight, innerHeight)}px`;
  };
  document.addEventListener("pointermove", show);
  // A finger cannot point, so it taps. A heat then opens its own form.
  document.addEventListener("pointerup", (event) => {
    if (event.pointerType === "touch" && !event.target.heat) show(event);
  });
  for (const kind of ["scroll", "pointerdown", "keydown"]) {
    document.addEventListener(kind, () => (tip.hidden = true), true);
  }
}
