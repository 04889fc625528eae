// The day's one draft. The server keeps it, and this tab sends it every keystroke.

import { post } from "./api.js";
import { toast } from "./dom.js";

const TAB = Math.random().toString(36).slice(2);
const PAUSE_MS = 200;

export class Draft {
  edits = {};
  undo = null; // what an undo would take back
  revision = -1;
  #seen = -1;
  #sent = Promise.resolve();
  #unsaved = false;
  #sending = 0;

  constructor(day) {
    this.day = day;
    addEventListener("pagehide", () => this.#unsaved && this.#post());
  }

  get isEdited() {
    return Object.keys(this.edits).length > 0;
  }

  /** Take the server's if it has changed elsewhere, or send what it has not yet got. */
  async follow(revision, base) {
    if (this.#unsaved) return void this.save().catch(() => {});
    if (this.#sending || (revision <= this.revision && base === this.base)) return;
    const had = this.revision;
    const kept = await this.day.get("draft");
    if (this.#unsaved || had !== this.revision) return;
    Object.assign(this, { edits: kept.draft, base: kept.base, undo: kept.undo });
    this.revision = this.#seen = kept.revision;
    this.day.dispatchEvent(new Event("draft"));
  }

  /** A change of null takes that edit away. */
  change(changes) {
    const edits = Object.entries({ ...this.edits, ...changes });
    this.edits = Object.fromEntries(edits.filter(([, value]) => value != null));
    this.#unsaved = true;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.save().catch(() => {}), PAUSE_MS);
  }

  /** Other edits in place of these, which an undo brings back. */
  async replace(edits, undoAs) {
    await this.save();
    this.edits = {};
    this.change(edits);
    await this.save(undoAs);
  }

  save(undoAs) {
    clearTimeout(this.timer);
    if (this.#unsaved) this.#sent = this.#post(undoAs);
    return this.#sent;
  }

  async #post(undoAs = "") {
    const { day, base, edits: draft } = this;
    const saving = { day: day.name, base, draft, tab: TAB, seen: this.#seen, undo_as: undoAs };
    [this.#unsaved, this.#sending] = [false, this.#sending + 1];
    try {
      const kept = await post("draft", { ...saving, revision: ++this.revision });
      this.#seen = Math.max(this.#seen, kept.revision);
      this.undo = kept.undo;
    } catch (error) {
      this.#sent = Promise.resolve();
      if (error.status === 409) this.revision = -1;
      else this.#unsaved = true; // the next poll that is answered sends it again
      if (error.status) toast(error.message, "bad");
      throw error;
    } finally {
      this.#sending--;
    }
  }
}

/** Has the server keep what is typed in a screen's form, for `get("form", {name})`. */
export function keepForm(name, typed) {
  const send = () => {
    const sent = JSON.stringify(typed());
    const next = () => post("form", { name, typed: JSON.parse(sent) }).catch(() => {});
    return (last = last.then(next));
  };
  let last = Promise.resolve();
  return send;
}
