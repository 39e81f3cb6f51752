// Chants and manuscripts, as they are listed.

import { menu } from "../common/controls.js";
import { h, joined, outLink } from "../common/dom.js";
import { address, changed } from "../common/location.js";
import { staff } from "./staff.js";

const link = (state, text) => h("a", { href: address({ view: "chants", ...state }) }, text);
const sampleBadge = (sample) => sample && h("span.badge.sample", "invented sample");
const origin = ({ siglum, date, provenance }) => [siglum, date, provenance?.name];

export function chantItem(chant) {
  const { source, manuscript, folio, feast, genre, office, cantusId, fullText, incipit } = chant;
  const place = [manuscript?.siglum ?? chant.siglum, folio && `f. ${folio}`].filter(Boolean).join(", ");
  const facts = [
    manuscript ? link({ source, manuscript: manuscript.sourceId, folio }, place || "Manuscript") : place,
    feast?.name && link({ source, feast: feast.name }, feast.name),
    office?.description ?? office?.name,
    genre?.description ?? genre?.name,
    chant.mode && `Mode ${chant.mode}`,
    cantusId && link({ source, cantus: cantusId }, `Cantus ID ${cantusId}`),
    outLink(chant.imageLink, "Image"),
    sampleBadge(chant.sample),
  ];
  return h(
    "li.work",
    h("h3", { lang: "la" }, incipit ?? "Without incipit"),
    h("p.facts", joined(facts)),
    fullText && fullText !== incipit && h("p.abstract", { lang: "la" }, fullText),
    chant.volpiano && staff(chant.volpiano, fullText),
  );
}

export function manuscriptItem(book) {
  return h(
    "li.work",
    h("h3", link({ source: book.source, manuscript: book.sourceId }, book.title ?? book.siglum ?? book.sourceId)),
    h("p.facts", joined([origin(book), sampleBadge(book.sample)])),
    book.summary && h("p.snippet", book.summary),
  );
}

function folioTurner(folios, folio) {
  const bare = (name) => name?.replace(/^0+/, ""); // the gateway takes 42r for 042r
  const at = folios.findIndex(({ name }) => bare(name) === bare(folio));
  const turn = (to, label, key) => to && h("a.button", { href: changed({ folio: to.name }), "data-key": key }, label);
  const choices = [["", "All"], ...folios.map(({ name, chantCount }) => [name, `${name} (${chantCount})`])];
  return h(
    "nav.settings",
    { "aria-label": "Folios" },
    menu("Folio", "folio", choices, folios[at]?.name),
    turn(folios[at - 1], "← Previous", "previous"),
    turn(folios[at + 1], at < 0 ? "First folio →" : "Next →", "next"),
  );
}

export function manuscriptHeading(book, folio) {
  return [
    h("h2.title", book.title ?? book.siglum),
    h("p.facts", joined([origin(book), outLink(book.imageLink, "Images")])),
    book.summary && h(folio ? "p.snippet" : "p.abstract", book.summary),
    book.folios?.length > 0 && folioTurner(book.folios, folio),
  ];
}
