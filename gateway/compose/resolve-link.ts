import { type FieldDefinitionNode, type InputValueDefinitionNode, Kind, print, type TypeNode } from 'graphql';
import { parseKeySource } from '../../config/link-template.js';
import type { LinkConfig } from '../../config/schema.js';
import { namedType } from '../../core/named-type.js';
import { didYouMean } from '../../core/suggest.js';
import type { Link, LinkArgument } from '../graph.js';
import { type Draft, fieldNodesOf, isList, isObjectNode, nullable, ROOT_TYPES } from './draft.js';
import { allFields, type FollowedPath, findField, followPath, type KeyStep } from './follow-path.js';
import { LinkError } from './link-error.js';
import { checkPlaces, findPlace, type InputPlace, type LinkTarget, resolveConstants, shapeOf } from './link-inputs.js';

/** One entry of a link's `args`. */
interface Key {
  place: InputPlace;
  paths: FollowedPath[];
  literals?: string[];
  /** Whether the parent has a list of them. */
  isMany: boolean;
}

export interface ResolvedLink {
  link: Link;
  definition: FieldDefinitionNode;
  /** For each key, the fields that lead from the parent to its value. */
  keyPaths: KeyStep[][];
}

/** Checks one entry of `links` against the sources, and works out the field that it adds. */
export function resolveLink(coordinate: string, config: LinkConfig, drafts: Draft[]): ResolvedLink {
  const [type = '', name = ''] = coordinate.split('.');
  const objects = drafts.flatMap((draft) =>
    [...draft.types].filter(([, [node]]) => isObjectNode(node)).map(([object]) => object),
  );
  if (!objects.includes(type) || ROOT_TYPES.includes(type)) {
    throw new LinkError(
      `${type} is not an object type that a link can start from.${didYouMean(
        type,
        objects.filter((object) => !ROOT_TYPES.includes(object)),
      )}`,
    );
  }
  if (allFields(drafts, type).some((field) => field.name.value === name)) {
    throw new LinkError(`${type} already has a field "${name}". Give the link another name.`);
  }
  const rootName = config.field.replace(/^Query\./, '');
  const root = findField(drafts, 'Query', rootName, 'field');
  const target = drafts.find((draft) => fieldNodesOf(draft, 'Query').includes(root)) as Draft;
  const parameters = root.arguments ?? [];

  const called: LinkTarget = { root, draft: target };
  const keys = Object.entries(config.args).map(([argument, from]) =>
    resolveKey(argument, from, { type, called, drafts }),
  );
  const constants = resolveConstants(called, config.fixed);
  const places = [...keys.map(({ place }) => place), ...constants];
  checkPlaces(called, places, type);
  const isFilled = (parameter: InputValueDefinitionNode): boolean =>
    places.some(({ path }) => path[0] === parameter.name.value);
  const passed = parameters.filter((parameter) => !isFilled(parameter));

  const batched = config.match === undefined ? undefined : keys.find(({ place }) => isList(place.type));
  if (config.match !== undefined && !batched) {
    throw new LinkError(
      `match needs an argument that takes a list, and Query.${rootName} is given none. Remove match.`,
      'match',
    );
  }
  const spread = keys.filter((key) => key.isMany && (key === batched || !isList(key.place.type)));
  if (spread.length > 1 || (batched && spread[0] && spread[0] !== batched))
    throw new LinkError('Only one argument can come from a list.', 'args');

  let result = nullable(root.type);
  let match: Link['match'];
  if (batched) {
    const { steps, inside } = followPath([target], namedType(root.type), config.match ?? '', 'match');
    const within = steps.slice(0, -1).map(({ field }) => field);
    const list = within.at(-1) ?? root;
    if (!isList(list.type)) {
      throw new LinkError(
        `match pairs the items of a list, and ${list.name.value} returns ${print(list.type)}. If the list is inside it, write its path, as in items.id.`,
        'match',
      );
    }
    const item: TypeNode = { kind: Kind.NAMED_TYPE, name: { kind: Kind.NAME, value: namedType(list.type) } };
    result = config.many ? { kind: Kind.LIST_TYPE, type: item } : item;
    const field = steps.at(-1)?.field.name.value ?? '';
    match = {
      within: within.map((step) => step.name.value),
      field,
      inside,
      many: config.many,
      chunk: config.chunk,
    };
  }

  // The argument that a list is spread over comes first.
  keys.sort((a, b) => Number(b === (batched ?? spread[0])) - Number(a === (batched ?? spread[0])));
  const describe = (parameter: InputValueDefinitionNode) => ({
    name: parameter.name.value,
    type: print(parameter.type),
  });
  // A page size or filter would apply to the whole batch, not to one parent.
  const own = match ? [] : passed;
  const keyPaths = keys.flatMap(({ paths }) => paths.map(({ steps }) => steps));
  return {
    link: {
      type,
      name,
      field: rootName,
      source: target.name,
      args: keys.map((key) => toArgument(key, key === batched)),
      constants: constants.map(({ path, json }) => ({ path, json })),
      filled: parameters.filter(isFilled).map(describe),
      escape: config.escape,
      keyFields: keyPaths.flat().map((step) => `${step.type}.${step.field.name.value}`),
      passed: own.map(describe),
      keys: spread.length > 0 ? 'each' : 'one',
      match,
    },
    definition: {
      kind: Kind.FIELD_DEFINITION,
      name: { kind: Kind.NAME, value: name },
      description: config.description
        ? { kind: Kind.STRING, value: config.description }
        : match
          ? undefined
          : root.description,
      arguments: own,
      type: spread.length > 0 ? { kind: Kind.LIST_TYPE, type: result } : result,
    },
    keyPaths,
  };
}

