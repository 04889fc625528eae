// A day's frame: its name, its tabs, and what must be said on all of them.

import { dateText } from "./clock.js";
import { Day } from "./day.js";
import { attempt, button, fill, h, notice } from "./dom.js";
import { reviewTab } from "./history.js";
import { dayAddress, tabLink } from "./home.js";
import { inputsTab } from "./inputs.js";
import { planTab } from "./plan.js";
import { publish, publishTab } from "./publish.js";
import { versionsTab } from "./versions.js";

const TABS = {
  jobs: ["Jobs and prices", inputsTab],
  plan: ["Plan", planTab],
  versions: ["Versions", versionsTab],
  publish: ["Shop floor", publishTab],
  review: ["Review", reviewTab],
};

export function dayScreen(root, name, firstTab) {
  const day = new Day(name);
  const [bar, banner, body] = [h("header.bar"), h(".banner"), h("")];
  const lost = document.getElementById("lost");
  let tab, leave, drawnAs;

  function drawFrame() {
    Object.assign(lost, { hidden: !day.lost, textContent: day.lost });
    const title = day.plan?.name ?? day.title ?? name.source;
    const facts = JSON.stringify([
      title,
      tab,
      day.base,
      day.proposal,
      day.state.latest,
      day.state.published,
      day.state.handover,
    ]);
    if (facts === drawnAs) return;
    drawnAs = facts;
    document.title = `${title} – Foundry`;
    const tabs = Object.entries(TABS).map(([key, [text]]) =>
      tabLink(dayAddress(name, key), text, key === tab),
    );
    const heading = h(".title", h("h1", title), h("span", dateText(name.date, true)));
    fill(
      bar,
      h("a.brand", { href: "#/", title: "All days" }, "‹ Days"),
      heading,
      h(".tabs-bar", tabs),
      standing(day),
    );
    const show = button(`Show version ${day.state.latest}`, () => day.refresh(true), "primary");
    const stale = `This tab shows version ${day.base}, but version ${day.state.latest} was accepted elsewhere. Nothing can be changed from here until you have seen it.`;
    fill(banner, day.isStale ? notice("warn", h("span", stale), show) : handover(day));
  }

  function showTab(wanted) {
    if (!day.state) return;
    tab = wanted in TABS ? wanted : day.base || day.state.search ? "plan" : "jobs";
    history.replaceState(null, "", dayAddress(name, tab));
    if (leave) attempt(() => day.draft.save().then(() => day.refresh()));
    leave?.abort();
    leave = new AbortController();
    const { signal } = leave;
    const on = (kind, listener) => day.addEventListener(kind, listener, { signal });
    drawFrame();
    fill(body, TABS[tab][1](day, on, signal));
  }

  const opened = day.refresh().then(() => {
    if (day.closed) return;
    fill(root, bar, banner, body);
    day.addEventListener("state", drawFrame);
    showTab(firstTab);
  });
  const close = () => {
    day.close();
    leave?.abort();
    lost.hidden = true;
  };
  return { opened, showTab, close };
}

/** This day and the next must fit together, however late the earlier one is changed. */
function handover(day) {
  const { day_before: before, next_day: next } = day.state.handover;
  const carry = async () => {
    await day.search({ after_day_before: true });
    location.hash = dayAddress(day.name, "plan");
  };
  return [
    before &&
      !day.proposal &&
      notice(
        "warn",
        h("span", `${dateText(before.date)} has changed since this day was planned.`),
        button(`Replan from its version ${before.version}`, carry, "primary"),
      ),
    next &&
      notice(
        "warn",
        h("span", `${dateText(next)} was planned before this day's last change.`),
        h("a.button", { href: dayAddress({ ...day.name, date: next }, "plan") }, "Open it"),
      ),
  ];
}

function standing(day) {
  if (!day.base) return null;
  const { published } = day.state;
  const record = day.history.versions.at(-1);
  const said =
    published === day.base
      ? "published"
      : published
        ? `floor has version ${published}`
        : "not published";
  const tone = published === day.base ? "good" : published ? "warn" : "";
  const undo = {
    disabled: !record.undone_to || Boolean(day.proposal),
    title: `Undo “${record.title}”`,
  };
  return h(
    ".standing",
    h("b", `Version ${day.base}`),
    h(`a.badge.${tone}`, { href: dayAddress(day.name, "publish") }, said),
    published !== day.base &&
      button("Publish", () => publish(day), "", {
        disabled: Boolean(day.proposal),
        title: "Send it to the furnace views",
      }),
    button("Undo", () => day.goBack("undo"), "", undo),
  );
}
