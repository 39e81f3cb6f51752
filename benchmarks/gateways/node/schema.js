// The part of Florilegium's schema that the workloads use.
import DataLoader from "dataloader";
import { chants, entry, resources, searches } from "./sources.js";

export const typeDefs = `
  type Query {
    search(query: String!, sources: [String!]!, first: Int!): DocumentConnection!
    thesaurusEntry(term: String!): ThesaurusEntry
    chants(first: Int!): ChantConnection!
  }
  enum WorkType { ARTICLE REVIEW }
  type Named { name: String! }
  type SourceRecord { source: String! }
  type Document {
    id: ID! title: String doi: String pmid: String year: Int journal: String type: WorkType
    authors: [Named!]! records: [SourceRecord!]!
  }
  type DocumentConnection { nodes: [Document!]! }
  type ThesaurusEntry {
    term: String! treeNumbers: [String!]! synonyms: [String!]! scopeNotes: [String!]! narrower: [ThesaurusEntry!]!
  }
  type Manuscript { title: String siglum: String }
  type Chant {
    id: ID! incipit: String fullText: String folio: String sequence: Int mode: String cantusId: String
    manuscript: Manuscript feast: Named genre: Named office: Named
  }
  type ChantConnection { nodes: [Chant!]! }
`;

export const context = () => ({
  entries: new DataLoader((terms) => Promise.all(terms.map(entry))),
  manuscripts: new DataLoader((keys) => resources("sources", keys)),
  genres: new DataLoader((keys) => resources("genres", keys)),
});

function merged(lists) {
  const works = new Map();
  for (const documents of lists) {
    documents.forEach((document, rank) => {
      const key = document.doi ?? document.id;
      if (!works.has(key)) works.set(key, { ...document, records: [], score: 0 });
      const work = works.get(key);
      work.records.push(...document.records);
      work.score += 1 / (60 + rank);
    });
  }
  return [...works.values()].sort((one, other) => other.score - one.score);
}

export const resolvers = {
  Query: {
    async search(_, { query, sources, first }) {
      const asked = searches.filter(([name]) => sources.includes(name));
      const lists = await Promise.all(asked.map(([, search]) => search(query, first)));
      return { nodes: lists.length === 1 ? lists[0] : merged(lists).slice(0, first) };
    },
    thesaurusEntry: (_, { term }) => entry(term),
    chants: async (_, { first }) => ({ nodes: await chants(first) }),
  },
  ThesaurusEntry: {
    narrower: ({ below }, _, { entries }) => (below.length ? entries.loadMany(below) : below),
  },
  Chant: {
    manuscript: ({ links }, _, { manuscripts }) => manuscripts.load(links.source_id),
    genre: ({ links }, _, { genres }) => (links.genre_id ? genres.load(links.genre_id) : null),
  },
};
