import assert from "node:assert/strict";

/** Started by scripts/check-clients: the gateway inside FastAPI, serving as a subgraph. */
export const subgraphUrl = process.env.FLORILEGIUM_SUBGRAPH_URL ?? "http://127.0.0.1:8001/scholar/graphql";

export async function post(url: string, query: string | null | undefined, variables: object = {}) {
  const body = JSON.stringify({ query, variables });
  const reply = await fetch(url, { method: "POST", headers: { "content-type": "application/json" }, body });
  const response = await reply.json();
  assert.equal(response.errors, undefined);
  return response;
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}
