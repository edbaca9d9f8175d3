import { getNamedType } from 'graphql';
import { plainText } from '../../../core/brief.js';
import { descriptionOf } from '../../../core/facts.js';
import { type Field, type Input, isDeprecated, isRequired } from '../../schema-text/members.js';
import { inputsOf, isFreeText, valuesOf } from '../inputs-of.js';
import type { Hop } from '../nested-fields.js';
import type { Question } from '../read-question.js';
import type { Value } from '../read-values.js';
import { withoutDenials } from '../ruled-out.js';
import { termsIn, wordsOf } from '../terms.js';

/** An input, and the field that it belongs to. */
interface Slot {
  input: Input;
  field: Field;
}

const ID_NAME = /^_?(ids?|uuid|key|number|code|sku)$|(_ids?|I[dD]s?|_key|Key|_number|Number)$/;
export const NUMERIC = /^(Big|Positive|NonNegative)?(Int|Float|Long|Decimal)$/;
const QUANTITY = /^(quantity|qty)$/i;

/** The values that a question gives for the inputs along a route. Each is used once. */
export function fillInputs(route: Hop[], question: Question): Map<Input, string> {
  const slots = route.flatMap(({ field }) => inputsOf(field).map((input) => ({ input, field })));
  const usable = slots.filter(({ input }) => !isDeprecated(input));
  // Where two inputs could take a value, the required one does.
  usable.sort((a, b) => Number(isRequired(b.input)) - Number(isRequired(a.input)));
  const filled = new Map<Input, string>();
  for (const slot of usable) {
    const choice = choiceNamed(slot, question);
    if (choice) filled.set(slot.input, choice);
  }
  const unused = new Set(question.values);
  for (const fits of [isNamedBy, isLikelyFor]) {
    for (const slot of usable) {
      if (filled.has(slot.input) || valuesOf(slot.input).length > 0) continue;
      const value = [...unused].find((each) => canHold(slot.input, each) && fits(slot, each));
      if (!value) continue;
      filled.set(slot.input, value.text);
      unused.delete(value);
    }
  }
  return filled;
}

/** Whether an input takes one of a few values. */
export function isChoice(input: Input, field: Field): boolean {
  return valuesOf(input).length + choicesInProse(input, field).length > 0;
}

/** The one of an input's possible values that the question spells out. */
function choiceNamed({ input, field }: Slot, { words, text }: Question): string | undefined {
  const wanted = termsIn(withoutDenials(text));
  const fieldTerms = termsIn(field.name);
  const said = words.filter(({ role, term }) => role !== 'verb' && wanted.includes(term) && !fieldTerms.includes(term));
  const terms = new Set(said.map(({ term }) => term));
  const listed = valuesOf(input);
  const choices = listed.length > 0 ? listed : choicesInProse(input, field);
  return choices.find((choice) => {
    const own = termsIn(choice);
    return own.length > 0 && own.every((term) => terms.has(term));
  });
}

/** A list in a description, as in "one of red, green or blue". */
function choicesInProse(input: Input, field: Field): string[] {
  if (getNamedType(input.type).name !== 'String') return [];
  const sentences = plainText(descriptionOf(field), 600).split(/\.\s|\n/);
  const about = sentences.filter((sentence) => wordsOf(sentence).includes(input.name));
  const text = [plainText(descriptionOf(input), 300), ...about].join('. ');
  const [, list] = /(?:\bis|\bof|:) ((?:\w+, )+\w+,? or \w+)/.exec(text) ?? [];
  return list?.split(/,? or |, /) ?? [];
}

function canHold({ name, type }: Input, { kind, text }: Value): boolean {
  const named = getNamedType(type);
  if ('getFields' in named || named.name === 'Boolean') return false;
  if (NUMERIC.test(named.name)) return kind === 'number' || /^\d+$/.test(text);
  if (named.name === 'ID' || ID_NAME.test(name)) return kind === 'number' || /^\S*\d\S*$/.test(text);
  return true;
}

/** "product p5" is for `productId`, and for the `id` of `getProduct`. An address is for an input named after its kind. */
function isNamedBy({ input, field }: Slot, { kind, cues: near }: Value): boolean {
  // In "products under 20" the number is no product's.
  const cues = kind === 'number' ? near.slice(-1) : near;
  const own = termsIn(input.name).filter((term) => term !== 'id');
  if (kind !== 'name' && kind !== 'id' && own.at(-1) === kind) return true;
  if (own.length === 0) return termsIn(field.name).some((term) => cues.includes(term));
  return ID_NAME.test(input.name) ? cues.includes(own[0] as string) : own.includes(cues.at(-1) ?? '');
}

/** A value that nothing names goes to an input that wants its kind. */
function isLikelyFor({ input, field }: Slot, { kind }: Value): boolean {
  if (kind === 'name') return isFreeText(input) || input.name === 'title';
  if (kind === 'number') return QUANTITY.test(input.name);
  const isWanted = isRequired(input) || !field.args.some((arg) => arg === input);
  return kind === 'id' && isWanted && ID_NAME.test(input.name);
}
