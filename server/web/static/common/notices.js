// What the page says when something is missing or went wrong.

import { fill, h } from "./dom.js";
import { errorOf } from "./gateway.js";
import { askForKey } from "./key.js";
import { reload } from "./location.js";

export const warnings = (texts) => [...new Set(texts)].map((text) => h("p.notice", text));

export const problems = (errors) => warnings(errors.map((error) => errorOf(error).message));

export const nothing = (heading, ...advice) => h("div.nothing", h("h2", heading), h("p", advice));

function failure(error, retry = reload) {
  const keyed = ["UNAUTHENTICATED", "FORBIDDEN"].includes(error.code);
  const onclick = async () => (!keyed || (await askForKey(error.message))) && retry();
  const button = h("button.quiet", { type: "button", onclick }, keyed ? "Enter an API key" : "Try again");
  return h("p.notice.bad", { role: "alert" }, error.message, " ", error.code !== "BAD_USER_INPUT" && button);
}

/** Runs the work that fills a region. The old content is dimmed meanwhile, and a failure takes its place. */
export async function loading(region, signal, work, retry) {
  region.ariaBusy = "true";
  try {
    await work();
  } catch (error) {
    if (!signal?.aborted) fill(region, failure(error, retry));
  }
}
