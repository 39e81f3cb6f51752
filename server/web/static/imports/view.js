// Starting imports, following them, and reading what they brought.

import { field, form, options } from "../common/controls.js";
import { fill, h } from "../common/dom.js";
import { ask } from "../common/gateway.js";
import { address, offerInGraphiql, reload, wholeNumber } from "../common/location.js";
import { loading, nothing, problems } from "../common/notices.js";
import { moreButton } from "../common/paging.js";
import { counted } from "../common/words.js";
import { work } from "../papers/work.js";
import { batchItems } from "./batch.js";
import { BATCH, BATCHES, START } from "./operations.js";

function startForm(importers) {
  const trouble = h("div");
  const button = h("button.primary", "Start import");

  async function start(values) {
    const { importer, q, year, limit } = values;
    const input = { importer, query: q || undefined, startYear: wholeNumber(year), limit: wholeNumber(limit) };
    button.disabled = true;
    fill(trouble);
    await loading(
      trouble,
      null,
      () => ask(START, { input }).then(reload),
      () => start(values),
    );
    trouble.ariaBusy = null;
    button.disabled = false;
  }

  const fields = h(
    "div.fields",
    h("label", "Source", h("select", { name: "importer" }, options(importers.map(({ name }) => [name, name])))),
    field("Query, in its own language", "q", { placeholder: "Everything" }),
    field("From year", "year", { type: "number", min: 1, max: 9999 }),
    field("At most", "limit", { type: "number", min: 1, max: 999_999_999, value: 500 }),
    button,
  );
  return [form(start, fields), trouble];
}

function leftOut({ totalCount, nodes }) {
  const item = ({ position, line, cause }) => h("li", `Record ${position}${line ? ` (line ${line})` : ""}: ${cause}`);
  const rest = totalCount > nodes.length && h("li", `and ${totalCount - nodes.length} more`);
  return (
    nodes.length > 0 &&
    h("details.notice", h("summary", `${counted(totalCount, "record")} left out`), h("ul", nodes.map(item), rest))
  );
}

export function importsView() {
  const starter = h("div.starter");
  const page = h("section", { "aria-label": "Imports" });
  const files = h("p.facts", "Files of references come in with ", h("code", "florilegium import FILE"), ".");
  const element = h("div.narrow", h("h1.title", "Imports"), files, starter, page);

  async function showAll(signal) {
    offerInGraphiql(BATCHES, {});
    const item = batchItems(signal);

    async function next(after) {
      const { importBatches, sources } = await ask(BATCHES, { after }, signal);
      return { items: importBatches.nodes.map(item), pageInfo: importBatches.pageInfo, sources };
    }

    const { items, pageInfo, sources } = await next();
    const importers = sources.filter((source) => source.canImport);
    if (importers.length && !starter.hasChildNodes()) fill(starter, startForm(importers));
    const advice = importers.length ? "Start one above." : "No source that can be imported from is configured.";
    const list = h("ol.plain", items);
    fill(
      page,
      items.length ? h("h2.unseen", "The latest") : nothing("No imports yet", advice),
      list,
      moreButton(list, pageInfo, next, signal),
    );
  }

  async function showOne(id, signal) {
    offerInGraphiql(BATCH, { id });
    fill(starter);
    const back = h("p", h("a", { href: address({ view: "imports" }) }, "← All imports"));
    const { importBatch: batch, errors } = await ask(BATCH, { id }, signal);
    if (!batch) return fill(page, back, problems(errors), nothing("There is no such import"));

    async function next(after) {
      const { documents } = (await ask(BATCH, { id, after }, signal)).importBatch;
      return { items: documents.edges.map(work), pageInfo: documents.pageInfo };
    }

    const { edges, pageInfo, totalCount } = batch.documents;
    const list = h("ol.plain", edges.map(work));
    fill(
      page,
      back,
      h("ol.plain", batchItems(signal, reload)(batch)),
      leftOut(batch.problems),
      h("div.heading", h("h2.count", counted(totalCount, "work"))),
      list,
      moreButton(list, pageInfo, next, signal),
    );
  }

  function show(state, signal) {
    loading(page, signal, () => (state.has("batch") ? showOne(state.get("batch"), signal) : showAll(signal)));
  }

  return { element, show };
}
