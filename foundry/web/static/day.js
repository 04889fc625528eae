// One day as this tab knows it. It fires "plan" when what is shown changes, "state" at each poll,
// "draft" when the server's draft has changed elsewhere, and "asked" once it has started a search.

import { get, post } from "./api.js";
import { Clock } from "./clock.js";
import { Draft } from "./draft.js";
import { dayAddress } from "./home.js";

const POLL_MS = 1500;
const SEARCH_POLL_MS = 150;

export class Day extends EventTarget {
  base = null; // the version on the screen
  proposal = null;
  polling = Promise.resolve();
  draft = new Draft(this);

  constructor(name) {
    super();
    this.name = name;
  }

  /** What this tab remembers of the day across a reload. */
  recall = (key) => JSON.parse(sessionStorage.getItem(JSON.stringify([this.name, key])));
  remember(key, value) {
    try {
      sessionStorage.setItem(JSON.stringify([this.name, key]), JSON.stringify(value));
    } catch {
      // Too large to keep: it then lasts until a reload.
    }
  }

  get = (path, query) => get(path, { ...this.name, ...query });
  get isStale() {
    return this.state.latest !== this.base;
  }
  /** A search that only tries to better the proposal gives way to whatever the planner does. */
  get isBusy() {
    return Boolean(this.state.search && !this.state.search.improving);
  }
  get hasUnplannedEdits() {
    const { edited, proposed } = this.state.draft;
    return edited && !proposed && !this.isBusy;
  }
  get clockS() {
    return Date.now() / 1000 + this.skewS;
  }
  get isToday() {
    return this.plan.start_s <= this.clockS && this.clockS < this.plan.end_s;
  }
  get handS() {
    return this.recall("now");
  }
  /** The plant's clock on the day itself, unless it is set by hand; never before the last replan. */
  get nowS() {
    const wantedS = this.handS ?? (this.isToday ? Math.floor(this.clockS / 60) * 60 : 0);
    return Math.max(wantedS, this.earliestNowS);
  }
  get earliestNowS() {
    return Math.max(
      this.basePlan.start_s,
      this.basePlan.replanned_s ?? 0,
      this.plan.replanned_s ?? 0,
    );
  }

  setNow(atS) {
    this.remember("now", atS);
    this.dispatchEvent(new Event("state"));
  }

  /** Another tab's version is taken only if asked for: until then this one is told that it is stale. */
  refresh(takeLatest = false) {
    const next = this.polling.then(() => this.#poll(takeLatest));
    this.polling = next.catch(() => {});
    return next;
  }

  async #poll(takeLatest) {
    clearTimeout(this.timer);
    try {
      const state = await this.get("state");
      const base = takeLatest || !this.base ? state.latest : this.base;
      const proposal = base === state.latest ? state.proposal : null;
      const changed = base !== this.base || proposal !== this.proposal;
      const loading = changed && this.#load(base, proposal);
      await Promise.all([loading, this.draft.follow(state.draft.revision, state.latest)]);
      Object.assign(this, { state, skewS: state.clock_s - Date.now() / 1000, lost: null });
      if (changed) this.dispatchEvent(new Event("plan"));
    } catch (error) {
      if (!this.state || !error.forTheUser) throw error;
      this.lost = error.status === 409 ? null : error.message;
    } finally {
      const waitMs = this.state?.search && !this.lost ? SEARCH_POLL_MS : POLL_MS;
      if (this.state && !this.closed) this.timer = setTimeout(() => this.refresh(), waitMs);
    }
    if (!this.closed) this.dispatchEvent(new Event("state"));
  }

  async #load(base, proposal) {
    const same = base === this.base;
    const [history, basePlan, proposed, comparison] = await Promise.all([
      same ? this.history : this.get("history"),
      same ? this.basePlan : base ? this.get("plan", { plan: base }) : null,
      proposal && this.get("plan", { plan: proposal }),
      proposal && this.get("comparison", { old: base, new: proposal }),
    ]);
    Object.assign(this, {
      base,
      proposal,
      history,
      basePlan,
      comparison,
      plan: proposed || basePlan,
    });
    if (this.plan)
      this.clock = new Clock(this.plan.zone, this.plan.start_s, this.plan.horizon_end_s);
  }

  ask(path, more) {
    const { name: day, base, proposal } = this;
    return post(path, { day, base, proposal, search: this.state?.search?.id ?? "", ...more });
  }

  async act(path, more) {
    let done = false;
    try {
      await this.ask(path, more);
      done = true;
    } finally {
      await this.refresh(done && ["accept", "undo", "restore"].includes(path));
    }
  }

  /** Once something has happened since that version, the answer is a proposal. */
  async goBack(path, more) {
    await this.act(path, { now_s: this.nowS, ...more });
    if (this.state.search || this.proposal) location.hash = dayAddress(this.name, "plan");
  }

  /** `withDraft` plans the jobs and prices as their tab shows them. */
  async search(asked, withDraft = false) {
    if (withDraft) await this.draft.save();
    const request = {
      day: this.name,
      base: this.base,
      now_s: this.plan ? this.nowS : null,
      ...asked,
    };
    await this.act("search", { request, revision: withDraft ? this.draft.revision : null });
    this.dispatchEvent(new Event("asked"));
  }

  close() {
    this.draft.save().catch(() => {});
    this.closed = true;
    clearTimeout(this.timer);
  }
}
