// @ts-check
// No meaning rests on red against green, nor on colour alone: widths and dashes differ too.
// style.css gives each variable a shade for the light and for the dark.

/** After Okabe and Ito, whose colours stay apart with colour blindness. */
export const CATEGORIES = [
  "#2f86d1",
  "#e69f00",
  "#009e73",
  "#cc79a7",
  "#56b4e9",
  "#d55e00",
  "#7d8896",
  "#a69c00",
];
export const [BLUE, ORANGE, , , , , GREY] = CATEGORIES;

export const PLAIN_LINK = { colour: "var(--link)", width: 1.8 };
export const IDLE = { colour: "var(--idle)", width: 1 };
export const DOWN = { label: "down", colour: "var(--ink)", width: 2.5, dash: "1 6" };
export const EXEMPT = { label: "exempt", colour: "var(--link)", width: 3, dash: "3 6" };
export const USED = { colour: "var(--accent)", width: 5 };
export const MORE = { colour: "var(--warm)", width: 5 };
export const LESS = { colour: "var(--accent)", width: 3, dash: "5 7" };
export const MARKED = { colour: "var(--mark)", radius: 8 };

export const BANDS = [
  { below: 0.25, label: "under 25%", colour: "var(--quiet)", width: 1.5 },
  { below: 0.5, label: "25–50%", colour: "var(--busy)", width: 2.5 },
  { below: 0.75, label: "50–75%", colour: "var(--busier)", width: 3.5 },
  { below: 1 + 1e-9, label: "75–100%", colour: "var(--warm)", width: 5 },
  { below: Infinity, label: "over 100%", colour: "var(--alarm)", width: 6, dash: "7 9" },
];

/** @param {number} utilization */
export const isOverloaded = (utilization) => bandOf(utilization).below === Infinity;

/** @param {number} utilization */
export const bandOf = (utilization) =>
  BANDS.find((band) => utilization < band.below) ?? BANDS[BANDS.length - 1];
