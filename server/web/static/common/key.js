// The API key. It is kept for the life of the browser tab, and travels only in a header.

import { h } from "./dom.js";

const NAME = "florilegium.key";
let key = "";
let asking = null;

function withStorage(use) {
  try {
    use(sessionStorage);
  } catch {
    // Where storage is barred, the key lasts until the page is left.
  }
}

withStorage((storage) => (key = storage.getItem(NAME) ?? ""));

export const keyHeader = () => (key ? { authorization: `Bearer ${key}` } : {});

/** Resolves to whether the user gave an answer. Requests that are refused together share one dialog. */
export function askForKey(reason) {
  asking ??= new Promise((resolve) => {
    const input = h("input", { type: "password", autocomplete: "off", pattern: "[ -~]*", title: "ASCII characters" });
    const cancel = h("button", { type: "button", onclick: () => dialog.close() }, "Cancel");
    const form = h(
      "form",
      { method: "dialog" },
      h("h2", "API key"),
      h("p", reason),
      h("label", "Key", input),
      h("div", cancel, h("button.primary", { value: "use" }, "Use this key")),
    );
    const dialog = h("dialog.key", { "aria-label": "API key", onclose }, form);

    function onclose() {
      const given = dialog.returnValue === "use";
      if (given) {
        key = input.value.trim();
        withStorage((storage) => storage.setItem(NAME, key));
      }
      dialog.remove();
      asking = null;
      resolve(given);
    }

    document.body.append(dialog);
    dialog.showModal();
  });
  return asking;
}
