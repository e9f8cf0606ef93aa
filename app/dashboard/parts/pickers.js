// @ts-check
// Fields that search a long list as one types. Options are pairs of id and name; either may be typed.
import { button, fill, h } from "./dom.js";
import { labelled } from "./fields.js";

let listCount = 0;

/**
 * What any number of pickers can share. Its `element` must be on the page.
 * @param {[string, string][]} options
 */
export function choicesOf(options) {
  const element = h(
    "datalist",
    { id: `choices-${listCount++}` },
    options.map(([id, name]) => h("option", { value: name }, name.includes(id) ? null : id)),
  );
  const exact = new Map([
    ...options.map(([id]) => /** @type {[string, string]} */ ([id, id])),
    ...options.map(([id, name]) => /** @type {[string, string]} */ ([name, id])),
  ]);
  const inAnyCase = new Map([...exact].map(([text, id]) => [text.toLowerCase(), id]));
  const names = new Map(options);
  return {
    element,
    idOf: (/** @type {string} */ text) => exact.get(text) ?? inAnyCase.get(text.trim().toLowerCase()) ?? null,
    nameOf: (/** @type {string} */ id) => names.get(id) ?? id,
  };
}

/** @typedef {ReturnType<typeof choicesOf>} Choices */

/**
 * @param {string} label
 * @param {Choices} choices
 * @param {string | null} [chosen]
 */
export function pickerField(label, choices, chosen) {
  const input = h("input", { list: choices.element.id, placeholder: "Type to search", autocomplete: "off" });
  const read = () => choices.idOf(input.value);
  const check = () =>
    input.setCustomValidity(input.value && read() === null ? "Choose one from the list." : "");
  const write = (/** @type {string | null | undefined} */ id) => {
    input.value = id == null ? "" : choices.nameOf(id);
    check();
  };
  input.addEventListener("input", check);
  write(chosen);
  return Object.assign(labelled(label, input, read), { write });
}

/**
 * @param {string} label
 * @param {Choices} choices
 * @param {string[]} first
 * @param {() => void} onChange
 * @param {boolean} isRequired whether at least one must be chosen
 */
export function severalField(label, choices, first, onChange, isRequired = true) {
  const [chosen, chips, picker] = [new Set(first), h("div.row.chips"), pickerField(label, choices)];

  function redraw() {
    const chip = (/** @type {string} */ id) =>
      button(
        `${choices.nameOf(id)} ×`,
        () => {
          toggle(id);
          picker.input.focus();
        },
        { "aria-label": `Remove ${choices.nameOf(id)}` },
      );
    fill(chips, [...chosen].map(chip));
    picker.input.required = isRequired && chosen.size === 0;
  }

  /** @param {string} id */
  function toggle(id) {
    if (!chosen.delete(id)) chosen.add(id);
    redraw();
    onChange();
  }

  function take() {
    const id = picker.read();
    if (id === null) return;
    picker.write(null);
    if (!chosen.has(id)) toggle(id);
  }

  picker.input.onchange = take;
  picker.input.onkeydown = (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault(); // it adds one, and does not send the form
    take();
  };
  redraw();
  return Object.assign(h("div.stack", picker, chips), { read: () => [...chosen], toggle });
}
