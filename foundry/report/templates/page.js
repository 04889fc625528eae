"use strict";
const tip = document.getElementById("tip");

// An SVG <title> serves a figure on its own; on a page it becomes a quicker, larger tooltip.
for (const title of document.querySelectorAll("svg title")) {
  title.parentNode.dataset.tip = title.textContent;
  title.remove();
}

function showTip(event) {
  const target = event.target.closest("[data-tip]");
  tip.hidden = !target;
  if (!target) return;
  const [first, ...rest] = target.dataset.tip.split("\n");
  const heading = document.createElement("strong");
  heading.textContent = first;
  tip.replaceChildren(heading, rest.join("\n"));
  const place = (at, size, room) => Math.max(4, at + 18 + size > room ? at - 14 - size : at + 14);
  tip.style.left = place(event.clientX, tip.offsetWidth, document.body.clientWidth) + "px";
  tip.style.top = place(event.clientY, tip.offsetHeight, innerHeight) + "px";
}
document.addEventListener("pointermove", showTip);
document.addEventListener("pointerdown", showTip);
document.addEventListener("scroll", () => (tip.hidden = true), true);

// <div class="tabs"> shows one of its [data-tab] children at a time; print shows them all.
for (const tabs of document.querySelectorAll(".tabs")) {
  const panels = [...tabs.querySelectorAll(":scope > [data-tab]")];
  if (panels.length < 2) continue;
  const bar = document.createElement("nav");
  const buttons = panels.map(() => bar.appendChild(document.createElement("button")));
  const choose = (chosen) =>
    panels.forEach((panel, index) => {
      panel.classList.toggle("away", index !== chosen);
      buttons[index].setAttribute("aria-pressed", index === chosen);
    });
  buttons.forEach((button, index) => {
    button.textContent = panels[index].dataset.tab;
    button.addEventListener("click", () => choose(index));
  });
  tabs.prepend(bar);
  choose(0);
}

// A table in <div class="long"> starts folded on the screen if it has many rows.
for (const box of document.querySelectorAll(".long")) {
  const rows = box.querySelectorAll("tbody tr").length;
  if (rows <= 40) continue;
  const button = box.appendChild(document.createElement("nav")).appendChild(document.createElement("button"));
  const toggle = () =>
    (button.textContent = box.classList.toggle("folded") ? `Show all ${rows} rows` : "Show fewer");
  button.addEventListener("click", toggle);
  toggle();
}
