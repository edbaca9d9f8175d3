import { type FieldDefinitionNode, type InputValueDefinitionNode, Kind, type TypeNode } from 'graphql';
import { conformValue, type InputShape, isRequired, Misfit } from '../../core/conform-value.js';
import { isJsonObject, type JsonObject, stringifyJson } from '../../core/json.js';
import { namedType } from '../../core/named-type.js';
import { didYouMean } from '../../core/suggest.js';
import type { InputPath, Link } from '../graph.js';
import { type Draft, nullable } from './draft.js';
import { mayHoldJson, suggestField } from './follow-path.js';
import { LinkError } from './link-error.js';

/** The root field that a link calls, and its source. */
export interface LinkTarget {
  root: FieldDefinitionNode;
  draft: Draft;
}

/** An argument, or a place inside one. */
export interface InputPlace {
  /** As the config spells it: `input.sku`. */
  name: string;
  path: InputPath;
  type: TypeNode;
}

export function shapeOf({ types }: Draft, type: string): InputShape {
  const nodes = types.get(type) ?? [];
  const inputs = nodes.filter(
    (node) => node.kind === Kind.INPUT_OBJECT_TYPE_DEFINITION || node.kind === Kind.INPUT_OBJECT_TYPE_EXTENSION,
  );
  if (inputs.length > 0) return { fields: inputs.flatMap(({ fields = [] }) => fields) };
  const values = nodes.flatMap((node) => ('values' in node ? (node.values ?? []) : []));
  return values.length > 0 ? { values: values.map(({ name }) => name.value) } : {};
}

/** `key` is the config key that names the place. */
export function findPlace({ root, draft }: LinkTarget, name: string, key: string[]): InputPlace {
  const [argument = '', ...inner] = name.split('.');
  const parameters = root.arguments ?? [];
  let type = parameters.find((candidate) => candidate.name.value === argument)?.type;
  if (!type) {
    const known = parameters.map((candidate) => candidate.name.value);
    const hint = didYouMean(argument, known) || ` It takes ${known.join(', ') || 'none'}.`;
    throw new LinkError(`Query.${root.name.value} has no argument "${argument}".${hint}`, ...key);
  }
  const path: InputPath = [argument];
  for (const step of inner) {
    // A list on the way gets one item.
    let holder: TypeNode = nullable(type);
    while (holder.kind === Kind.LIST_TYPE) {
      path.push(0);
      holder = nullable(holder.type);
    }
    const typeName = namedType(holder);
    const { fields = [] } = shapeOf(draft, typeName);
    type = mayHoldJson([draft], typeName) ? holder : fields.find((field) => field.name.value === step)?.type;
    if (!type) {
      const known = fields.map((field) => field.name.value);
      throw new LinkError(`${typeName} has no field "${step}".${suggestField(step, known)}`, ...key);
    }
    path.push(step);
  }
  return { name, path, type };
}

/** A link's `fixed`, with each map taken apart, so that keys can fill the rest of the same input object. */
export function resolveConstants(target: LinkTarget, fixed: JsonObject): (InputPlace & Link['constants'][number])[] {
  function resolve(name: string, value: unknown, key: string[]): ReturnType<typeof resolveConstants> {
    const place = findPlace(target, name, key);
    const canSplit = isJsonObject(value) && Object.keys(value).length > 0 && !Object.keys(value).join().includes('.');
    const typeName = namedType(place.type);
    const hasMembers = shapeOf(target.draft, typeName).fields !== undefined || mayHoldJson([target.draft], typeName);
    if (canSplit && hasMembers)
      return Object.entries(value).flatMap(([member, inner]) => resolve(`${name}.${member}`, inner, key));
    try {
      const conformed = conformValue(value, place.type, (type) => shapeOf(target.draft, type), `fixed.${name}`);
      return [{ ...place, json: stringifyJson(conformed) }];
    } catch (error) {
      throw error instanceof Misfit ? new LinkError(error.message, ...key) : error;
    }
  }
  return Object.entries(fixed).flatMap(([name, value]) => resolve(name, value, ['fixed', name]));
}

/** Each place is filled once, and nothing that is required is left out. */
export function checkPlaces({ root, draft }: LinkTarget, places: InputPlace[], parent: string): void {
  const names = places.map(({ name }) => name);
  for (const [index, name] of names.entries()) {
    const overlaps = (other: string, at: number): boolean => at !== index && `${other}.`.startsWith(`${name}.`);
    if (names.some(overlaps)) throw new LinkError(`"${name}" is given twice. Keep it in args or in fixed.`, 'args');
  }
  function check(members: readonly InputValueDefinitionNode[], prefix: string): void {
    for (const member of members) {
      const name = prefix + member.name.value;
      if (names.includes(name)) continue;
      const { fields } = shapeOf(draft, namedType(member.type));
      if (names.some((other) => other.startsWith(`${name}.`))) {
        check(fields ?? [], `${name}.`);
      } else if (isRequired(member)) {
        const example = fields?.[0] ? ` (as in ${name}.${fields[0].name.value})` : '';
        throw new LinkError(
          `Query.${root.name.value} needs its argument "${name}". Add it to args${example}, with a field of ${parent}, or to fixed.`,
          'args',
        );
      }
    }
  }
  check(root.arguments ?? [], '');
}
