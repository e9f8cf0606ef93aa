// @ts-check
// An editable table. Rows that are copied from a spreadsheet can be pasted into any cell.
import { button, fault, fill, h } from "./dom.js";
import { numberField, textField } from "./fields.js";
import { pickerField } from "./pickers.js";
import { counted, titled } from "./units.js";

/**
 * @typedef {object} RecordColumn a number if it has a unit, a choice if it has choices, and otherwise text
 * @property {string} name
 * @property {string} label
 * @property {string} [unit]
 * @property {import("./pickers.js").Choices} [choices]
 * @property {string} [placeholder] what an empty cell means; without one, it must be filled
 */

const ROWS_AT_ONCE = 100;

/** @type {(column: RecordColumn, value: Fields[string]) => Field<unknown> & { input: HTMLInputElement }} */
function cellField({ label, unit, choices, placeholder }, value) {
  if (choices) return pickerField(label, choices, value);
  return unit == null ? textField(label, value, "") : numberField({ label, unit }, value, placeholder);
}

/** @type {(column: RecordColumn, text: string) => unknown} */
function pastedValue({ unit, choices }, text) {
  if (!text.trim()) return null;
  if (choices) return choices.idOf(text) ?? text;
  return unit == null || Number.isNaN(+text) ? text.trim() : +text;
}

/**
 * Fields of a record that have no column are kept as they are.
 * @param {object} options
 * @param {string} options.noun
 * @param {RecordColumn[]} options.columns
 * @param {Fields[]} options.records
 * @param {Fields} options.defaults of a new record
 * @param {() => void} [options.onChange]
 */
export function recordsField({ noun, columns, records: given, defaults, onChange }) {
  const records = given.map((record) => ({ ...record }));
  const [body, count] = [h("tbody"), h("span.muted")];
  const status = h("div");
  let shownCount = ROWS_AT_ONCE;

  /** @param {Fields} fields */
  function append(fields) {
    const taken = new Set(records.map((record) => record.id));
    let number = records.length + 1;
    while (taken.has(`${noun} ${number}`)) number++;
    records.push({ id: `${noun} ${number}`, ...defaults, ...fields });
  }

  /** @type {(event: ClipboardEvent, row: number, first: number) => void} */
  function paste(event, row, first) {
    const text = event.clipboardData?.getData("text").replace(/[\r\n]+$/, "") ?? "";
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    const lines = text.split(/\r?\n/).map((line) => line.split("\t"));
    const room = columns.length - first;
    const isTooWide = lines.some((cells) => cells.slice(room).some((cell) => cell.trim()));
    const refusal = `Nothing was pasted: from that cell on, there is room for only ${counted(room, "column")}.`;
    fill(status, isTooWide && fault(refusal));
    if (isTooWide) return;
    for (const [down, cells] of lines.entries()) {
      if (row + down >= records.length) append({});
      for (const [across, cell] of cells.slice(0, room).entries()) {
        records[row + down][columns[first + across].name] = pastedValue(columns[first + across], cell);
      }
    }
    changed();
  }

  /** @type {(record: Fields, row: number) => HTMLElement} */
  function line(record, row) {
    const cells = columns.map((column, place) => {
      const { input, read } = cellField(column, record[column.name]);
      input.ariaLabel = `${column.label} of ${noun} ${row + 1}`;
      input.required = !column.placeholder;
      input.onpaste = (event) => paste(event, row, place);
      input.oninput = () => {
        record[column.name] = read();
        if (column.choices) onChange?.();
      };
      return h("td", input);
    });
    const remove = () => {
      records.splice(row, 1);
      changed();
      add.focus({ preventScroll: true });
    };
    return h("tr", cells, h("td", button("×", remove, { "aria-label": `Remove ${noun} ${row + 1}` })));
  }

  function redraw() {
    fill(body, records.slice(0, shownCount).map(line));
    fill(count, counted(records.length, noun));
    more.hidden = records.length <= shownCount;
  }

  function changed() {
    redraw();
    onChange?.();
  }

  /** @param {Fields} fields */
  function addRecord(fields) {
    append(fields);
    shownCount = Math.max(shownCount, records.length);
    changed();
    list.scrollTop = list.scrollHeight;
  }

  const add = button(`Add a ${noun}`, () => {
    addRecord({});
    body.lastElementChild?.querySelector("input")?.focus();
  });
  const more = button("Show more", () => {
    shownCount += ROWS_AT_ONCE;
    redraw();
  });
  const heads = columns.map(({ label, unit = "" }) => h("th", titled({ label, unit })));
  const list = h("div.scroll.records", h("table", h("thead", h("tr", heads, h("td"))), body));
  redraw();
  return Object.assign(h("div.stack", list, status, h("div.row", add, more, count)), {
    read: () => records,
    addRecord,
  });
}
