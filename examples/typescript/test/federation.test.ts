import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { composeServices } from "@apollo/composition";
import { parse } from "graphql";
import { post, subgraphUrl } from "./support";

const shelves = readFileSync(new URL("../src/shelves.graphql", import.meta.url), "utf8");

async function compose(other: string) {
  const { data } = await post(subgraphUrl, "{ _service { sdl } }");
  return composeServices([
    { name: "florilegium", url: subgraphUrl, typeDefs: parse(data._service.sdl) },
    { name: "shelves", url: "https://shelves.example.org", typeDefs: parse(other) },
  ]);
}

test("the subgraph composes with one that refers to its entities and extends them", async () => {
  const { errors, supergraphSdl } = await compose(shelves);
  assert.equal(errors?.join("\n"), undefined);
  assert.match(supergraphSdl!, /sung: Boolean @join__field\(graph: SHELVES\)/);
});

test("composition fails for a key that the gateway lacks", async () => {
  const { errors } = await compose(shelves.replaceAll("doi", "shelfmark"));
  assert.equal(errors?.[0].extensions.code, "SATISFIABILITY_ERROR");
});

test("entities resolve as a router asks for them", async () => {
  const { data: known } = await post(
    subgraphUrl,
    `{ search(query: "*", first: 1) { nodes { id doi title } }
       chants(first: 1) { nodes { id incipit } }
       thesaurusEntry(term: "Blood") { id } }`,
  );
  const [paper, chant] = [known.search.nodes[0], known.chants.nodes[0]];
  const representations = [
    { __typename: "Document", doi: paper.doi },
    { __typename: "Chant", id: chant.id },
    { __typename: "Document", doi: "10.5555/absent" },
    { __typename: "ThesaurusEntry", id: known.thesaurusEntry.id },
    { __typename: "Document", id: paper.id },
  ];
  const { data } = await post(
    subgraphUrl,
    `query($representations: [_Any!]!) { _entities(representations: $representations) {
       ... on Document { title } ... on Chant { incipit } ... on ThesaurusEntry { term } } }`,
    { representations },
  );
  const title = { title: paper.title };
  assert.deepEqual(data._entities, [title, { incipit: chant.incipit }, null, { term: "Blood" }, title]);
});
