import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { ApolloClient, HttpLink, InMemoryCache } from "@apollo/client";
import Relay from "relay-runtime";
import { OnePaperDocument, PapersFromDocument } from "../generated/graphql";
import listQuery from "../relay/__generated__/PapersListQuery.graphql";
import oneQuery from "../relay/__generated__/PapersOneQuery.graphql";
import { relayEnvironment } from "../src/caches";
import { apollo, url } from "../src/clients";
import { post } from "./support";

type Variables = { text: string; sources: string[] | null };
type Paper = { id: string; workKey: string; records: readonly unknown[] };

/** A client, reduced to fetching and to reading a list from its cache. */
interface Client {
  search(variables: Variables): Promise<unknown>;
  open(id: string): Promise<unknown>;
  cached(variables: Variables): Paper[];
}

const withApollo = (client: ApolloClient): Client => ({
  search: (variables) => client.query({ query: PapersFromDocument, variables }),
  open: (id) => client.query({ query: OnePaperDocument, variables: { id } }),
  cached: (variables) => client.readQuery({ query: PapersFromDocument, variables })!.search.nodes,
});

const withRelay = (environment: Relay.Environment): Client => ({
  search: (variables) => Relay.fetchQuery(environment, listQuery, variables).toPromise(),
  open: (id) => Relay.fetchQuery(environment, oneQuery, { id }).toPromise(),
  cached(variables) {
    const { data } = environment.lookup(Relay.createOperationDescriptor(listQuery, variables).fragment);
    return (data as { search: { nodes: Paper[] } }).search.nodes;
  },
});

const send: Relay.FetchFunction = (operation, variables) => post(url, operation.text, variables);
const FIRST = { text: "dynamin", sources: ["importer"] };
const SECOND = { text: "dynamin OR synaptic", sources: null };

const LATER_STEPS: Record<string, (client: Client, first: Paper[]) => Promise<unknown>> = {
  "a search of other sources": (client) => client.search(SECOND),
  "another search of the same source": (client) => client.search({ ...FIRST, text: SECOND.text }),
  "fetching its papers by id": (client, first) => Promise.all(first.map((paper) => client.open(paper.id))),
};

async function firstListBeforeAndAfter(client: Client, step: string) {
  await client.search(FIRST);
  const before = structuredClone(client.cached(FIRST));
  assert.ok(before.length > 1);
  await LATER_STEPS[step](client, before);
  return [before, structuredClone(client.cached(FIRST))];
}

const CLIENTS = {
  Apollo: {
    documented: () => withApollo(apollo()),
    plain: () => withApollo(new ApolloClient({ link: new HttpLink({ uri: url }), cache: new InMemoryCache() })),
  },
  Relay: {
    documented: () => withRelay(relayEnvironment(send)),
    plain: () => withRelay(new Relay.Environment({ network: Relay.Network.create(send) })),
  },
};

for (const [name, { documented, plain }] of Object.entries(CLIENTS)) {
  for (const step of Object.keys(LATER_STEPS)) {
    test(`${name} keeps a list as it was after ${step}`, async () => {
      const [before, after] = await firstListBeforeAndAfter(documented(), step);
      assert.deepEqual(after, before);
    });
  }

  test(`${name} without that set-up changes the list, so the tests above can fail`, async () => {
    for (const step of ["a search of other sources", "fetching its papers by id"]) {
      const [before, after] = await firstListBeforeAndAfter(plain(), step);
      assert.notDeepEqual(after, before);
    }
  });
}

test("workKey finds a paper in another source's list, where its id differs", async () => {
  const client = withApollo(apollo());
  const other = { ...FIRST, sources: ["textpresso"] };
  await Promise.all([client.search(FIRST), client.search(other)]);
  const shared = (key: "id" | "workKey") =>
    client.cached(FIRST).filter((paper) => client.cached(other).some((each) => each[key] === paper[key]));
  assert.ok(shared("workKey").length > 0);
  assert.equal(shared("id").length, 0);
});

test("the manual shows the set-up that is tested", () => {
  const read = (path: string) => readFileSync(new URL(path, import.meta.url), "utf8");
  const shown = read("../../../docs/clients.md").match(/```ts\n(.*?)```/s)![1];
  assert.ok(read("../src/caches.ts").endsWith(`\n\n${shown}`));
});
