// @ts-check
// Building elements. Strings become text nodes, never markup: that keeps names from users' files inert.

/**
 * @param {Element} element
 * @param {Content} content
 */
function append(element, content) {
  if (Array.isArray(content)) for (const child of content) append(element, child);
  else if (content != null && content !== false)
    element.append(content instanceof Node ? content : `${content}`);
}

/**
 * Replaces an element's content.
 * @param {Element} element
 * @param {...Content} content
 */
export function fill(element, ...content) {
  element.replaceChildren();
  append(element, content);
}

/**
 * @param {Element} element
 * @param {string[]} classes
 * @param {(Attributes | Content)[]} content
 */
function build(element, classes, content) {
  const attributes = content[0]?.constructor === Object ? content.shift() : {};
  for (const [name, value] of Object.entries(attributes || {})) {
    if (name.startsWith("on")) Object.assign(element, { [name]: value });
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  for (const name of classes) if (name) element.classList.add(name);
  append(element, /** @type {Content} */ (content));
  return element;
}

/**
 * h("button.primary", { onclick }, "Start")
 * @template {string} Selector
 * @param {Selector} selector
 * @param {...(Attributes | Content)} content
 */
export function h(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  return /** @type {Built<Selector>} */ (build(document.createElement(tag), classes, content));
}

/**
 * @param {string} selector
 * @param {...(Attributes | Content)} content
 */
export function svg(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  return /** @type {SVGElement} */ (build(element, classes, content));
}

/** @param {string} selector of something that index.html has */
export const find = (selector) => /** @type {HTMLElement} */ (document.querySelector(selector));

/** @param {string | null} message */
export function showError(message) {
  const dismiss = button("Dismiss", () => showError(null));
  fill(find("#error"), message && [h("span.grow", message), dismiss]);
  find("#error").hidden = !message;
}

/**
 * @param {Content} label
 * @param {() => unknown} onclick
 * @param {Attributes} attributes
 */
export const button = (label, onclick, attributes = {}) =>
  h("button", { type: "button", onclick: () => onclick(), ...attributes }, label);

/**
 * For work that can take seconds. The button is dimmed until that is done.
 * @param {Content} label
 * @param {() => Promise<unknown>} work
 */
export function slowButton(label, work) {
  const element = button(label, async () => {
    element.ariaBusy = "true";
    try {
      await work();
    } finally {
      element.ariaBusy = "false";
    }
  });
  return element;
}

/**
 * A cell of a table that shows something on the map.
 * @param {Content} label
 * @param {() => unknown} onclick
 */
export const action = (label, onclick) => button(label, onclick, { class: "action" });

/**
 * @param {Content} title
 * @param {...Content} content
 */
export const card = (title, ...content) => h("section.card", h("h2", title), content);

/** @param {[string, Content, Content?][]} items each a label, a value, and a remark */
export const figures = (items) =>
  h(
    "dl.figures",
    items.map(([label, value, remark]) =>
      h("div", h("dt", label), h("dd", h("b", value), remark && h("div.muted", remark))),
    ),
  );

/** @param {string} status */
export const badge = (status) => h(`span.badge.${status}`, status);

/** @param {string[]} warnings */
export const warningList = (warnings) =>
  warnings.length > 0 &&
  h(
    "ul.warnings",
    warnings.map((text) => h("li", text)),
  );

/** @param {unknown} error */
export const fault = (error) =>
  h("p.alarm", { role: "alert" }, error instanceof Error ? error.message : `${error}`);

/** @param {string} text */
export const waiting = (text) => h("p.muted.waiting", { role: "status" }, text);

/** @param {string} time */
export const when = (time) =>
  new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/**
 * Redraws part of a page, and keeps the focus on the button that had it.
 * @param {Element} element
 * @param {() => void} redraw
 */
export function keepingFocus(element, redraw) {
  const nameOf = (/** @type {Element | null} */ item) => item?.ariaLabel ?? item?.textContent;
  const focused = element.contains(document.activeElement) && nameOf(document.activeElement);
  redraw();
  if (!focused || element.contains(document.activeElement)) return;
  [...element.querySelectorAll("button")]
    .find((item) => nameOf(item) === focused)
    ?.focus({ preventScroll: true });
}
