// @ts-check
// What an import would store, for the planner to check and correct first.
import { withQuery } from "../parts/address.js";
import { patch, upload } from "../parts/api.js";
import { markedIfAssumed } from "../parts/assumptions.js";
import { dropped } from "../parts/brought.js";
import { button, fault, figures, fill, h, waiting, warningList } from "../parts/dom.js";
import { choiceField, fileButton, numberField, readAll, textField, tickField } from "../parts/fields.js";
import { latestOnly } from "../parts/latest.js";
import { numberColumn, table, textColumn } from "../parts/table.js";
import { mbps, number, plain, withUnit } from "../parts/units.js";
import { columnCards } from "./columns.js";

const LINK_MODELS = [
  ["", "As the files say"],
  ["duplex", "Duplex"],
  ["shared", "Shared by both ways"],
  ["directed", "One-way"],
];

/**
 * @param {Preview} preview
 * @param {boolean} isTraffic
 */
function asRead({ totals, links, demands, link_model, warnings }, isTraffic) {
  /** @type {Column<Ends>[]} */
  const ends = [textColumn("From", (item) => item.source), textColumn("To", (item) => item.target)];
  /** @type {Column<Link>[]} */
  const linkColumns = [
    ...ends,
    {
      ...numberColumn(mbps("Capacity"), (/** @type {Link} */ link) => link.capacity),
      show: (link) =>
        markedIfAssumed(number(mbps(), link.capacity), Boolean(link.assumed?.includes("capacity"))),
    },
    {
      ...numberColumn(plain("Metric or cost"), (/** @type {Link} */ link) => link.metric ?? link.cost),
      show: (link) =>
        markedIfAssumed(
          number(plain(), link.metric ?? link.cost),
          link.metric == null || Boolean(link.assumed?.includes("metric")),
        ),
    },
  ];
  /** @type {Column<Preview["demands"][number]>[]} */
  const demandColumns = [...ends, numberColumn(mbps("Traffic"), (demand) => demand.bandwidth)];
  return [
    figures([
      ["Nodes", number(plain(), totals.nodes)],
      ["Links", number(plain(), totals.links), link_model],
      ["All capacity", withUnit(mbps(), totals.capacity)],
      [
        "Demands",
        number(plain(), totals.demands),
        totals.slots > 1 ? `in ${totals.slots} time slots` : !totals.demands && "they can be estimated",
      ],
      ["All traffic", withUnit(mbps(), totals.traffic), totals.slots > 1 && "in the busiest slot"],
    ]),
    warningList(warnings),
    !isTraffic && [h("h3", "The first links, as read"), table(linkColumns, links)],
    demands.length > 0 && [h("h3", "The first demands, as read"), table(demandColumns, demands)],
  ];
}

/**
 * With an `id`, the files are traffic for that network.
 * @param {ViewContext} context
 */
export async function importView({ root, id }) {
  const back = id ? `#/networks/${id}` : "#/";
  if (!dropped.files.length) return location.replace(back);
  const path = id ? `networks/${id}/traffic/import` : "networks/import";
  /** @type {import("./columns.js").Corrections} */
  const corrections = { columns: new Map(), units: new Map() };
  const settings = {
    ...(id
      ? {}
      : {
          link_model: choiceField("Links", LINK_MODELS),
          default_capacity: numberField(mbps("Missing capacity"), null, "estimate it"),
        }),
    sum_matrices: tickField("Add several matrices up", false),
  };
  const options = () => ({
    ...readAll(settings),
    columns: JSON.stringify(Object.fromEntries(corrections.columns)),
    units: JSON.stringify(Object.fromEntries(corrections.units)),
  });
  const [chips, tables, result] = [
    h("div.row.chips"),
    h("div.stack"),
    h("div.stack", waiting("Reading the files…")),
  ];
  /** @type {Outline | null} */
  let outline = null;

  const reread = latestOnly(async (isOutdated) => {
    store.disabled = true;
    /** @type {Preview | null} */
    let preview = null;
    try {
      outline ??= await upload("outlines", dropped.files);
      preview = await upload(`${path}?preview=true`, dropped.files, options());
      fill(result, preview && asRead(preview, Boolean(id)));
    } catch (error) {
      const [cause] = `${/** @type {Error} */ (error).message}`.split("; say which is which"); // the rest is JSON
      fill(
        result,
        fault(cause),
        Boolean(outline?.tables.length) && h("p", "Say above each column what it holds."),
      );
    }
    if (isOutdated()) return;
    const focused = [...tables.querySelectorAll("select")].find(
      (select) => select === document.activeElement,
    )?.ariaLabel;
    fill(tables, outline && columnCards(outline, preview, corrections, reread));
    [...tables.querySelectorAll("select")].find((select) => select.ariaLabel === focused)?.focus();
    store.disabled = !preview;
  });

  /** @param {File[]} files */
  function useFiles(files) {
    if (files.length < dropped.files.length)
      for (const changes of Object.values(corrections)) changes.clear();
    [dropped.files, outline] = [files, null];
    if (!files.length) return location.replace(back);
    const chip = (/** @type {File} */ file) =>
      button(`${file.name} ×`, () => useFiles(files.filter((other) => other !== file)), {
        "aria-label": `Remove ${file.name}`,
      });
    fill(chips, files.map(chip));
    return reread();
  }

  async function storeFiles() {
    store.disabled = true;
    const stored = await upload(path, dropped.files, options()).finally(() =>
      store.removeAttribute("disabled"),
    );
    dropped.files = [];
    if (id) return location.replace(withQuery(back, { traffic: stored.id }));
    if (name.read()) await patch(`networks/${stored.id}`, { name: name.read() });
    const { problem } = stored;
    location.replace(
      problem
        ? withQuery(`#/new/${problem.type}`, { network: stored.id, brought: 1 })
        : `#/networks/${stored.id}`,
    );
  }

  const name = textField("Name", null, "as in the files");
  const store = button("Import", storeFiles, { class: "primary" });
  root.append(
    h(
      "div.row",
      h("h1", "Check the import"),
      chips,
      fileButton("Add files", (files) => useFiles([...dropped.files, ...files])),
    ),
    h(
      "div.columns",
      tables,
      h(
        "section.card.pinned",
        h("div.row", h("h2.grow", "What will be stored"), store, h("a", { href: back }, "Cancel")),
        !id && name,
        h("div.fields", { onchange: reread }, Object.values(settings)),
        result,
      ),
    ),
  );
  await useFiles(dropped.files);
}
