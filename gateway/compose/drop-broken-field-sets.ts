import {
  type ConstDirectiveNode,
  type DocumentNode,
  type FieldDefinitionNode,
  Kind,
  type ObjectTypeDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import { namedType } from '../../core/named-type.js';
import { type Draft, federationName, isObjectNode } from './draft.js';
import { parseFieldSet } from './parse-field-set.js';

type Owner = Pick<ObjectTypeDefinitionNode, 'name' | 'fields' | 'directives' | 'interfaces'>;

/** A `@key`, `@requires` or `@provides`, with the types and the `Type.field`s that it names. */
interface FieldSet {
  directive: ConstDirectiveNode;
  /** The type or `Type.field` that it is written on. */
  place: string;
  named: string[];
}

/**
 * Once fields of `original` are gone, a `@key` or `@provides` that names one goes too, as does a field that `@requires`
 * one. So does an `@external` field that only these had a use for, which composition would refuse.
 */
export function dropBrokenFieldSets(
  draft: Draft,
  original: Draft,
  warn: (message: string) => void,
): Pick<DocumentNode, 'definitions'> {
  const fieldSets = findFieldSets(draft, original);
  const namedBefore = new Set(findFieldSets(original, original).flatMap(({ named }) => named));
  const namedNow = new Set(fieldSets.flatMap(({ named }) => named));
  const requires = federationName(draft, 'requires');
  const external = federationName(draft, 'external');

  const broken = new Set<ConstDirectiveNode>();
  for (const { directive, place, named } of fieldSets) {
    const gone = named.find((coordinate) => has(original, coordinate) && !has(draft, coordinate));
    if (!gone) continue;
    broken.add(directive);
    const what = directive.name.value === requires ? place : `A @${directive.name.value} of ${place}`;
    warn(`${what} is left out: it needs ${gone}.`);
  }

  function stays(field: FieldDefinitionNode, owner: Owner): boolean {
    const directives = field.directives ?? [];
    if (directives.some((directive) => directive.name.value === requires && broken.has(directive))) return false;
    const coordinate = `${owner.name.value}.${field.name.value}`;
    const isExternal = [...directives, ...(owner.directives ?? [])].some(({ name }) => name.value === external);
    const fitsInterface = owner.interfaces?.some(({ name }) => fieldOf(draft, name.value, field.name.value));
    const isIdle = isExternal && !fitsInterface && namedBefore.has(coordinate) && !namedNow.has(coordinate);
    if (isIdle) warn(`The external ${coordinate} is left out: nothing needs it any more.`);
    return !isIdle;
  }

  const withoutBroken = <Node extends Pick<Owner, 'directives'>>(node: Node): Node => ({
    ...node,
    directives: node.directives?.filter((directive) => !broken.has(directive)),
  });
  const definitions = draft.definitions.map((node) => {
    if (!isOwner(node)) return node;
    const fields = node.fields?.filter((field) => stays(field, node)).map(withoutBroken);
    return withoutBroken({ ...node, fields });
  });
  return { definitions };
}

function isOwner(node: Draft['definitions'][number]): node is ObjectTypeDefinitionNode {
  return (
    isObjectNode(node) || node.kind === Kind.INTERFACE_TYPE_DEFINITION || node.kind === Kind.INTERFACE_TYPE_EXTENSION
  );
}

function fieldOf(draft: Draft, type: string, field: string): FieldDefinitionNode | undefined {
  const fields = (draft.types.get(type) ?? []).filter(isOwner).flatMap((node) => node.fields ?? []);
  return fields.find(({ name }) => name.value === field);
}

function has(draft: Draft, coordinate: string): boolean {
  const [type = '', field] = coordinate.split('.');
  return field === undefined ? draft.types.has(type) : fieldOf(draft, type, field) !== undefined;
}

/** Those that `draft` has, read against the types of `original`. */
function findFieldSets(draft: Draft, original: Draft): FieldSet[] {
  function read(
    node: Pick<Owner, 'directives'>,
    kind: string,
    { place, start }: { place: string; start: string },
  ): FieldSet[] {
    const directives = (node.directives ?? []).filter(({ name }) => name.value === federationName(draft, kind));
    return directives.map((directive) => ({
      directive,
      place,
      named: namedIn(selectionOf(directive), start, original),
    }));
  }
  return draft.definitions.filter(isOwner).flatMap((owner) => {
    const type = owner.name.value;
    const ofFields = (owner.fields ?? []).flatMap((field) => {
      const place = `${type}.${field.name.value}`;
      return [
        ...read(field, 'requires', { place, start: type }),
        ...read(field, 'provides', { place, start: namedType(field.type) }),
      ];
    });
    return [...read(owner, 'key', { place: type, start: type }), ...ofFields];
  });
}

function selectionOf(directive: ConstDirectiveNode): SelectionSetNode | undefined {
  const fields = directive.arguments?.find(({ name }) => name.value === 'fields')?.value;
  try {
    return fields?.kind === Kind.STRING ? parseFieldSet(fields.value) : undefined;
  } catch {
    // Composition says what is wrong with it.
    return undefined;
  }
}

function namedIn(selectionSet: SelectionSetNode | undefined, type: string, draft: Draft): string[] {
  return (selectionSet?.selections ?? []).flatMap((node) => {
    if (node.kind === Kind.FRAGMENT_SPREAD) return [];
    if (node.kind === Kind.INLINE_FRAGMENT) {
      const condition = node.typeCondition?.name.value ?? type;
      return [condition, ...namedIn(node.selectionSet, condition, draft)];
    }
    const field = fieldOf(draft, type, node.name.value);
    return field ? [`${type}.${field.name.value}`, ...namedIn(node.selectionSet, namedType(field.type), draft)] : [];
  });
}
