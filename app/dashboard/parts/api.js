// @ts-check
// The public API. The dashboard uses nothing else.
import { withQuery } from "./address.js";
import { h, slowButton } from "./dom.js";
import { currentKey, renewKey } from "./key.js";

const REVOKE_AFTER_MS = 10_000;

/** One that may pass if one waits. */
export class AwayError extends Error {}

/**
 * @param {string} path
 * @param {RequestInit} options
 */
export async function request(path, options = {}) {
  for (;;) {
    const key = currentKey();
    const reply = await fetch(`v1/${path}`, {
      ...options,
      headers: key ? { Authorization: `Bearer ${key}` } : {},
    }).catch((error) => {
      throw error.name === "AbortError" ? error : new AwayError("The service does not answer.");
    });
    if (reply.ok) return reply;
    const { detail = reply.statusText } = await reply.json().catch(() => ({}));
    const wantsKey = reply.status === 401 || (reply.status === 403 && key);
    if (!wantsKey) throw new (reply.status > 500 ? AwayError : Error)(detail);
    if (!(await renewKey(key, reply.status)))
      throw new Error(reply.status === 401 ? "This needs an API key." : detail);
  }
}

/**
 * @param {string} path
 * @param {AbortSignal} [signal]
 */
export const get = async (path, signal) => (await request(path, { signal })).json();

/**
 * @param {string} path
 * @param {object} content
 * @param {AbortSignal} [signal]
 */
export async function post(path, content = {}, signal = undefined) {
  const body = content instanceof FormData ? content : JSON.stringify(content);
  return (await request(path, { method: "POST", body, signal })).json();
}

/** @type {(path: string, changes: object) => Promise<Response>} */
export const patch = (path, changes) => request(path, { method: "PATCH", body: JSON.stringify(changes) });

/**
 * @param {string} path
 * @param {AbortSignal} [signal]
 * @param {import("./address.js").Query} [filters]
 */
export async function getAll(path, signal, filters) {
  const items = [];
  for (;;) {
    const page = await get(withQuery(path, { ...filters, limit: 1000, offset: items.length }), signal);
    items.push(...page.items);
    if (items.length >= page.total || !page.items.length) return items;
  }
}

/**
 * @param {string} path
 * @param {Iterable<File>} files
 * @param {Fields} fields
 */
export function upload(path, files, fields = {}) {
  const form = new FormData();
  for (const file of files) form.append("file", file);
  for (const [name, value] of Object.entries(fields)) if (value) form.append(name, value);
  return post(path, form);
}

/**
 * @param {Blob} content
 * @param {string} filename
 */
export function save(content, filename) {
  const href = URL.createObjectURL(content);
  h("a", { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), REVOKE_AFTER_MS);
}

/**
 * A plain link could not carry the key.
 * @param {string} label
 * @param {string} path
 * @param {string} filename
 */
export const downloadButton = (label, path, filename) =>
  slowButton(label, async () => save(await (await request(path)).blob(), filename));

/**
 * Server-sent events, read by hand for the same reason.
 * @param {string} path
 * @param {AbortSignal} signal
 * @param {Record<string, (data: Fields) => unknown>} handlers
 */
export async function follow(path, signal, handlers) {
  const reader = (await request(path, { signal })).body?.pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  for (let chunk = await reader?.read(); chunk?.value; chunk = await reader?.read()) {
    const events = (pending + chunk.value).split("\n\n");
    pending = events.pop() ?? "";
    for (const [, name, data] of events.map((text) => text.match(/^event: (\w+)\ndata: (.*)$/s) ?? [])) {
      handlers[name]?.(JSON.parse(data));
    }
  }
}
