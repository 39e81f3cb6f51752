import { PapersDocument, type PapersQuery } from "../generated/graphql";
import { apollo } from "./clients";

/** Every page of a search. The types of the variables and of the result come from the schema. */
export async function* pages(text: string, first: number): AsyncGenerator<PapersQuery["search"]> {
  const client = apollo();
  let after: string | null | undefined;
  do {
    const { data } = await client.query({ query: PapersDocument, variables: { text, first, after } });
    if (!data) return;
    yield data.search;
    after = data.search.pageInfo.hasNextPage ? data.search.pageInfo.endCursor : null;
  } while (after);
}
