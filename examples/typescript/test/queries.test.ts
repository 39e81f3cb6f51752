import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { test } from "node:test";
import { gql } from "@apollo/client";
import { OnePaperDocument, PapersDocument } from "../generated/graphql";
import { apolloWithBatches, apolloWithPersistedQueries } from "../src/clients";
import { pages } from "../src/papers";
import { collect } from "./support";

test("the generated client pages through a search", async () => {
  const found = await collect(pages("dynamin", 3));
  const dois = found.flatMap((page) => page.nodes.map((paper) => paper.doi));
  assert.ok(found.length > 1);
  assert.ok(dois.includes("10.5555/sandbox.001"));
  assert.equal(new Set(dois).size, dois.length);
  assert.deepEqual(new Set(found[0].reports.map((report) => report.status)), new Set(["OK"]));
});

test("Apollo's persisted queries send the text once, and then only its hash", async () => {
  const sent: string[] = [];
  const client = apolloWithPersistedQueries((address, init) => {
    const hasText = new URL(String(address)).searchParams.has("query") || String(init?.body).includes('"query"');
    sent.push(`${init?.method} ${hasText ? "text" : "hash"}`);
    return fetch(address, init);
  });
  const query = gql(`query Unseen${randomUUID().slice(0, 8)} { sources { name } }`);
  for (const _ of [1, 2]) {
    const { data } = await client.query<{ sources: { name: string }[] }>({ query, fetchPolicy: "no-cache" });
    assert.equal(data?.sources.at(-1)?.name, "library");
  }
  assert.deepEqual(sent, ["GET hash", "POST text", "GET hash"]);
});

test("Apollo's batch link sends one request, in which a bad operation fails alone", async () => {
  let requests = 0;
  const client = apolloWithBatches((address, init) => (requests++, fetch(address, init)));
  const [two, invalid, badId, three] = await Promise.allSettled([
    client.query({ query: PapersDocument, variables: { text: "dynamin", first: 2 } }),
    client.query({ query: gql("query Invalid { nothing }") }),
    client.query({ query: OnePaperDocument, variables: { id: "not an id" } }),
    client.query({ query: PapersDocument, variables: { text: "dynamin", first: 3 } }),
  ]);
  assert.equal(requests, 1);
  const lengths = [two, three].map((each) => each.status === "fulfilled" && each.value.data?.search.nodes.length);
  assert.deepEqual(lengths, [2, 3]);
  const codes = [invalid, badId].map((each) => each.status === "rejected" && each.reason.errors[0].extensions.code);
  assert.deepEqual(codes, ["GRAPHQL_VALIDATION_FAILED", "BAD_USER_INPUT"]);
});
