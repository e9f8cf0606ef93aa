// A table that sorts by any column. A column is { title, value(row), show(row)?, isNumber? }.
import { h } from "./dom.js";
import { number, titled } from "./units.js";

export const textColumn = (title, value, show) => ({ title, value, show });
export const numberColumn = (measure, value) => ({
  title: titled(measure),
  value: (row) => value(row) ?? Infinity,
  show: (row) => number(measure, value(row)),
  isNumber: true,
});
export const largest = (rows, value, count = 6) =>
  rows.toSorted((a, b) => (value(b) ?? 1e300) - (value(a) ?? 1e300)).slice(0, count);

export function table(columns, rows, isChosen = () => false) {
  const body = h("tbody");
  const cell = (tag, column, content) => h(`${tag}${column.isNumber ? ".number" : ""}`, content);
  let order = () => 0;
  const heads = columns.map((column) => {
    const onclick = () => {
      const sign = head.ariaSort === "ascending" ? -1 : 1;
      heads.forEach((other) => other.removeAttribute("aria-sort"));
      head.ariaSort = sign > 0 ? "ascending" : "descending";
      order = (a, b) => sign * ((column.value(a) > column.value(b)) - (column.value(a) < column.value(b)));
      element.show(rows);
    };
    const head = cell("th", column, column.value ? h("button", { onclick }, column.title) : column.title);
    return head;
  });
  const element = h("div.scroll", h("table", h("thead", h("tr", heads)), body));
  element.show = (shown) => {
    rows = shown;
    const line = (row) => columns.map((column) => cell("td", column, (column.show ?? column.value)(row)));
    body.replaceChildren(...rows.toSorted(order).map((row) => h(isChosen(row) ? "tr.chosen" : "tr", line(row))));
  };
  element.show(rows);
  return element;
}
