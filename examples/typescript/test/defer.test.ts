// One source of the sandbox is slow, so the deferred search comes well after the rest.
import assert from "node:assert/strict";
import { test } from "node:test";
import { ApolloClient, HttpLink, InMemoryCache } from "@apollo/client";
import { Defer20220824Handler } from "@apollo/client/incremental";
import { Client, fetchExchange, type OperationResult } from "@urql/core";
import { filter, lastValueFrom, takeWhile, toArray } from "rxjs";
import { SourcesThenPapersDocument as query } from "../generated/graphql";
import { apollo, url, urql } from "../src/clients";

const variables = { text: "dynamin" };

/** What each result held: its number of sources, and of papers. */
const sizes = (results: { data?: any }[]) => results.map(({ data }) => [data.sources.length, data.search?.nodes.length]);
const inTwoSteps = [[6, undefined], [6, 3]];

function watch(client: ApolloClient) {
  const results = client.watchQuery({ query, variables }).pipe(
    filter((result) => result.data !== undefined || !result.loading),
    takeWhile((result) => result.loading, true),
    toArray(),
  );
  return lastValueFrom(results);
}

function follow(client: Client) {
  return new Promise<OperationResult[]>((resolve, reject) => {
    const results: OperationResult[] = [];
    client.query(query, variables).subscribe((result) => {
      results.push(result);
      if (result.error) reject(result.error);
      if (!result.hasNext) resolve(results);
    });
  });
}

test("Apollo Client shows the quick part first", async () => {
  assert.deepEqual(sizes(await watch(apollo())), inTwoSteps);
});

test("Apollo Client with the format of 2022 gets one whole response", async () => {
  const incrementalHandler = new Defer20220824Handler();
  const client = new ApolloClient({ link: new HttpLink({ uri: url }), cache: new InMemoryCache(), incrementalHandler });
  assert.deepEqual(sizes(await watch(client)), [[6, 3]]);
});

test("urql shows the quick part first", async () => {
  assert.deepEqual(sizes(await follow(urql())), inTwoSteps);
});

test("urql does so over server-sent events too", async () => {
  const fetchOptions = { headers: { accept: "text/event-stream" } };
  assert.deepEqual(sizes(await follow(new Client({ url, exchanges: [fetchExchange], fetchOptions }))), inTwoSteps);
});
