// Each common client, set up for the gateway.
import { createHash } from "node:crypto";
import { ApolloClient, HttpLink } from "@apollo/client";
import { GraphQL17Alpha9Handler } from "@apollo/client/incremental";
import { BatchHttpLink } from "@apollo/client/link/batch-http";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { Client, fetchExchange } from "@urql/core";
import { createClient as createSseClient } from "graphql-sse";
import { createClient as createWsClient } from "graphql-ws";
import WebSocket from "ws";
import { apolloCache } from "./caches";

export const url = process.env.FLORILEGIUM_URL ?? "http://127.0.0.1:8000/graphql";

/** This handler reads the format in which the gateway sends `@defer`. */
export const apollo = () =>
  new ApolloClient({
    link: new HttpLink({ uri: url }),
    cache: apolloCache(),
    incrementalHandler: new GraphQL17Alpha9Handler(),
  });

/** Sends an operation's hash by GET, and its text only if the gateway does not know it yet. */
export function apolloWithPersistedQueries(send: typeof fetch = fetch) {
  const sha256 = (text: string) => createHash("sha256").update(text).digest("hex");
  const hashes = new PersistedQueryLink({ sha256, useGETForHashedQueries: true });
  return new ApolloClient({ link: hashes.concat(new HttpLink({ uri: url, fetch: send })), cache: apolloCache() });
}

/** Sends the operations of one moment in one request. */
export const apolloWithBatches = (send: typeof fetch = fetch) =>
  new ApolloClient({ link: new BatchHttpLink({ uri: url, fetch: send }), cache: apolloCache() });

export const urql = () => new Client({ url, exchanges: [fetchExchange] });

export const overWebSocket = () => createWsClient({ url: url.replace(/^http/, "ws"), webSocketImpl: WebSocket });

export const overEvents = () => createSseClient({ url });
