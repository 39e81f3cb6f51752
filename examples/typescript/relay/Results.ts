// In an app, Relay's Babel or SWC plugin swaps these tags for what the compiler wrote to __generated__.
import { graphql } from "relay-runtime";

export const query = graphql`
  query ResultsQuery($text: String!, $count: Int!) {
    ...Results_query @arguments(text: $text, count: $count)
  }
`;

// For usePaginationFragment.
export const results = graphql`
  fragment Results_query on Query
  @refetchable(queryName: "ResultsPageQuery")
  @argumentDefinitions(text: { type: "String!" }, count: { type: "Int!" }, cursor: { type: "String" }) {
    search(query: $text, first: $count, after: $cursor) @connection(key: "Results_search") {
      edges {
        node {
          id
          ...Results_document
        }
      }
    }
  }
`;

// Refetching goes through node(id:).
export const paper = graphql`
  fragment Results_document on Document @refetchable(queryName: "ResultsDocumentQuery") {
    title
    year
  }
`;
