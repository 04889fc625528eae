// A furnace's screen: the present and the next set-point of the published plan.

import { get } from "./api.js";
import { Clock, dateText, duration } from "./clock.js";
import { fill, h } from "./dom.js";

const POLL_MS = 2000;
const SOON_S = 60;
const NEW_FOR_S = 120;
const LONG_NAME = 12; // it is then smaller and not cut off, as its end may be the furnace's number
const asked = new URLSearchParams(location.search);
const name = asked.get("name");
// With `at`, a rehearsal runs on from that time.
const rehearsalS = Number(asked.get("at")) && Number(asked.get("at")) - Date.now() / 1000;
let view, skewS, lost, changedS;

async function poll() {
  const query = Object.fromEntries([...asked].filter(([key]) => key === "name" || key === "key"));
  if (rehearsalS) query.at_s = Math.floor(Date.now() / 1000 + rehearsalS);
  try {
    const silence = new Promise((_, fail) => setTimeout(() => fail(new Error()), 5 * POLL_MS));
    const found = await Promise.race([get("floor", query), silence]);
    if (view?.plan && found.plan && view.plan.published_s !== found.plan.published_s)
      changedS = found.now_s;
    [view, skewS, lost] = [found, rehearsalS || found.now_s - Date.now() / 1000, null];
  } catch (error) {
    lost =
      error.status === 403
        ? "This address is no longer valid. Ask the planner for the new one."
        : "No connection: this may be out of date.";
  }
  draw();
  setTimeout(poll, POLL_MS);
}

function draw() {
  document.title = name ?? "Furnaces";
  const warning = lost && h(".warning", { role: "alert" }, lost);
  if (!view?.plan) return fill(document.body, warning, view && choice());
  const { plan } = view;
  const [nowS, clock] = [Date.now() / 1000 + skewS, new Clock(plan.zone)];
  const at = (atS) =>
    `${clock.date(atS) === clock.date(nowS) ? "" : `${dateText(clock.date(atS))} `}${clock.time(atS)}`;
  const present = view.steps.findLast((step) => step.start_s <= nowS && nowS < step.end_s);
  const [next, ...later] = view.steps.filter((step) => step.start_s > nowS);
  const offFirst = present && next?.start_s !== present.end_s && !(next?.start_s < present.end_s);
  const coming = offFirst ? { order: "Off", start_s: present.end_s } : next;
  const over = nowS >= plan.end_s;
  const soon = coming && coming.start_s - nowS <= SOON_S;
  fill(
    document.body,
    warning,
    view.clash && h(".warning", { role: "alert" }, view.clash),
    view.rival && h(".warning", { role: "alert" }, view.rival),
    rehearsalS !== 0 && h(".warning.mild", "Rehearsal: this is not the real time."),
    nowS - changedS < NEW_FOR_S &&
      h(".warning.mild", `The plan has changed: this is version ${plan.version}.`),
    h("header", h(name.length > LONG_NAME ? "h1.long" : "h1", name), h("time", clock.time(nowS))),
    h(
      `section.present.${present?.kind ?? "off"}`,
      h("h2", "Now"),
      order(present?.order ?? (over ? "No plan" : "Off")),
      h("p", over ? `The published plan ended ${at(plan.end_s)}.` : present?.heat),
      present &&
        h("progress", { max: present.end_s - present.start_s, value: nowS - present.start_s }),
    ),
    h(
      `section.next.${soon ? "soon" : ""}`,
      h(
        "h2",
        coming ? `Next, at ${at(coming.start_s)}, in ${duration(coming.start_s - nowS)}` : "Next",
      ),
      order(coming?.order ?? "Nothing"),
      h("p", coming?.heat),
    ),
    h(
      "ol",
      (offFirst && next ? [next, ...later] : later)
        .slice(0, 3)
        .map((step) => h("li", `${at(step.start_s)} `, h("b", step.order))),
    ),
    !over && controllerLine(nowS, at),
    h("footer", `${plan.name} · version ${plan.version}`),
  );
}

/** The style makes a long one small enough for its line. */
const order = (text) => h(".order", { style: `--letters: ${text.length}` }, text);

function controllerLine(nowS, at) {
  const setting = view.settings.findLast(({ start_s }) => start_s <= nowS) ?? view.settings[0];
  if (!setting) return null;
  const next = view.settings.find(({ start_s }) => start_s > setting.start_s);
  const change = next && `, from ${at(next.start_s)} ${next.text}`;
  return h("p.controller", "Demand controller ", h("b", setting.text), change);
}

function choice() {
  const link = (own) =>
    h("a", { href: `?${new URLSearchParams({ ...Object.fromEntries(asked), name: own })}` }, own);
  const said = name
    ? `No plan is published for ${name}.`
    : view.furnaces.length
      ? "Which furnace is this?"
      : "No plan is published.";
  return h("section.choice", h("h1", said), h("nav", view.furnaces.map(link)));
}

poll();
setInterval(() => view?.plan && draw(), 1000);
