// Building elements. Strings become text nodes, never markup: that keeps names from users' files inert.

function fill(element, classes, content) {
  const isAttributes = content[0]?.constructor === Object;
  for (const [name, value] of Object.entries(isAttributes ? content.shift() : {})) {
    if (name.startsWith("on")) element[name] = value;
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.classList.add(...classes.filter(Boolean));
  for (const child of content.flat(3)) if (child != null && child !== false) element.append(child);
  return element;
}

/** h("button.primary", { onclick }, "Start") */
export function h(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  return fill(document.createElement(tag), classes, content);
}

export function svg(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), classes, content);
}

export function showError(message) {
  Object.assign(document.getElementById("error"), { textContent: message, hidden: !message });
}

export const card = (title, ...content) => h("section.card", h("h2", title), content);
export const badge = (status) => h(`span.badge.${status}`, status);
export const warningList = (warnings) => warnings.length > 0 && h("ul.warnings", warnings.map((text) => h("li", text)));
export const when = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
