import {
  type GraphQLNamedType,
  type GraphQLSchema,
  getNamedType,
  isInputType,
  isInterfaceType,
  isNamedType,
  isScalarType,
  isSpecifiedScalarType,
} from 'graphql';
import { countTokens, countTokensUpTo } from '../../core/tokens/count-tokens.js';
import { lookUpName, type Named } from './look-up-name.js';
import { isField, isRequired, membersOf, rootsOf } from './members.js';
import { directivesOf, printDirective } from './print-directives.js';
import { type Detail, printMember, printType } from './print-sdl.js';

export interface IntrospectRequest {
  names: string[];
  /** 1 is the named types, or a named field with the types of its arguments and result. Each level adds what those use. */
  depth?: number;
  maxTokens: number;
}

const ALL = Number.POSITIVE_INFINITY;
const WHOLE: Detail = { description: 1200, argumentDescription: 300, arguments: ALL, values: 300 };
const DESCRIBED: Detail = {
  description: 100,
  argumentDescription: 0,
  arguments: 12,
  values: 20,
  showsResultValues: true,
};
const BARE: Detail = { description: 0, argumentDescription: 0, arguments: 6, values: 8 };
const LEAST: Detail = { description: 0, argumentDescription: 0, arguments: 0, values: 0 };
const LEAST_SHARE = 60;
const MOST_UNKNOWN = 10;

/** The SDL of types and fields, nearest first, within `maxTokens`. It ends with what was left out. */
export function introspect(view: GraphQLSchema, request: IntrospectRequest): { text: string; isError: boolean } {
  const { depth = 1, maxTokens } = request;
  const names = [...new Set(request.names)];
  if (names.length === 0) return { text: 'Name a type or a field, such as "Query".', isError: true };
  const blocks: string[] = [];
  const leftOut: string[] = [];
  const footerRoom = Math.min(200, Math.floor(maxTokens / 4));
  let left = maxTokens - footerRoom;
  const add = (block: string | undefined, name: string): boolean => {
    const cost = block === undefined ? ALL : countTokensUpTo(`${block}\n`, left);
    if (block === undefined || cost > left) {
      leftOut.push(name);
      return false;
    }
    blocks.push(block);
    left -= cost;
    return true;
  };

  const asked: [string, Named][] = [];
  let unknown = 0;
  const showsRoot = rootsOf(view).some((root) => names.includes(root.name));
  const directives = directivesOf(view).filter(({ name }) => showsRoot || names.includes(`@${name}`));
  for (const name of names.filter((each) => !directives.some((directive) => each === `@${directive.name}`))) {
    const found = unknown < MOST_UNKNOWN ? lookUpName(view, name) : undefined;
    if (typeof found === 'object') asked.push([name, found]);
    else add(found && `# ${found}`, name.replace(/[^\w.]/g, '').slice(0, 80));
    if (typeof found === 'string') unknown++;
  }

  const seen = new Set([...rootsOf(view), ...asked.flatMap(([, { type, isMember }]) => (isMember ? [] : [type]))]);
  const levels: GraphQLNamedType[][] = [[], [], []];
  const follow = (types: GraphQLNamedType[], level: number): void => {
    if (level > Math.max(depth, 1)) return;
    for (const type of types) {
      if (seen.has(type)) continue;
      seen.add(type);
      levels[level] ??= [];
      levels[level].push(type);
    }
  };
  for (const [index, [name, named]] of asked.entries()) {
    const share = Math.min(left, Math.max(LEAST_SHARE, left / (asked.length - index)));
    const details = named.isMember
      ? [WHOLE, { ...DESCRIBED, arguments: ALL }, { ...BARE, arguments: ALL }]
      : [DESCRIBED];
    const isShown = add(printWithin(view, named, [...details, BARE, LEAST], share), name);
    if (isShown) follow(typesUsedBy(view, named), named.isMember ? 1 : 2);
  }
  for (const directive of directives) add(printDirective(directive), `@${directive.name}`);
  for (const [level, types] of levels.entries()) {
    for (const [index, type] of types.entries()) {
      const named = { type, members: membersOf(type), isMember: false };
      // One huge enum must not crowd out the types after it.
      const share = Math.min(left, Math.max(maxTokens / 8, left / (types.length - index)));
      const block =
        left < LEAST_SHARE / 4 ? undefined : printWithin(view, named, level === 1 ? [DESCRIBED, BARE] : [BARE], share);
      const isShown = add(block, type.name);
      if (!isShown) continue;
      // An input is no use without the inputs that it requires.
      follow(typesUsedBy(view, { ...named, members: named.members.filter(isRequired) }).filter(isInputType), level);
      follow(typesUsedBy(view, named), level + 1);
    }
  }
  if (leftOut.length > 0) blocks.push(footer(leftOut, footerRoom));
  return { text: blocks.join('\n'), isError: asked.length + directives.length === 0 };
}

/** In the richest of `details` that fits; or else as many members as fit, and how to ask for the others. */
function printWithin(view: GraphQLSchema, named: Named, details: Detail[], room: number): string | undefined {
  const { type, members, isMember } = named;
  const implementers = isInterfaceType(type) && !isMember ? view.getPossibleTypes(type) : [];
  const more = implementers.length > 20 ? ` +${implementers.length - 20} more` : '';
  const suffix = implementers.length > 0 ? `\n# Implemented by ${implementers.slice(0, 20).join(' ')}${more}` : '';
  const fits = (text: string): boolean => countTokensUpTo(`${text}\n`, room) <= room;
  for (const detail of members.length * 2 < room ? details : []) {
    const text = printType(type, members, detail, isMember) + suffix;
    if (fits(text)) return text;
  }
  let count = 0;
  for (let used = 0; count < members.length - 1 && used < room; count++) {
    used += countTokens(printMember(members[count] as (typeof members)[number], BARE));
  }
  for (; count > 0; count = Math.floor(count * 0.95)) {
    const onward = `# For the rest, introspect "${type.name}.${members[count]?.name}..." or use search.`;
    const text = `${printType(type, members.slice(0, count), BARE)}\n${onward}`;
    if (fits(text)) return text;
  }
  return undefined;
}

/** What a call cannot do without comes first: required inputs, then results, then optional inputs. */
function typesUsedBy(view: GraphQLSchema, { type, members, isMember }: Named): GraphQLNamedType[] {
  const args = members.flatMap((member) => (isField(member) ? member.args : []));
  const used = [...args.filter(isRequired), ...members.filter(isRequired), ...members, ...args].flatMap((member) => {
    if ('type' in member) return [getNamedType(member.type)];
    return isNamedType(member) ? [member] : [];
  });
  if (isInterfaceType(type) && !isMember) used.push(...view.getPossibleTypes(type));
  return used.filter((each) => !isScalarType(each) || (each.description && !isSpecifiedScalarType(each)));
}

function footer(names: string[], room: number): string {
  for (let count = Math.min(names.length, 40); ; count--) {
    const others = names.length > count ? ` +${names.length - count} more` : '';
    const text = `# Left out for size; introspect them by name: ${names.slice(0, count).join(' ')}${others}`;
    if (count === 0 || countTokens(text) <= room) return text;
  }
}
