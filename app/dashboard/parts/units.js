// A measure is { label, unit, factor }: what a number means, and how it is shown.

const digits = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });

export const percent = (label) => ({ label, unit: "%", factor: 100 });
export const ms = (label) => ({ label, unit: "ms" });
export const mbps = (label) => ({ label, unit: "Mbit/s" });
export const plain = (label, unit = "") => ({ label, unit });

export const scaled = (measure, value) => value * (measure.factor ?? 1);
export const titled = ({ label, unit }) => (unit ? `${label} (${unit})` : label);

export function number(measure, value) {
  if (value == null) return "undefined";
  const shown = scaled(measure, value);
  return (Math.abs(shown) >= 1000 ? whole : digits).format(shown);
}

export const withUnit = (measure, value) => `${number(measure, value)} ${value == null ? "" : measure.unit}`.trim();
