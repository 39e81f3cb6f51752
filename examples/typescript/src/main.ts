// npm start -- dynamin
import { pages } from "./papers";

for await (const page of pages(process.argv.slice(2).join(" ") || "dynamin", 10)) {
  for (const paper of page.nodes) console.log(paper.year ?? "    ", paper.title);
  for (const report of page.reports) {
    if (report.status !== "OK") console.error(`${report.source}: ${report.message}`);
  }
  break;
}
