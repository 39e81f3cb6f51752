import assert from "node:assert/strict";
import { test } from "node:test";
import Relay from "relay-runtime";
import documentQuery, { type ResultsDocumentQuery } from "../relay/__generated__/ResultsDocumentQuery.graphql";
import pageQuery from "../relay/__generated__/ResultsPageQuery.graphql";
import firstQuery from "../relay/__generated__/ResultsQuery.graphql";
import { url } from "../src/clients";
import { post } from "./support";

const connect = () =>
  new Relay.Environment({
    network: Relay.Network.create((operation, variables) => post(url, operation.text, variables)),
    store: new Relay.Store(new Relay.RecordSource()),
  });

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
  await Relay.fetchQuery<ResultsDocumentQuery>(fresh, documentQuery, { id }).toPromise();
  assert.equal(fresh.getStore().getSource().get(id)?.title, title);
});