function resolveKey(
  argument: string,
  from: string,
  { type, called, drafts }: { type: string; called: LinkTarget; drafts: Draft[] },
): Key {
  const key = ['args', argument];
  const place = findPlace(called, argument, key);
  const [member] = shapeOf(called.draft, namedType(place.type)).fields ?? [];
  if (member) {
    throw new LinkError(
      `The argument "${argument}" takes an input object. Name a field inside it, as in ${argument}.${member.name.value}.`,
      ...key,
    );
  }
  const source = parseKeySource(from);
  const paths = source.paths.map((path) => followPath(drafts, type, path, ...key));
  for (const { steps } of paths) checkSteps(steps, drafts, called.draft, key);
  const lists = paths.filter(({ steps }) => steps.some(({ field }) => isList(field.type)));
  if (lists.length > 1) throw new LinkError('Only one value of a template can come from a list.', ...key);
  return { place, paths, literals: source.literals, isMany: lists.length > 0 };
}

function toArgument({ place, paths, literals, isMany }: Key, isBatched: boolean): LinkArgument {
  return {
    path: place.path,
    type: print(place.type),
    reads: paths.map(({ steps, inside }) => ({ fields: steps.map(({ field }) => field.name.value), inside })),
    literals,
    takesList: isMany || (isList(place.type) && !isBatched),
  };
}

function checkSteps(steps: KeyStep[], drafts: Draft[], target: Draft, key: string[]): void {
  for (const { type, field } of steps) {
    const name = `${type}.${field.name.value}`;
    if (field.arguments?.length) throw new LinkError(`${name} takes arguments, so it cannot be a key.`, ...key);
    if (!drafts.some((draft) => isObjectNode(draft.types.get(type)?.[0])))
      throw new LinkError(`${name} is not on an object type, so it cannot be a key.`, ...key);
    if (target.types.has(type) && !fieldNodesOf(target, type).some((own) => own.name.value === field.name.value)) {
      throw new LinkError(
        `${target.name} shares ${type} but not ${name}. Join these two subgraphs with @requires instead.`,
        ...key,
      );
    }
  }
}
