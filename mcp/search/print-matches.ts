import { type GraphQLNamedType, type GraphQLSchema, getNamedType, isEnumType, isInputObjectType } from 'graphql';
import { brief, clip } from '../schema-text/brief.js';
import { chooseMembers, type Input, type Interest, isRequired, membersOf } from '../schema-text/members.js';
import { type Detail, printMember, printType } from '../schema-text/print-sdl.js';
import { exampleOperation } from './example-operation.js';
import type { Match } from './find-matches.js';
import { mainSelection } from './main-selection.js';
import type { Step } from './nested-fields.js';

/** How much is said of one match. `fields` is of its result, and `inputs` of the optional fields of each input type. */
interface Richness extends Detail {
  fields: number;
  inputs: number;
}

const RICHNESS: Richness[] = [
  { description: 220, argumentDescription: 70, arguments: 8, values: 16, fields: 12, inputs: 12 },
  { description: 110, argumentDescription: 0, arguments: 4, values: 8, fields: 7, inputs: 5 },
  { description: 80, argumentDescription: 0, arguments: 2, values: 6, fields: 4, inputs: 2 },
  { description: 50, argumentDescription: 0, arguments: 0, values: 4, fields: 2, inputs: 0 },
];
export const TERSEST = RICHNESS.length - 1;
const DEFERRED =
  'Call a tool by its name. If it is not in your list, call execute with query set to its name, and its arguments as variables.';

/** The matches as SDL, with an example for the best field. Each step of `terseness` says less about every match. */
export function printMatches(view: GraphQLSchema, matches: Match[], interest: Interest, terseness: number): string {
  const tools: string[] = [];
  const members = new Map<GraphQLNamedType, string[]>();
  const inputs = new Map<GraphQLNamedType, string>();
  const selected = new Set<GraphQLNamedType>();
  let example: string | undefined;

  function addInputs(given: readonly Input[], richness: Richness, isRich: boolean): void {
    for (const input of given) {
      const type = getNamedType(input.type);
      const isNeeded = isRequired(input) || input.name === 'input';
      if (inputs.has(type) || !(isEnumType(type) || isInputObjectType(type))) continue;
      if (
        !isNeeded &&
        !(isRich && (isEnumType(type) || interest(input.name) > 0 || /^(filter|where)$/.test(input.name)))
      )
        continue;
      const most = isEnumType(type)
        ? richness.values
        : Math.max(richness.inputs, membersOf(type).some(isRequired) ? 0 : 2);
      const shown = chooseMembers(membersOf(type), most, interest);
      inputs.set(type, printType(type, shown, { ...richness, description: 0 }));
      if (isInputObjectType(type)) addInputs(shown as Input[], richness, false);
    }
  }

  for (const [rank, match] of matches.entries()) {
    const level = Math.min(TERSEST, terseness + (rank === 0 ? 0 : rank < 4 ? 1 : 2));
    const richness = { ...(RICHNESS[level] as Richness), interest };
    if ('tool' in match) {
      const about = brief(match.tool.description, richness.description * 2);
      tools.push(`# Tool ${clip(match.tool.signature.replace(/\s+/g, ' '), 600)}${about && `: ${about}`}`);
      continue;
    }
    const { type, field } = match.route.at(-1) as Step;
    const result = getNamedType(field.type);
    const isExample = example === undefined;
    example ??= exampleOperation(view, match.route, richness.fields, interest);
    const selection = isExample || selected.has(result) ? '' : mainSelection(view, result, richness.fields, interest);
    selected.add(result);
    const lines = members.get(type) ?? [];
    if (match.route.length > 1) lines.push(` # Path: ${pathOf(match.route)}`);
    lines.push(printMember(field, richness, selection.trim()));
    members.set(type, lines);
    for (const step of match.route.slice(0, -1)) addInputs(step.field.args.filter(isRequired), richness, false);
    addInputs(chooseMembers(field.args, richness.arguments, interest), richness, level === 0);
  }

  const isDeferred = matches.some((match) => 'tool' in match && match.tool.deferred);
  return [
    ...tools,
    ...(isDeferred ? [`# ${DEFERRED}`] : []),
    ...[...members].map(([{ name }, lines]) => `type ${name} {\n${lines.join('\n')}\n}`),
    ...inputs.values(),
    ...(example ? [`# Example\n${example}`] : []),
  ].join('\n');
}

/** `Query.order(id: ID!) > shipment > carrier` */
function pathOf(route: Step[]): string {
  const steps = route.map(({ type, field }, index) => {
    const required = field.args.filter(isRequired).map((arg) => `${arg.name}: ${arg.type}`);
    const above = route[index - 1];
    const owner = !above ? `${type.name}.` : getNamedType(above.field.type) === type ? '' : `... on ${type.name} > `;
    return `${owner}${field.name}${required.length > 0 ? `(${required.join(', ')})` : ''}`;
  });
  return steps.join(' > ');
}
