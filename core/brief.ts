/** An operation's summary stands on a line of its own above its description. */
const TITLE = /^.{1,120}\n(?=\p{Lu})/u;
const MARKUP = /<\/?[a-zA-Z][^<>]{0,200}>|\]\([^()\s]{0,300}\)|https?:\/\/\S+|\*\*|^#+ |[[\]`]/gm;

/** A description as plain words, without its markup and links. Paragraphs end in a line break. */
export function plainText(description: string | null | undefined, longest: number): string {
  return (description ?? '')
    .slice(0, longest)
    .replace(MARKUP, '')
    .replace(TITLE, '$&\n')
    .replace(/\s{2,}|[^\S ]/g, (space) => (/\n\s*\n/.test(space) ? '\n' : ' '))
    .trim();
}

/** The start of a description on one line: whole sentences when they fit in `length` characters. */
export function brief(description: string | null | undefined, length: number): string {
  if (!description || length === 0) return '';
  const text = plainText(description, length * 3 + 200).replace(/([.:!?])?\n/g, (_, stop = '.') => `${stop} `);
  if (text.length <= length) return text;
  const sentenceEnd = text.lastIndexOf('. ', length);
  if (sentenceEnd > length / 4) return text.slice(0, sentenceEnd + 1);
  const wordEnd = text.lastIndexOf(' ', length);
  return clip(text, wordEnd > 0 ? wordEnd : length);
}

/** At most `length` characters of a text, and an ellipsis when it had more. */
export function clip(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length).replace(/[\ud800-\udbff]$/, '')}…`;
}
