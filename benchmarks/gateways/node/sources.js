// The calls and reply parsers that Yoga and Mercurius share.
import { XMLParser } from "fast-xml-parser";
import { LRUCache } from "lru-cache";
import { Pool } from "undici";

export const settings = JSON.parse(process.argv[2]);

const { sources, connections, cacheSeconds } = settings;
const pools = Object.fromEntries(
  Object.entries(sources).map(([name, { url }]) => [name, new Pool(new URL(url).origin, { connections })]),
);
const cache = cacheSeconds ? new LRUCache({ max: 1000, ttl: cacheSeconds * 1000 }) : null;

const LISTS = new Set(["term", "path", "scopeNote", "response", "record", "field", "creator", "identifier"]);
const xml = new XMLParser({
  ignoreAttributes: false,
  attributeNamePrefix: "",
  parseTagValue: false,
  removeNSPrefix: true,
  isArray: (name) => LISTS.has(name),
});
const JSON_BODY = { "content-type": "application/json" };

async function call(source, method, path, headers, body) {
  const reply = await pools[source].request({ method, path, headers, body });
  if (reply.statusCode !== 200) {
    await reply.body.dump();
    throw new Error(`${source} answered with HTTP ${reply.statusCode}`);
  }
  return reply.body;
}

const id = (type, source, key) => Buffer.from(`${type}:${source}:${key}`).toString("base64url");
const text = (element) => element["#text"] ?? element;
const named = (name) => (name ? { name } : null);

async function textpresso(keywords, count) {
  const { token } = sources.textpresso;
  const body = JSON.stringify({ token, query: { keywords, type: "document" }, since_num: 0, count });
  const known = cache?.get(body);
  if (known) return known;
  const reply = await call("textpresso", "POST", "/v1/textpresso/api/search_documents", JSON_BODY, body);
  const documents = (await reply.json()).map((item) => ({
    id: id("Document", "textpresso", item.identifier),
    title: item.title.replaceAll("\\/", "/"),
    doi: /doi:(\S+)/.exec(item.accession)?.[1].replaceAll("\\/", "/").toLowerCase(),
    pmid: /PMID:(\d+)/.exec(item.accession)?.[1],
    year: parseInt(item.year),
    journal: item.journal,
    type: /review/i.test(item.doc_type) ? "REVIEW" : "ARTICLE",
    authors: item.author.split(";").map((name) => named(name.trim())),
    records: [{ source: "textpresso" }],
  }));
  cache?.set(body, documents);
  return documents;
}

async function importer(query, count) {
  const reply = await call("importer", "GET", `/api/v1/documents?query=${encodeURIComponent(query)}`);
  return (await reply.json()).data.slice(0, count).map((item) => ({
    id: id("Document", "importer", item.sourceId),
    title: item.title.value,
    doi: item.doi.value.toLowerCase(),
    year: parseInt(item.releaseDate.value),
    journal: item.journal.name,
    authors: [...new Set(item.persons.map((person) => `${person.firstName} ${person.lastName}`))].map(named),
    records: [{ source: "importer" }],
  }));
}

async function summa(query, count) {
  const escaped = query.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  const envelope =
    '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>' +
    `<simpleSearch xmlns="http://statsbiblioteket.dk/summa/search"><query>${escaped}</query>` +
    `<numberOfRecords>${count}</numberOfRecords><startIndex>0</startIndex></simpleSearch></s:Body></s:Envelope>`;
  const headers = { "content-type": "text/xml", soapaction: '""' };
  const reply = await call("summa", "POST", new URL(sources.summa.url).pathname, headers, envelope);
  const returned = xml.parse(await reply.text()).Envelope.Body.simpleSearchResponse.simpleSearchReturn;
  const { documentresult } = xml.parse(text(returned)).responsecollection.response.find((each) => each.documentresult);
  return documentresult.record.map(({ field }) => {
    const core = field.find(({ name }) => name === "shortformat").shortrecord.RDF.Description;
    return {
      id: id("Document", "summa", text(field.find(({ name }) => name === "recordID"))),
      title: text(core.title),
      doi: /doi\.org\/(\S+)/.exec(core.identifier.map(text).join(" "))?.[1].toLowerCase(),
      year: parseInt(text(core.date)),
      journal: text(core.source),
      authors: core.creator.map((creator) => named(text(creator))),
      records: [{ source: "summa" }],
    };
  });
}

// The source whose values are best comes first.
export const searches = Object.entries({ importer, summa, textpresso });

export async function entry(term) {
  const path = `/thesaurus/medline2018_en/term/${encodeURIComponent(term)}`;
  const known = cache?.get(path);
  if (known) return known;
  const reply = await call("thesaurus", "GET", path, { authorization: `Bearer ${sources.thesaurus.token}` });
  const found = xml.parse(await reply.text()).entry;
  const parsed = {
    term: text(found.head),
    treeNumbers: found.paths?.path.map(({ tn }) => tn) ?? [],
    synonyms: found.useFor?.term.map(text) ?? [],
    scopeNotes: found.scopeNote ?? [],
    below: found.narrower?.term.map(text) ?? [],
  };
  cache?.set(path, parsed);
  return parsed;
}

export async function chants(count) {
  const reply = await call("cantus", "GET", "/chants/", {
    "x-cantus-per-page": String(count),
    "x-cantus-fields": "id,incipit,full_text,folio,sequence,cantus_id,mode,source,feast,genre,office",
    "x-cantus-include-resources": "true",
  });
  const page = await reply.json();
  return page.sort_order.map((key) => {
    const chant = page[key];
    return {
      id: id("Chant", "cantus", key),
      incipit: chant.incipit,
      fullText: chant.full_text,
      folio: chant.folio,
      sequence: chant.sequence,
      mode: chant.mode,
      cantusId: chant.cantus_id,
      feast: named(chant.feast),
      office: named(chant.office),
      links: page.resources[key],
    };
  });
}

export async function resources(kind, keys) {
  const body = JSON.stringify({ query: `id:(${keys.join(" OR ")})` });
  const reply = await call("cantus", "SEARCH", `/${kind}/`, { ...JSON_BODY, "x-cantus-per-page": "100" }, body);
  const found = await reply.json();
  return keys.map((key) => found[key] ?? null);
}
