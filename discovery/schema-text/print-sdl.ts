import {
  astFromValue,
  type GraphQLNamedType,
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isScalarType,
  isUnionType,
  print,
} from 'graphql';
import { brief, clip } from '../../core/brief.js';
import { describeFacts } from '../../core/describe-facts.js';
import { descriptionOf, factsOf } from '../../core/facts.js';
import { canPage } from '../../gateway/operation/lists/paging-style.js';
import {
  chooseMembers,
  type Field,
  type Input,
  type Interest,
  isDeprecated,
  isField,
  type Member,
  membersOf,
} from './members.js';

// Compact SDL is still SDL. Descriptions are one-line comments, and the indent is one space, which costs no token.

export interface Detail {
  /** The most characters of a member's description, and of an argument's. */
  description: number;
  argumentDescription: number;
  /** The most optional arguments of a field, and the most listed values of a scalar. */
  arguments: number;
  values: number;
  /** Lists the values of a field's result even where its arguments are not described. */
  showsResultValues?: boolean;
  interest?: Interest;
}

const LONGEST_VALUE = 60;
// Where there is room for fewer listed values than this, there is none for bounds and examples.
const VALUES_IN_FULL_DETAIL = 12;

/** A type's definition with these of its members, and unless it is an excerpt, a count of the others. */
export function printType(
  type: GraphQLNamedType,
  members: readonly Member[],
  detail: Detail,
  isExcerpt = false,
): string {
  const about = isExcerpt ? '' : brief(descriptionOf(type), detail.description);
  const comment = about ? `# ${about}\n` : '';
  if (isScalarType(type)) return `${comment}scalar ${type.name}${trailing([valuesOf(type, detail)])}`;
  const hidden = membersOf(type).length - members.length;
  const rest = trailing([hidden > 0 && !isExcerpt ? `+${hidden} more` : '']);
  if (isUnionType(type)) return `${comment}union ${type.name} = ${members.map(({ name }) => name).join(' | ')}${rest}`;
  const lines = members.map((member) => printMember(member, detail));
  const body = lines.some((line) => line.includes('#')) ? `\n${lines.join('\n')}\n` : `${lines.join('')} `;
  return `${comment}${headOf(type)} {${body}}${rest}`;
}

/** One member of a type, indented. `remark` ends its line. */
export function printMember(member: Member, detail: Detail, remark = ''): string {
  const about = brief(descriptionOf(member), detail.description);
  const deprecated = isDeprecated(member) ? ' @deprecated' : '';
  if (isField(member)) return printField(member, detail, about, deprecated, remark);
  const spelling = 'type' in member ? printInput(member) : member.name;
  return ` ${spelling}${deprecated}${trailing([about, notesOf(member, about, detail), valuesOf(member, detail)])}`;
}

function printField(field: Field, detail: Detail, about: string, deprecated: string, remark: string): string {
  const args = chooseMembers(field.args, detail.arguments, detail.interest);
  const hidden = field.args.length - args.length;
  const list = args.length > 0 ? `(${args.map(printInput).join(', ')})` : '';
  const signature = ` ${field.name}${list}: ${field.type}${deprecated}`;
  const notes = args.flatMap((arg) => {
    const text = brief(descriptionOf(arg), detail.argumentDescription);
    const note = [text, notesOf(arg, text, detail), valuesOf(arg, detail)].filter(Boolean).join(' ');
    return note ? [` # ${arg.name}: ${note}\n`] : [];
  });
  const ending = [
    notesOf(field, about, detail),
    canPage(field) ? 'takes @paginate' : '',
    hidden > 0 && detail.arguments > 0 ? `+${hidden} args` : '',
    detail.argumentDescription || detail.showsResultValues ? valuesOf(field, detail) : '',
    remark,
  ];
  if (notes.length === 0 && !remark) return signature + trailing([about, ...ending]);
  return `${about ? ` # ${about}\n` : ''}${notes.join('')}${signature}${trailing(ending)}`;
}

function printInput(input: Input): string {
  return `${input.name}: ${input.type}${defaultOf(input)}`;
}

function defaultOf({ defaultValue, type, astNode }: Input): string {
  if (defaultValue === undefined) return '';
  try {
    const literal = astNode?.defaultValue ?? astFromValue(defaultValue, type);
    return literal ? ` = ${print(literal).replace(/\s*\n\s*/g, ' ')}` : '';
  } catch {
    // graphql-js cannot spell an object as the default of a custom scalar.
    return '';
  }
}

function notesOf(member: Member, beside: string, { values }: Detail): string {
  return describeFacts(factsOf(member), { beside, isTerse: values < VALUES_IN_FULL_DETAIL });
}

function valuesOf(member: Member, { values: most, interest }: Detail): string {
  const { values } = factsOf(member);
  if (!values || most === 0) return '';
  const ranked =
    values.length > most && interest ? values.toSorted((a, b) => interest(String(b)) - interest(String(a))) : values;
  const shown = ranked.slice(0, most).map((value) => clip(JSON.stringify(value), LONGEST_VALUE));
  return `${shown.join('|')}${values.length > most ? ` +${values.length - most} more` : ''}`;
}

function headOf(type: GraphQLNamedType): string {
  if (isEnumType(type)) return `enum ${type.name}`;
  if (isInputObjectType(type)) return `input ${type.name}${type.isOneOf ? ' @oneOf' : ''}`;
  const interfaces = 'getInterfaces' in type ? type.getInterfaces().join(' & ') : '';
  return `${isInterfaceType(type) ? 'interface' : 'type'} ${type.name}${interfaces && ` implements ${interfaces}`}`;
}

function trailing(notes: string[]): string {
  const text = notes.filter(Boolean).join(' ');
  return text && ` # ${text}`;
}
