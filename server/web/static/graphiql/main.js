// Loads GraphiQL's files and starts it. Until that has worked, the page's own advice stays in place.

import { responses } from "../common/gateway.js";

const root = document.querySelector("#graphiql");
const { assets, examples } = JSON.parse(root.dataset.setup);

function load({ url, integrity }) {
  const element = url.endsWith(".css")
    ? Object.assign(document.createElement("link"), { rel: "stylesheet", href: url })
    : Object.assign(document.createElement("script"), { async: false, src: url });
  return new Promise((resolve, reject) => {
    const onerror = () => reject(new Error(`${url} cannot be fetched, or is not the file that was pinned.`));
    document.head.append(Object.assign(element, { integrity, crossOrigin: "anonymous", onload: resolve, onerror }));
  });
}

function fetcher(request, { headers } = {}) {
  // For a moment after a change of tab, GraphiQL still sends the name of the last tab's operation.
  if (!request.query.includes(request.operationName)) request = { ...request, operationName: undefined };
  const controller = new AbortController();
  const stream = responses(request, { headers: headers ?? {}, signal: controller.signal });
  // A generator's own `return` would wait for the next event, and so leave a stopped subscription open.
  const iterator = {
    next: () => stream.next().catch((error) => (controller.signal.aborted ? { done: true } : Promise.reject(error))),
    return: async () => (controller.abort(), { done: true }),
    [Symbol.asyncIterator]: () => iterator,
  };
  return iterator;
}

function start() {
  const { React, ReactDOM, GraphiQL, GraphiQLPluginExplorer } = window;
  // A link's operation is only shown: whoever made the link must not be able to run it with this user's rights.
  const link = new URLSearchParams(location.search);
  const linked = link.has("query") ? { query: link.get("query"), variables: link.get("variables") ?? "" } : null;
  const properties = {
    fetcher,
    plugins: [GraphiQLPluginExplorer.explorerPlugin({ showAttribution: false })],
    defaultTabs: [...(linked ? [linked] : []), ...examples.map((query) => ({ query }))],
    defaultEditorToolsVisibility: Boolean(linked?.variables),
    ...linked,
  };
  const logo = React.createElement(GraphiQL.Logo, null, React.createElement("a", { href: "./" }, "Florilegium"));
  ReactDOM.createRoot(root).render(React.createElement(GraphiQL, properties, logo));
}

Promise.all(assets.map(load))
  .then(start)
  .catch((error) => {
    root.querySelector("h1").textContent = "GraphiQL could not load";
    root.querySelector("#cause").textContent = error.message;
    root.querySelector(".advice").classList.add("needed");
  });
