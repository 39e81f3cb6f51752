import assert from "node:assert/strict";
import { test } from "node:test";
import { auditServer } from "graphql-http";
import { url } from "../src/clients";
import { subgraphUrl } from "./support";

for (const [name, address] of Object.entries({ "the gateway": url, "the gateway in FastAPI": subgraphUrl })) {
  test(`${name} meets every MUST and SHOULD of GraphQL over HTTP`, async (t) => {
    const results = await auditServer({ url: address });
    for (const level of ["MUST", "SHOULD", "MAY"]) {
      const audits = results.filter((result) => result.name.startsWith(level));
      const missed = audits.flatMap((audit) => (audit.status === "ok" ? [] : [`${audit.name}: ${audit.reason}`]));
      t.diagnostic(`${level}: ${audits.length - missed.length} of ${audits.length}`);
      assert.ok(audits.length > 0);
      if (level !== "MAY") assert.deepEqual(missed, []);
    }
  });
}
