// The plant's clock, wherever the browser is. Instants are epoch seconds.

const DAY_S = 86400;
const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/** From 2026-03-03 to Tue 3 Mar. */
export function dateText(iso, withYear = false) {
  const date = new Date(`${iso}T00:00Z`);
  const text = `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
  return withYear ? `${text} ${date.getUTCFullYear()}` : text;
}

export function duration(seconds) {
  if (seconds < 60) return `${Math.ceil(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60
    ? `${minutes} min`
    : `${Math.floor(minutes / 60)} h ${String(minutes % 60).padStart(2, "0")} min`;
}

export class Clock {
  /** `fromS` to `toS` is the span whose times need no date if they all share one. */
  constructor(timeZone, fromS = 0, toS = fromS + 1) {
    this.format = new Intl.DateTimeFormat("sv-SE", {
      timeZone,
      dateStyle: "short",
      timeStyle: "medium",
    });
    this.onlyDate = this.date(fromS) === this.date(toS - 1) && this.date(fromS);
  }

  wall = (atS) => this.format.format(atS * 1000);
  date = (atS) => this.wall(atS).slice(0, 10);
  time = (atS) => this.wall(atS).slice(11, 16);

  when(atS) {
    const shown = this.instants(this.date(atS), this.time(atS));
    const which = shown.length > 1 ? (atS < shown[1] ? " (1st)" : " (2nd)") : "";
    const date = this.date(atS) === this.onlyDate ? "" : `${dateText(this.date(atS))} `;
    return `${date}${this.time(atS)}${which}`;
  }

  /** When the clock shows this: never or twice on the nights that it changes. */
  instants(date, time) {
    const wallS = Date.parse(`${date}T${time}Z`) / 1000;
    const offsetS = (atS) => Date.parse(`${this.wall(atS).replace(" ", "T")}Z`) / 1000 - atS;
    const guesses = new Set([wallS - DAY_S, wallS + DAY_S].map((nearS) => wallS - offsetS(nearS)));
    return [...guesses].filter((atS) => atS + offsetS(atS) === wallS).sort();
  }

  dates(fromS, toS) {
    const found = new Set();
    for (let atS = fromS; atS < toS; atS += DAY_S / 2) found.add(this.date(atS));
    return [...found.add(this.date(toS))];
  }
}
