// The caches of Apollo and Relay, as docs/clients.md sets them up.
import { InMemoryCache } from "@apollo/client";
import Relay from "relay-runtime";

export const apolloCache = () =>
  new InMemoryCache({
    typePolicies: {
      Document: { keyFields: false, merge: true },
      SourceRecord: { keyFields: false },
    },
  });

export const relayEnvironment = (fetchFunction: Relay.FetchFunction) =>
  new Relay.Environment({
    network: Relay.Network.create(fetchFunction),
    getDataID: (value, type) => (type === "Document" || type === "SourceRecord" ? undefined : value.id),
  });
