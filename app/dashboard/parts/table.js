// @ts-check
// A table that sorts by any column. A long one shows its first rows, and more on request.
import { button, fill, h, keepingFocus } from "./dom.js";
import { counted, number, titled } from "./units.js";

const ROWS_AT_ONCE = 200;
const SEARCHABLE_FROM = 10; // rows
const CONTROLS = "a, button";

/**
 * @template Row
 * @param {string} title
 * @param {(row: Row) => string | number} value
 * @param {(row: Row) => Content} [show]
 * @returns {Column<Row>}
 */
export const textColumn = (title, value, show) => ({ title, value, show });

/**
 * @template Row
 * @param {Measure} measure
 * @param {(row: Row) => number | null | undefined} value
 * @returns {Column<Row>}
 */
export const numberColumn = (measure, value) => ({
  title: titled(measure),
  value: (row) => value(row) ?? Infinity,
  show: (row) => number(measure, value(row)),
  isNumber: true,
});

/**
 * @template Row
 * @param {Row[]} rows
 * @param {(row: Row) => number | null} value an undefined one counts as the largest
 */
export const largest = (rows, value, count = 6) =>
  rows.toSorted((a, b) => (value(b) ?? Number.MAX_VALUE) - (value(a) ?? Number.MAX_VALUE)).slice(0, count);

/**
 * Tab stops at one row only, so that a long table is quickly passed.
 * @param {HTMLElement} body
 * @param {Element | null} row
 */
function makeTabStop(body, row) {
  for (const control of body.querySelectorAll(CONTROLS)) {
    control.setAttribute("tabindex", row?.contains(control) ? "0" : "-1");
  }
}

/** @param {KeyboardEvent} event */
function moveByArrows(event) {
  const row = document.activeElement?.closest("tr");
  const next = { ArrowUp: row?.previousElementSibling, ArrowDown: row?.nextElementSibling }[event.key];
  const place = [...(row?.querySelectorAll(CONTROLS) ?? [])].findIndex((control) =>
    control.matches(":focus"),
  );
  const target = next?.querySelectorAll(CONTROLS)[place];
  if (!(target instanceof HTMLElement)) return;
  event.preventDefault();
  target.focus();
}

/**
 * @template Row
 * @param {Column<Row>[]} columns
 * @param {Row[]} firstRows
 * @param {(row: Row) => boolean} isChosen
 * @param {number} firstCount how many rows to show until more are asked for
 */
export function table(columns, firstRows, isChosen = () => false, firstCount = ROWS_AT_ONCE) {
  const [body, more] = [h("tbody", { onkeydown: moveByArrows }), h("div.row.more")];
  body.addEventListener("focusin", () => makeTabStop(body, body.querySelector("tr:focus-within")));
  let [rows, shownCount] = [firstRows, firstCount];
  /** @type {(a: Row, b: Row) => number} */
  let order = () => 0;

  const heads = columns.map(({ title, value, isNumber }) => {
    const sort = () => {
      const sign = head.ariaSort === "ascending" ? -1 : 1;
      for (const other of heads) other.removeAttribute("aria-sort");
      head.ariaSort = sign > 0 ? "ascending" : "descending";
      if (value) order = (a, b) => sign * (Number(value(a) > value(b)) - Number(value(a) < value(b)));
      show(rows);
    };
    const head = h("th", { class: isNumber && "number" }, value ? button(title, sort) : title);
    return head;
  });

  /** @param {Row[]} next */
  function show(next) {
    rows = next;
    const sorted = rows.toSorted(order);
    shownCount = Math.max(shownCount, sorted.findIndex(isChosen) + 1);
    const cells = (/** @type {Row} */ row) =>
      columns.map((column) =>
        h("td", { class: column.isNumber && "number" }, (column.show ?? column.value)?.(row)),
      );
    const showMore = () => {
      shownCount += ROWS_AT_ONCE;
      show(rows);
    };
    keepingFocus(element, () => {
      fill(
        body,
        sorted.slice(0, shownCount).map((row) => h("tr", { class: isChosen(row) && "chosen" }, cells(row))),
      );
      makeTabStop(body, body.querySelector("tr.chosen") ?? body.firstElementChild);
      fill(
        more,
        rows.length > shownCount && [
          h("span.muted", `The first ${shownCount} of ${counted(rows.length, "row")}`),
          button("Show more", showMore),
        ],
      );
    });
  }

  const element = h("div.scroll", h("table", h("thead", h("tr", heads)), body), more);
  show(rows);
  return Object.assign(element, { show });
}

/**
 * With every row, however many.
 * @template Row
 * @param {Column<Row>[]} columns
 * @param {Row[]} rows
 */
export const wholeTable = (columns, rows) => table(columns, rows, undefined, Infinity);

/**
 * With a box that keeps only the rows that hold some text, if there are many.
 * @template Row
 * @param {string} label
 * @param {Column<Row>[]} columns
 * @param {Row[]} rows
 */
export function searchableTable(label, columns, rows) {
  const list = table(columns, rows);
  const input = h("input", { type: "search", placeholder: label, "aria-label": label });
  input.oninput = () => {
    const wanted = input.value.trim().toLowerCase();
    const holdsIt = (/** @type {Row} */ row) =>
      columns.some(({ value, isNumber }) => !isNumber && `${value?.(row)}`.toLowerCase().includes(wanted));
    list.show(rows.filter(holdsIt));
  };
  return [rows.length >= SEARCHABLE_FROM && input, list];
}
