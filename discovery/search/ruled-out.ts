const QUOTED = `"[^"]*"|“[^”]*”`;
/** A value with the word before it, as "pet 3", or one word. */
const ITEM = String.raw`(?:the )?(?:(?:\p{L}+ )?#?[\w-]*\d[\w-]*|\p{L}+|${QUOTED})`;
const DENIED = String.raw`\b(?:not|non|(?:is|are|was|were)n['’]t)[ -](?:yet |been )?${ITEM}(?: n?or ${ITEM})*`;
const EXCEPT = String.raw`\b(?:except|excluding|without|(?:other|rather) than|instead of|(?<=\b(?:all|every\w*|any\w*) [\w ]{0,40})but)\b`;
const RULED_OUT = new RegExp(
  String.raw`(${QUOTED})|${DENIED}|${EXCEPT}(?:${QUOTED}|, (?=\S*\d)|[.](?=\S)|[^,.;?!])*`,
  'giu',
);

/** A question without what it says is not wanted: "pet 4, not pet 3", "all but u1", "orders that aren't cancelled". */
export function withoutRuledOut(text: string): string {
  return text.replace(RULED_OUT, (_, quoted?: string) => quoted ?? ',');
}
