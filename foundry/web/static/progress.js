// A running search: its best bill and gap so far, and how they came down.

import { duration } from "./clock.js";
import { button, fill, h, number } from "./dom.js";

const SVG = "http://www.w3.org/2000/svg";
const COMPILING =
  "First use since installing: the search is being compiled. That takes about half a minute, once.";

export function searchPanel(day) {
  const [title, figures, status] = [h("p"), h(".running"), h("p.note")];
  const bar = h("progress", { max: 1, "aria-label": "Time used" });
  const [trace, line] = ["svg", "polyline"].map((tag) => document.createElementNS(SVG, tag));
  Object.entries({ viewBox: "0 0 100 40", preserveAspectRatio: "none", class: "trace" }).forEach(
    (pair) => trace.setAttribute(...pair),
  );
  trace.append(line);
  const stop = button("Stop and keep the best", () => day.act("stop"), "primary");
  const buttons = h(
    ".row",
    stop,
    button("Cancel", () => day.act("abandon")),
  );
  const element = h(
    "section.search",
    h("h2", "Planning…"),
    title,
    figures,
    trace,
    bar,
    status,
    buttons,
  );

  function update() {
    const { search, solver } = day.state;
    element.hidden = !day.isBusy;
    if (element.hidden) return;
    const found = search.progress.filter((news) => news.total_cost != null);
    const best = found.at(-1);
    const compiling = solver === "compiling";
    title.textContent = search.title ?? "";
    fill(
      figures,
      figure("Bill", best ? `${number(best.total_cost, 2)} ${search.currency}` : "–"),
      figure("Gap", best?.gap_percent == null ? "–" : `${number(best.gap_percent, 2)}%`),
      figure(
        "Lateness",
        !best ? "–" : best.max_tardiness_min ? duration(60 * best.max_tardiness_min) : "none",
      ),
    );
    const timed = search.seconds && !compiling;
    if (timed) bar.value = search.elapsed_s / search.seconds;
    else bar.removeAttribute("value");
    line.setAttribute("points", timed ? steps(found, search) : "");
    stop.disabled = !best || search.stopping;
    if (compiling) status.textContent = COMPILING;
    else if (search.stopping) status.textContent = "Checking and writing the best plan so far.";
    else if (!search.seconds) status.textContent = "Starting the search.";
    else
      status.textContent = `${Math.floor(search.elapsed_s)} s of ${number(search.seconds)} s. The gap is the most that the bill can be above the least possible.`;
  }

  return { element, update };
}

const figure = (label, value) => h("", { "data-figure": label }, h("small", label), h("b", value));

function steps(found, search) {
  const costs = found.map((news) => news.total_cost);
  const [low, high] = [Math.min(...costs), Math.max(...costs)];
  const x = (seconds) => Math.min((100 * seconds) / search.seconds, 100);
  // By the root, or the first large gain would flatten all the later ones.
  const y = (cost) => 37 - 34 * Math.sqrt((cost - low) / (high - low || 1));
  const untilS = (index) =>
    found[index + 1]?.seconds ?? Math.max(search.elapsed_s, found[index].seconds);
  return found
    .map(
      (news, index) =>
        `${x(news.seconds)},${y(news.total_cost)} ${x(untilS(index))},${y(news.total_cost)}`,
    )
    .join(" ");
}
