// Saving a search's results as one file.

import { form, options } from "../common/controls.js";
import { fill, h } from "../common/dom.js";
import { ask } from "../common/gateway.js";
import { loading, warnings } from "../common/notices.js";
import { counted, number } from "../common/words.js";
import { failed } from "./account.js";
import { citations } from "./operations.js";

const MOST = 2000;
const PAGE = 100;

/** Gives each key back, with a number if it has been seen: a citation knows nothing of its neighbours. */
function distinctKeys() {
  const seen = new Set();
  return (key) => {
    let free = key;
    for (let count = 2; seen.has(free); count++) free = `${key}-${count}`;
    seen.add(free);
    return free;
  };
}

function bibtex(files) {
  const distinct = distinctKeys();
  return files.map((file) => file.replace(/(@\w+\{)([^,]*)/, (_, start, key) => start + distinct(key))).join("\n");
}

function csl(files) {
  const distinct = distinctKeys();
  const items = files.flatMap((file) => JSON.parse(file));
  return JSON.stringify(
    items.map((item) => ({ ...item, id: distinct(item.id) })),
    null,
    2,
  );
}

function csv(files) {
  const rows = files.map((file, index) => (index ? file.slice(file.indexOf("\n") + 1) : file));
  return rows.join("").replace(/^\uFEFF?/, "\uFEFF"); // without the mark, Excel does not read UTF-8
}

const FORMATS = {
  RIS: { label: "RIS", extension: "ris", join: (files) => files.join("") },
  BIBTEX: { label: "BibTeX", extension: "bib", join: bibtex },
  CSL_JSON: { label: "CSL-JSON", extension: "json", join: csl },
  CSV: { label: "CSV", extension: "csv", join: csv },
};

function save(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function download(format, most, variables, status, signal) {
  const files = [];
  const notes = [];
  let pageInfo = { hasNextPage: true };
  while (pageInfo.hasNextPage && files.length < most) {
    fill(status, `Fetching… ${counted(files.length, "work")} so far.`);
    const page = { first: Math.min(PAGE, most - files.length), after: pageInfo.endCursor };
    const { search } = await ask(citations(format), { ...variables, ...page }, signal);
    files.push(...search.nodes.map((node) => node.citation));
    notes.push(...failed(search.reports).map(({ source }) => `${source} failed, so works of its own may be missing.`));
    pageInfo = search.pageInfo;
  }
  if (pageInfo.hasNextPage && files.length === MOST) notes.push("There are more. Save them a span of years at a time.");
  if (files.length) save(`florilegium.${FORMATS[format].extension}`, FORMATS[format].join(files));
  fill(status, `Saved ${counted(files.length, "work")}.`, warnings(notes));
}

/** `shown()` counts the works on the page. */
export function exportForm(variables, shown, signal) {
  const status = h("div", { role: "status" });
  const formats = Object.entries(FORMATS).map(([name, { label }]) => [name, label]);
  const extents = [
    ["shown", "Those shown"],
    ["all", `All, up to ${number(MOST)}`],
  ];

  async function submit(values) {
    const most = values.extent === "all" ? MOST : shown();
    const work = () => download(values.format, most, variables, status, signal);
    button.disabled = true;
    await loading(status, signal, work, () => submit(values));
    button.disabled = false;
  }

  const button = h("button", "Download");
  const fields = h(
    "div.fields",
    h("label", "Format", h("select", { name: "format" }, options(formats))),
    h("label", "Works", h("select", { name: "extent" }, options(extents))),
    button,
  );
  return h("details.export", h("summary", "Export"), form(submit, fields), status);
}
