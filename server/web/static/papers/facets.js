// The facets of a search, and the filters that they set.

import { chips, field, form } from "../common/controls.js";
import { h } from "../common/dom.js";
import { changed, navigate } from "../common/location.js";
import { number, spelled } from "../common/words.js";

const SHOWN = 6;
const FILTERS = {
  source: "Source",
  from: "From",
  to: "To",
  type: "Type",
  author: "Author",
  journal: "Journal",
  keyword: "Keyword",
};

export const NO_FILTERS = Object.fromEntries(Object.keys(FILTERS).map((name) => [name, null]));

export function activeFilters(state) {
  const without = (name, value) => ({ [name]: state.getAll(name).filter((other) => other !== value) });
  const active = [...state].filter(([name]) => Object.hasOwn(FILTERS, name));
  return chips(active.map(([name, value]) => [`${FILTERS[name]}: ${value}`, without(name, value)]));
}

/** `changeFor(value)` is the change to the state that picks a value. `inexact` writes a count that is not exact. */
function facet(title, values, changeFor, { state, inexact }, label = String) {
  function row({ value, count, countIsExact }) {
    const change = Object.entries(changeFor(value));
    const chosen = change.every(([name, wanted]) => state.get(name) === wanted);
    const href = changed(Object.fromEntries(change.map(([name, wanted]) => [name, chosen ? null : wanted])));
    const attributes = { href, "aria-current": chosen && "true", "data-key": `${title} ${value}` };
    const shown = countIsExact ? number(count) : inexact(number(count));
    return h("li", h("a", attributes, h("span", label(value)), " ", h("small", shown)));
  }
  const rest = values.slice(SHOWN);
  const more = h("details", { "data-key": title }, h("summary", `${rest.length} more`), h("ul.plain", rest.map(row)));
  const list = h("ul.plain", values.slice(0, SHOWN).map(row));
  return values.length > 0 && h("section.facet", h("h2", title), list, rest.length > 0 && more);
}

export function facetList({ complete, sources, years, types, journals, keywords }, state) {
  const newestFirst = years.toSorted((a, b) => b.value - a.value);
  const exact = [sources, years, types, journals, keywords].flat().every((value) => value.countIsExact);
  const [inexact, legend] = complete
    ? [(count) => `~${count}`, "~ means about. Choosing the value may give another number."]
    : [(count) => `${count}+`, "+ means at least. Not every match was counted."];
  const view = { state, inexact };
  return [
    !exact && h("p.label", legend),
    facet("Found in", sources, (source) => ({ source }), view),
    facet("Year", newestFirst, (year) => ({ from: String(year), to: String(year) }), view),
    facet("Type", types, (type) => ({ type: type.toLowerCase() }), view, spelled),
    facet("Journal", journals, (journal) => ({ journal }), view),
    facet("Keyword", keywords, (keyword) => ({ keyword }), view),
  ];
}

export function filterForm() {
  const year = { inputmode: "numeric", pattern: "\\d{1,4}", title: "A year, such as 2015" };
  return form(
    (values) => navigate(changed(values)),
    h("div.fields", field("From year", "from", year), field("To year", "to", year)),
    h("div.fields", field("Author", "author"), h("button", "Apply")),
  );
}
