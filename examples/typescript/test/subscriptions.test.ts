import assert from "node:assert/strict";
import { test } from "node:test";
import { print } from "graphql";
import { ProgressDocument, StartImportDocument, UpdatesDocument } from "../generated/graphql";
import type { ProgressSubscription, UpdatesSubscription } from "../generated/graphql";
import { apollo, overEvents, overWebSocket } from "../src/clients";
import { collect } from "./support";

interface Subscriber {
  iterate<T>(request: { query: string; variables: Record<string, unknown> }): AsyncIterable<{ data?: T | null }>;
  dispose(): unknown;
}

const transports: Record<string, () => Subscriber> = { "graphql-ws": overWebSocket, "graphql-sse": overEvents };

for (const [name, connect] of Object.entries(transports)) {
  test(`${name} gets a search source by source`, async (t) => {
    const client = connect();
    t.after(() => client.dispose());
    const request = { query: print(UpdatesDocument), variables: { text: "dynamin" } };
    const updates = (await collect(client.iterate<UpdatesSubscription>(request))).map(({ data }) => data!.searchUpdates);
    const last = updates.pop()!;
    assert.deepEqual(updates.map((update) => update.source).sort(), ["importer", "library", "summa", "textpresso"]);
    assert.deepEqual([last.done, last.merged.nodes.length], [true, 5]);
  });

  test(`${name} follows an import to its end`, async (t) => {
    const client = connect();
    t.after(() => client.dispose());
    const input = { importer: "importer", query: "neutron", limit: 2 };
    const started = await apollo().mutate({ mutation: StartImportDocument, variables: { input } });
    const request = { query: print(ProgressDocument), variables: { id: started.data?.startImport.id } };
    const states = await collect(client.iterate<ProgressSubscription>(request));
    assert.deepEqual(states.at(-1)?.data?.importProgress, { status: "FINISHED", importedCount: 2 });
  });
}
