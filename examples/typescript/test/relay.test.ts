import assert from "node:assert/strict";
import { test } from "node:test";
import Relay from "relay-runtime";
import documentFragment from "../relay/__generated__/Results_document.graphql";
import documentQuery, { type ResultsDocumentQuery } from "../relay/__generated__/ResultsDocumentQuery.graphql";
import pageQuery from "../relay/__generated__/ResultsPageQuery.graphql";
import firstQuery from "../relay/__generated__/ResultsQuery.graphql";
import { relayEnvironment } from "../src/caches";
import { url } from "../src/clients";
import { post } from "./support";

const connect = () => relayEnvironment((operation, variables) => post(url, operation.text, variables));

test("Relay appends a second page, and refetches a paper by its id", async () => {
  const environment = connect();
  const record = (id: string): any => environment.getStore().getSource().get(id);
  const connection = () => record(Relay.ConnectionHandler.getConnectionID("client:root", "Results_search", { query: "dynamin" }));
  const papers = () => connection().edges.__refs.map((edge: string) => record(record(edge).node.__ref));

  await Relay.fetchQuery(environment, firstQuery, { text: "dynamin", count: 2 }).toPromise();
  assert.equal(papers().length, 2);
  const cursor = record(connection().pageInfo.__ref).endCursor;
  await Relay.fetchQuery(environment, pageQuery, { text: "dynamin", count: 2, cursor }).toPromise();
  assert.equal(papers().length, 4);

  const { id, title } = papers()[3];
  const fresh = connect();
  const refetched = await Relay.fetchQuery<ResultsDocumentQuery>(fresh, documentQuery, { id }).toPromise();
  const { data } = fresh.lookup(Relay.getSelector(documentFragment, refetched?.node) as Relay.SingularReaderSelector);
  assert.deepEqual([data.id, data.title], [id, title]);
});
