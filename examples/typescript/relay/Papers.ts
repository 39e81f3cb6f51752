import { graphql } from "relay-runtime";

export const list = graphql`
  query PapersListQuery($text: String!, $sources: [String!]) {
    search(query: $text, sources: $sources) {
      nodes {
        ...Papers_paper @relay(mask: false)
      }
    }
  }
`;

export const one = graphql`
  query PapersOneQuery($id: ID!) {
    document(id: $id) {
      ...Papers_paper @relay(mask: false)
    }
    node(id: $id) {
      ...Papers_paper @alias
    }
  }
`;

export const paper = graphql`
  fragment Papers_paper on Document {
    id
    workKey
    title
    abstract
    journal
    pmid
    authors { name }
    keywords { value }
    records { source title score matchedBy }
  }
`;
