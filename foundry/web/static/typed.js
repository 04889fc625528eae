// Times and numbers as a planner types them, written as a scenario has them.

/** 14:10 for 14:10, 14.10 or 1410, and 14:00 for 14; null if it is no time of day. */
export function typedTime(text) {
  const [, hours, minutes = "00"] = text.trim().match(/^(\d\d?)[:.,h ]?(\d\d)?$/) ?? [];
  if (!(hours < 24 && minutes < 60) && `${hours}:${minutes}` !== "24:00") return null;
  return `${hours.padStart(2, "0")}:${minutes}`;
}

/** 2.5 for 2,5. A comma before three digits may mark thousands, so that is left to be refused. */
export const typedNumber = (text) => text.trim().replace(/^(\d+),(\d\d?)$/, "$1.$2");
