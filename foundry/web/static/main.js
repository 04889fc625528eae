// Which screen the address names: #/ for the days, #/assess, #/plant/SCENARIO,
// #/past/SCENARIO or #/day/SCENARIO/DATE/TAB.

import { assessScreen } from "./assess.js";
import { dayScreen } from "./day-screen.js";
import { fill, h, notice } from "./dom.js";
import { historyScreen } from "./history.js";
import { homeScreen, topBar } from "./home.js";
import { plantScreen } from "./plant.js";
import { showTips } from "./tip.js";

const app = document.getElementById("app");
let shown = {};

async function route() {
  const root = h("");
  try {
    const [screen, source, date, tab] = location.hash.split("/").slice(1).map(decodeURIComponent);
    if (screen === "day" && shown.source === source && shown.date === date)
      return shown.showTab(tab);
    shown.close?.();
    shown = {};
    document.getElementById("toast").hidden = true;
    for (const open of document.querySelectorAll("dialog")) open.close();
    fill(app, root);
    scrollTo(0, 0);
    document.title = "Foundry";
    if (screen === "assess") return await assessScreen(root);
    if (screen === "plant") return await plantScreen(root, source ?? "");
    if (screen === "past") return await historyScreen(root, source);
    if (screen !== "day") return await homeScreen(root);
    shown = { source, date, ...dayScreen(root, { source, date }, tab) };
    await shown.opened;
  } catch (error) {
    fill(root, topBar(), h("main", notice("bad", error.message)));
    if (!error.forTheUser) reportError(error);
  }
}

// The cookie has the key now, and an address on the screen or in a bookmark need not.
history.replaceState(null, "", `/${location.hash}`);
// A file that misses its target would take the page's place.
for (const kind of ["dragover", "drop"]) addEventListener(kind, (event) => event.preventDefault());
addEventListener("hashchange", route);
showTips();
route();
