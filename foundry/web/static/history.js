// From the heat log: reviewing a day, learning the plant's figures, and a backtest.

import { get, post, refusal, upload } from "./api.js";
import { attempt, button, field, fill, h, notice, number, select, table } from "./dom.js";
import { keepForm } from "./draft.js";
import { LOG_OPTIONS, SERIES_OPTIONS, dropZone, optionFields } from "./files.js";
import { topBar } from "./home.js";
import { noPlanYet } from "./publish.js";
import { reportFrame } from "./report-frame.js";

const POLL_MS = 400;
const FILES = {
  log: ["Heat log", "the furnaces' export", LOG_OPTIONS],
  meter: ["Meter export", "the site's load", SERIES_OPTIONS],
};
const STATES = { accepted: "in the plant", elsewhere: "set it in the order book" };

/** The two files, and the run that was last started on them. The server keeps both. */
async function pastPanel(name, result) {
  const kept = (await get("form", { name })) ?? {};
  const keep = keepForm(name, () => kept);

  function fileColumn(key) {
    const [[title, what, options], box] = [FILES[key], h("")];
    const set = (file) => ((kept[key] = file), keep(), draw());
    const draw = () =>
      fill(
        box,
        kept[key] && [
          h(
            "p",
            h("b", kept[key].id.split("/")[1]),
            " ",
            button("Remove", () => set(null), "link"),
          ),
          h(
            "details",
            h("summary", "How to read it"),
            optionFields(options, kept[key].options, keep),
          ),
        ],
      );
    draw();
    const take = async ([file]) => set({ id: await upload(file), options: {} });
    return h("section", dropZone(title, what, take), box);
  }

  async function follow() {
    const { run } = kept;
    const state = await get("past/state", { name: run });
    if (run !== kept.run || !result.isConnected) return;
    if (!state.running) return fill(result, ended(run, state, follow));
    if (!result.querySelector("progress"))
      fill(
        result,
        h(
          "section.search",
          h("h2", "Working…"),
          h("progress"),
          h("p.note"),
          button("Stop", () => post("past/stop", { name: run })),
        ),
      );
    const counted = state.of && `${state.done} of ${state.of} plans. `;
    result.querySelector("p").textContent = (counted || "") + (state.said ?? "Reading the files.");
    if (state.of) result.querySelector("progress").value = state.done / state.of;
    setTimeout(() => attempt(follow), POLL_MS);
  }

  async function start(asked) {
    if (!kept.log) throw refusal("Drop in the heat log first.");
    kept.run = (await post("past/start", { ...asked, log: kept.log, meter: kept.meter })).name;
    keep();
    await follow();
  }

  if (kept.run) setTimeout(() => attempt(follow));
  return { files: h(".columns", Object.keys(FILES).map(fileColumn)), start };
}

function ended(run, { stopped, error, page, files, figures }, redraw) {
  if (stopped)
    return notice(
      "",
      "It ended early. A backtest goes on from where it was if you start it again.",
    );
  if (error) return notice("bad", error);
  const downloads = files.map((file) => [file, file]);
  return [figures && learnt(run, figures, redraw), reportFrame(run, page, downloads)];
}

function learnt(run, figures, redraw) {
  const row = (figure, index) => {
    const shown = (value) =>
      value == null ? "–" : number(value, figure.key === "energy_factor" ? 3 : 1);
    const name = [figure.of, figure.label].filter(Boolean).join(": ");
    const accept = () => post("past/accept", { name: run, number: index }).then(redraw);
    const state = figure.changes.length > 0 && h("span.badge", STATES[figure.state]);
    const isOpen = figure.state === "open";
    return h(
      "tr",
      h("td", h("b", name), h("small", figure.remark)),
      h("td.num", shown(figure.plant)),
      h("td.num", figure.learnt ? shown(figure.value) : "cannot tell"),
      h("td.num", figure.plus_minus ? `± ${shown(figure.plus_minus)}` : ""),
      h(
        "td.num",
        isOpen ? button("Accept", accept, "", { "aria-label": `Accept ${name}` }) : state,
      ),
    );
  };
  const headings = [
    "Figure",
    ...["Was", "Learnt", "Give or take", ""].map((text) => h("th.num", text)),
  ];
  return h(
    "section",
    h("h2", "What the log says"),
    h(
      "p.note",
      "Accepting a figure writes the plant's file anew. The file as it was is kept in versions/_replaced.",
    ),
    table(headings, figures.map(row), "roomy"),
  );
}

export async function historyScreen(root, source) {
  const result = h("");
  const { files, start } = await pastPanel(`past/${source}`, result);
  const shift = select(
    [15, 30, 60, 120].map((minutes) => [minutes, `${minutes} min`]),
    30,
  );
  const seconds = select(
    [1, 4, 15].map((each) => [each, `${each} s`]),
    4,
  );
  const backtest = () =>
    start({ kind: "backtest", source, shift_min: shift.value, seconds: seconds.value });
  const learning = h(
    "section",
    h("h2", "Learn the plant's figures"),
    h(
      "p.note",
      `Fits the kWh a tonne, losses, times and slips of ${source} to the log. The meter adds the base load.`,
    ),
    button("Learn", () => start({ kind: "learn", source }), "primary"),
  );
  const testing = h(
    "section",
    h("h2", "What would planning have saved?"),
    h(
      "p.note",
      "Plans each logged day again, and sets that against the real bill. It needs both files.",
    ),
    h(
      ".row",
      field("Heats may move by", shift),
      field("Search for each day", seconds),
      button("Backtest", backtest, "primary"),
    ),
  );
  fill(root, topBar(), h("main", files, h(".columns", learning, testing), result));
}

export function reviewTab(day) {
  const [root, result] = [h("main"), h("")];
  if (!day.base) return fill(root, noPlanYet(day));
  attempt(async () => {
    const { files, start } = await pastPanel(`review/${day.name.source}/${day.name.date}`, result);
    const choices = day.history.versions.map(({ number, title }) => [
      number,
      `${number}: ${title.slice(0, 60)}`,
    ]);
    const version = select(choices, day.state.published ?? day.base);
    const review = () => start({ kind: "review", ...day.name, version: version.value });
    const asking = h(
      "section",
      h("h2", "The day as it was run"),
      h(
        "p.note",
        "Splits the difference from the planned bill by its causes. The meter's export is optional.",
      ),
      h(".row", field("Against version", version), button("Review", review, "primary")),
    );
    fill(root, files, asking, result);
  });
  return root;
}
