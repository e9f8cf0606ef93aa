// The public API, and the key for it.
import { h } from "./dom.js";

let asking = null;

function askForKey() {
  const dialog = document.getElementById("key");
  const input = dialog.querySelector("input");
  asking ??= new Promise((resolve) => {
    dialog.onclose = () => {
      sessionStorage.setItem("key", input.validity.valid ? input.value : "");
      input.value = "";
      asking = null;
      resolve();
    };
    dialog.showModal();
  });
  return asking;
}

async function request(path, options = {}) {
  for (;;) {
    const key = sessionStorage.getItem("key");
    const reply = await fetch(`v1/${path}`, { ...options, headers: key ? { Authorization: `Bearer ${key}` } : {} });
    if (reply.ok) return reply;
    if (reply.status !== 401) throw new Error((await reply.json().catch(() => ({}))).detail ?? reply.statusText);
    await askForKey();
  }
}

export const get = async (path, signal) => (await request(path, { signal })).json();

export async function post(path, content = {}) {
  const body = content instanceof FormData ? content : JSON.stringify(content);
  return (await request(path, { method: "POST", body })).json();
}

export async function getAll(path, signal) {
  const items = [];
  for (;;) {
    const page = await get(`${path}?limit=1000&offset=${items.length}`, signal);
    items.push(...page.items);
    if (items.length >= page.total || !page.items.length) return items;
  }
}

export function upload(path, files, fields = {}) {
  const form = new FormData();
  for (const file of files) form.append("file", file);
  for (const [name, value] of Object.entries(fields)) if (value) form.append(name, value);
  return post(path, form);
}

/** A plain link could not carry the key. */
export function downloadButton(label, path, filename) {
  const onclick = async () => {
    const href = URL.createObjectURL(await (await request(path)).blob());
    h("a", { href, download: filename }).click();
    setTimeout(() => URL.revokeObjectURL(href), 10_000);
  };
  return h("button", { type: "button", onclick }, label);
}

/** Server-sent events, read by hand for the same reason. */
export async function follow(path, signal, handlers) {
  const reader = (await request(path, { signal })).body.pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const events = (pending + chunk.value).split("\n\n");
    pending = events.pop();
    for (const [, name, data] of events.map((text) => text.match(/^event: (\w+)\ndata: (.*)$/s) ?? [])) {
      handlers[name]?.(JSON.parse(data));
    }
  }
}
