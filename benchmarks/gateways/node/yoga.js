import { createServer } from "node:http";
import { createSchema, createYoga } from "graphql-yoga";
import { context, resolvers, typeDefs } from "./schema.js";
import { settings } from "./sources.js";

const yoga = createYoga({ schema: createSchema({ typeDefs, resolvers }), context, cors: false, logging: "warn" });
createServer(yoga).listen(settings.port, "127.0.0.1");
