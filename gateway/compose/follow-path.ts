import { type FieldDefinitionNode, Kind } from 'graphql';
import { namedType } from '../../core/named-type.js';
import { didYouMean } from '../../core/suggest.js';
import { type Draft, fieldNodesOf } from './draft.js';
import { LinkError } from './link-error.js';

export interface KeyStep {
  type: string;
  field: FieldDefinitionNode;
}

export interface FollowedPath {
  steps: KeyStep[];
  /** The rest of the path, inside the JSON that the last field holds. */
  inside: string[];
}

export function allFields(drafts: Draft[], type: string): FieldDefinitionNode[] {
  return drafts.flatMap((draft) => fieldNodesOf(draft, type));
}

/** A sentence that helps with a name that is not among these. */
export function suggestField(name: string, known: string[]): string {
  return didYouMean(name, known) || (known.length > 0 && known.length <= 20 ? ` It has ${known.join(', ')}.` : '');
}

export function findField(drafts: Draft[], type: string, name: string, ...key: string[]): FieldDefinitionNode {
  const fields = allFields(drafts, type);
  const field = fields.find((candidate) => candidate.name.value === name);
  if (field) return field;
  const known = [...new Set(fields.map((candidate) => candidate.name.value))];
  const isConstant = key[0] === 'args' && !/^[A-Za-z_]\w*$/.test(name);
  const hint = isConstant ? ' A constant goes in fixed, and a template has {field} in it.' : suggestField(name, known);
  throw new LinkError(`${type} has no field "${name}".${hint}`, ...key);
}

/** Only a scalar that a source defines can be JSON. */
export function mayHoldJson(drafts: Draft[], type: string): boolean {
  return drafts.some((draft) => draft.types.get(type)?.[0]?.kind === Kind.SCALAR_TYPE_DEFINITION);
}

/** The fields that a dotted path names, from a type to a leaf. */
export function followPath(drafts: Draft[], start: string, path: string, ...key: string[]): FollowedPath {
  const names = path.split('.');
  const steps: KeyStep[] = [];
  let type = start;
  for (const name of names) {
    if (steps.length > 0 && mayHoldJson(drafts, type)) break;
    const field = findField(drafts, type, name, ...key);
    steps.push({ type, field });
    type = namedType(field.type);
  }
  const inner = allFields(drafts, type)[0];
  if (inner)
    throw new LinkError(`${path} is an object. Name a field inside it, as in ${path}.${inner.name.value}.`, ...key);
  return { steps, inside: names.slice(steps.length) };
}
