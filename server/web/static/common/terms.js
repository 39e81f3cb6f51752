// Terms as parts of a search query.

export const phrase = (term) => `"${term.replaceAll('"', " ")}"`;

/** Quoted only where it would be read as syntax, because the thesaurus does not expand a quoted phrase. */
export const asQuery = (term) => (/[()[\]:*"]|\b(AND|OR|NOT)\b/.test(term) ? phrase(term) : term);

/** The text with a term at its end, closing a quote that the text left open. */
export function completed(before, term) {
  const inQuotes = before.split('"').length % 2 === 0;
  return before + (inQuotes ? phrase(term).slice(1) : asQuery(term));
}

/** The last three words, then two, then one, as far as they follow the last piece of query syntax. */
export function endings(text) {
  const plain = text.split(/[():"*]|\b(?:AND|OR|NOT)\s|(?:^|\s)-/).at(-1);
  const words = (plain.match(/\S+\s*/g) ?? []).slice(-3);
  return words.map((_, index) => words.slice(index).join(""));
}
