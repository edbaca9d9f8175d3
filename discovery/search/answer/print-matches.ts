import { type GraphQLNamedType, getNamedType, isEnumType, isInputObjectType, isLeafType } from 'graphql';
import { brief, clip } from '../../../core/brief.js';
import {
  chooseMembers,
  type Field,
  type Input,
  type Interest,
  isRequired,
  membersOf,
} from '../../schema-text/members.js';
import { type Detail, printMember, printType } from '../../schema-text/print-sdl.js';
import type { Match } from '../match.js';
import type { Hop } from '../nested-fields.js';
import { isPlumbing } from '../plumbing.js';
import { returnedShapes } from '../returned-shapes.js';
import { type Asking, exampleOperation, routeForExample } from './example-operation.js';
import { mainSelection } from './main-selection.js';

/** How much is said of one match. */
interface Richness extends Detail {
  /** The fields in a selection of its result, and in the definition of its result's type. */
  selected: number;
  defined: number;
  /** The optional fields of each input type. */
  inputs: number;
}

const RICHNESS: Richness[] = [
  { description: 220, argumentDescription: 70, arguments: 8, values: 16, selected: 8, defined: 24, inputs: 14 },
  { description: 120, argumentDescription: 0, arguments: 5, values: 10, selected: 8, defined: 0, inputs: 7 },
  { description: 80, argumentDescription: 0, arguments: 3, values: 6, selected: 5, defined: 0, inputs: 3 },
  { description: 50, argumentDescription: 0, arguments: 0, values: 4, selected: 2, defined: 0, inputs: 0 },
];
const EXAMPLE_SIZE = [12, 8, 5, 2];
export const TERSEST = RICHNESS.length - 1;
const FILTER = /^(filter|where|search|query|q)$/;
const USUAL = /^(id|name|title|description|body|first|limit)$/;
const SELDOM = /^(after|before|last|clientMutationId)$/;
const DEFERRED =
  '# Call a tool by its name. If it is not in your list, call execute with query set to its name and its arguments as variables.';

/** The matches as SDL, with an example for the best field. Each step of `terseness` says less about every match. */
export function printMatches(asking: Asking, matches: Match[], terseness: number): string {
  const { view, interest: asked } = asking;
  const interest: Interest = (name) => asked(name) + usualInterest(name);
  const tools: string[] = [];
  const members = new Map<GraphQLNamedType, string[]>();
  const definitions = new Map<GraphQLNamedType, string>();
  const selected = new Set<GraphQLNamedType>();
  const exampleRoute = routeForExample(matches, asking);

  /** Every input type that a call cannot do without, and for a rich match the enums and filters that it may want. */
  function defineInputs(given: readonly Input[], richness: Richness, isRich: boolean): void {
    for (const input of given) {
      const type = getNamedType(input.type);
      if (definitions.has(type) || !(isEnumType(type) || isInputObjectType(type))) continue;
      const isWanted = isRich && (isEnumType(type) || asked(input.name) > 0.5 || FILTER.test(input.name));
      if (!isRequired(input) && input.name !== 'input' && !isWanted) continue;
      const most = isEnumType(type)
        ? richness.values
        : Math.max(richness.inputs, membersOf(type).some(isRequired) ? 0 : 2);
      const shown = chooseMembers(membersOf(type), most, interest);
      definitions.set(type, printType(type, shown, { ...richness, description: 0 }));
      if (isInputObjectType(type)) defineInputs(shown as Input[], richness, isRich && input.name === 'input');
    }
  }

  /** The type that the result is about, inside any envelope. */
  function defineResult(field: Field, { defined }: Richness): void {
    const main = returnedShapes(view, field).findLast(({ depth, fields }) => depth === 0 && fields.length > 0);
    if (!main) return;
    const fields = main.fields.filter((each) => !isPlumbing(view, each));
    const isObject = new Set(main.fields.flatMap(({ name, type }) => (isLeafType(getNamedType(type)) ? [] : [name])));
    const shown = chooseMembers(fields, defined, (name) => interest(name) + (isObject.has(name) ? 0 : 0.05));
    const detail = { description: 0, argumentDescription: 0, arguments: 0, values: 0 };
    definitions.set(main.type, printType(main.type, shown, detail));
  }

  for (const [rank, match] of matches.entries()) {
    const level = Math.min(TERSEST, terseness + tersenessAt(rank));
    const richness = { ...(RICHNESS[level] as Richness), interest };
    if ('tool' in match) {
      const about = brief(match.tool.description, richness.description * 2);
      tools.push(`# Tool ${clip(match.tool.signature.replace(/\s+/g, ' '), 600)}${about && `: ${about}`}`);
      continue;
    }
    const { type, field } = match.route.at(-1) as Hop;
    const result = getNamedType(field.type);
    const isShown = match.route === exampleRoute || selected.has(result);
    const selection = isShown ? '' : mainSelection(view, result, { size: richness.selected, interest: asked }).trim();
    selected.add(result);
    const path = match.route.length > 1 ? [` # Path: ${pathOf(match.route)}`] : [];
    members.set(type, [...(members.get(type) ?? []), ...path, printMember(field, richness, selection)]);
    for (const hop of match.route.slice(0, -1)) defineInputs(hop.field.args.filter(isRequired), richness, false);
    defineInputs(chooseMembers(field.args, richness.arguments, interest), richness, level === 0);
    if (richness.defined > 0) defineResult(field, richness);
  }

  const example = exampleRoute && exampleOperation(asking, exampleRoute, EXAMPLE_SIZE[terseness] as number);
  return [
    ...tools,
    ...(matches.some((match) => 'tool' in match && match.tool.deferred) ? [DEFERRED] : []),
    ...[...members].map(([{ name }, lines]) => `type ${name} {\n${lines.join('\n')}\n}`),
    ...definitions.values(),
    ...(example ? [`# Example\n${example}`] : []),
  ].join('\n');
}

/** How much a name matters whatever the question. */
function usualInterest(name: string): number {
  if (FILTER.test(name)) return 0.4;
  if (USUAL.test(name)) return 0.3;
  return SELDOM.test(name) ? -0.1 : 0;
}

/** The best match is told most fully, then the next four. */
function tersenessAt(rank: number): number {
  if (rank === 0) return 0;
  return rank < 5 ? 1 : 2;
}

/** `Query.order(id: ID!) > shipment > carrier` */
function pathOf(route: Hop[]): string {
  const parts: string[] = [];
  for (const [index, { type, field }] of route.entries()) {
    const above = route[index - 1];
    if (above && getNamedType(above.field.type) !== type) parts.push(`... on ${type.name}`);
    const name = above ? field.name : `${type.name}.${field.name}`;
    const required = field.args.filter(isRequired).map((arg) => `${arg.name}: ${arg.type}`);
    parts.push(required.length > 0 ? `${name}(${required.join(', ')})` : name);
  }
  return parts.join(' > ');
}
