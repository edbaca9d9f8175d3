import { QUOTED } from './terms.js';

const EXCEPT = String.raw`\b(?:except|excluding|without|besides|apart from|(?:other|rather) than|instead of|(?<=\b(?:all|every\w*|any\w*) [\w ]{0,40})but)\b`;
const NOT = String.raw`\b(?:not?|non|never|neither)\b|n['’]t\b|!=`;
const TO_CLAUSE_END = String.raw`(?:${QUOTED}|, (?=\S*\d)|[.](?=\S)|(?! but )[^,.;?!])*`;
/** As in "not pet 3" and "isn't named Bob", and unlike "I cannot find order 5". */
const NOT_THIS = String.raw`(?:\bnot|\b(?:is|are|was|were)n['’]t) (?:the )?(?:named|called|(?:\p{L}+ )?(?:id )?#?[\w-]*\d)`;

const RULED_OUT = new RegExp(`(${QUOTED})|(?:${NOT_THIS}|${EXCEPT})${TO_CLAUSE_END}`, 'giu');
const IN_DOUBT = new RegExp(`(${QUOTED})|(?:${NOT}|${EXCEPT})${TO_CLAUSE_END}`, 'giu');

/** A question without the values that it says are not wanted: "pet 4, not pet 3", "all but u1". */
export function withoutRuledOut(text: string): string {
  return text.replace(RULED_OUT, (_, quoted?: string) => quoted ?? ',');
}

/** A question without all that follows a denial or an exception in its clause, as in "orders that haven't shipped". */
export function withoutDenials(text: string): string {
  return text.replace(IN_DOUBT, (_, quoted?: string) => quoted ?? ',');
}
