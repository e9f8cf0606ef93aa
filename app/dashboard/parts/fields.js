// Form fields. Each is a labelled element with a `read()` that gives its value as the API wants it.
import { h } from "./dom.js";
import { scaled, titled } from "./units.js";

const labelled = (label, input, read) => Object.assign(h("label", label, input), { input, read });

export function numberField(measure, value, placeholder) {
  const shown = value == null ? null : +scaled(measure, value).toPrecision(12);
  const input = h("input", { type: "number", min: 0, step: "any", value: shown, placeholder, required: !placeholder });
  return labelled(titled(measure), input, () => (input.value === "" ? null : input.value / (measure.factor ?? 1)));
}

export function textField(label, value) {
  const input = h("input", { value, placeholder: "optional" });
  return labelled(label, input, () => input.value || null);
}

/** `options` are pairs of value and label. If `chosen` is a list, several may be chosen. */
export function choiceField(label, options, chosen) {
  const multiple = Array.isArray(chosen);
  const option = ([value, text]) => h("option", { value, selected: [chosen].flat().includes(value) }, text);
  const input = h("select", { multiple, size: multiple && 6, required: multiple }, options.map(option));
  return labelled(label, input, () => (multiple ? [...input.selectedOptions].map(({ value }) => value) : input.value));
}

export function checklist(label, options, chosen) {
  const boxes = options.map(([value]) => h("input", { type: "checkbox", value, checked: chosen.includes(value) }));
  const items = options.map(([, text], place) => h("label.inline", boxes[place], text));
  const read = () => boxes.filter((box) => box.checked).map((box) => box.value);
  return Object.assign(h("fieldset", h("legend", label), h("div.row", items)), { read });
}

/** A line for each record, as pasted from a spreadsheet. The first two columns are ids; the rest are numbers. */
export function recordsField(label, columns, records) {
  const text = records.map((record) => columns.map((column) => record[column] ?? "").join(", ").replace(/[, ]+$/, ""));
  const input = h("textarea", { rows: 5, required: true, spellcheck: "false" }, text.join("\n"));
  const value = (cell, place) => (place < 2 || Number.isNaN(+cell) ? cell : +cell); // the API names a bad cell
  const record = (line) => {
    const cells = line.split(line.includes("\t") ? "\t" : ",").map((cell) => cell.trim());
    return Object.fromEntries(cells.flatMap((cell, place) => (cell ? [[columns[place] ?? "extra", value(cell, place)]] : [])));
  };
  const read = () => input.value.split("\n").filter((line) => line.trim()).map(record);
  return labelled(`${label}: ${columns.join(", ")}`, input, read);
}

export const nodeOptions = (network) => network.nodes.map(({ id, name }) => [id, name && name !== id ? `${name} (${id})` : id]);
export const readAll = (fields) => Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, field.read()]));
