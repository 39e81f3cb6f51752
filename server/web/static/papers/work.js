// One work in a list of results.

import { h, joined, outLink } from "../common/dom.js";
import { address } from "../common/location.js";
import { phrase } from "../common/terms.js";
import { spelled } from "../common/words.js";

const AUTHORS_SHOWN = 6;
const LEAD = 70; // characters of an abstract before its first match

function marked(segments) {
  return segments.map(({ text, matched }, at) => {
    const withinPhrase = text === " " && segments[at - 1]?.matched && segments[at + 1]?.matched;
    return matched || withinPhrase ? h("mark", text) : text;
  });
}

function fromFirstMatch(segments) {
  const [first, ...rest] = segments;
  if (first.matched || !rest.length || first.text.length < 2 * LEAD) return segments;
  return [{ text: `… ${first.text.slice(-LEAD).replace(/^\S*\s/, "")}` }, ...rest];
}

function byline(authors) {
  const more = authors.length - AUTHORS_SHOWN;
  const names = authors.slice(0, AUTHORS_SHOWN).map((author) => author.name);
  return names.join("; ") + (more > 0 ? ` and ${more} more` : "");
}

function details(node, abstract) {
  const keyword = ({ value }) => h("a", { href: address({ q: phrase(value) }) }, value);
  const record = ({ source, sourceId, matchedBy }) =>
    h("li", `${source}: `, h("code", sourceId), matchedBy && `, matched by ${matchedBy}`);
  return h(
    "details",
    { "data-key": node.id },
    h("summary", "Details"),
    abstract.length > 0 && h("p.abstract", marked(abstract)),
    node.keywords.length > 0 && h("p", "Keywords: ", joined(node.keywords.map(keyword))),
    h("ul.plain", node.records.map(record)),
  );
}

export function work({ node, titleSegments, abstractSegments }) {
  const title = titleSegments.length ? marked(titleSegments) : "Untitled";
  const doi = node.doi && `https://doi.org/${encodeURIComponent(node.doi).replaceAll("%2F", "/")}`;
  const pubmed = node.pmid && `https://pubmed.ncbi.nlm.nih.gov/${encodeURIComponent(node.pmid)}/`;
  const link = outLink(doi, title) ?? outLink(node.url, title);
  link?.setAttribute("data-key", `title ${node.id}`);
  const place = joined([node.journal && h("cite", node.journal), node.volume, node.pages], ", ");
  const sources = [...new Set(node.records.map((record) => record.source))];
  return h(
    "li.work",
    h("h3", link ?? title),
    node.authors.length > 0 && h("p.byline", byline(node.authors)),
    h(
      "p.facts",
      joined([
        node.year,
        place.length > 0 && h("span", place),
        node.type && node.type !== "ARTICLE" && spelled(node.type),
        outLink(doi, node.doi),
        outLink(pubmed, `PMID ${node.pmid}`),
      ]),
    ),
    abstractSegments.length > 0 && h("p.snippet", marked(fromFirstMatch(abstractSegments))),
    h(
      "p.badges",
      node.retracted && h("span.badge.retracted", "retracted"),
      sources.map((name) => h("span.badge", name)),
      node.sample && h("span.badge.sample", "invented sample"),
    ),
    details(node, abstractSegments),
  );
}
