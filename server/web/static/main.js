// Shows the view that the URL names.

import { chantsView } from "./chants/view.js";
import { askForKey } from "./common/key.js";
import { currentState, onNavigate } from "./common/location.js";
import { importsView } from "./imports/view.js";
import { papersView } from "./papers/view.js";
import { thesaurusView } from "./thesaurus/view.js";

// Each makes `{ element, show(state, signal) }`. The signal aborts when the URL changes again.
const MAKERS = { papers: papersView, thesaurus: thesaurusView, chants: chantsView, imports: importsView };

const main = document.querySelector("main");
let current, controller;

function show() {
  controller?.abort();
  controller = new AbortController();
  const state = currentState();
  const name = Object.hasOwn(MAKERS, state.get("view")) ? state.get("view") : "papers";
  if (current?.name !== name) {
    current = { name, ...MAKERS[name]() };
    main.replaceChildren(current.element);
  }
  for (const link of document.querySelectorAll("[data-view]")) {
    link.ariaCurrent = link.dataset.view === name ? "page" : null;
  }
  const section = document.querySelector(`[data-view=${name}]`).textContent;
  document.title = [state.get("q") ?? state.get("term"), section, "Florilegium"].filter(Boolean).join(" · ");
  current.show(state, controller.signal);
}

document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.ctrlKey || event.metaKey || event.target.closest("input, select")) return;
  event.preventDefault();
  main.querySelector("input[name=q]")?.focus();
});
document.querySelector(".skip").addEventListener("click", (event) => {
  event.preventDefault(); // a new fragment would count as navigation, and run the search again
  main.focus();
});
document.querySelector("#key").addEventListener("click", async () => {
  if (await askForKey("A key is needed only where the gateway has keys. Leave it empty to forget yours.")) show();
});
onNavigate(show);
show();
