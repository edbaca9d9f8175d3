import {
  baseType,
  type CompositeType,
  type Directive,
  type FieldDefinition,
  type Schema,
} from '@apollo/federation-internals';
import { type FieldNode, Kind, type SelectionSetNode, valueFromASTUntyped } from 'graphql';
import type { Federation, Requirement } from './composition.js';
import { parseFieldSet } from './parse-field-set.js';

interface JoinArguments {
  key?: string;
  requires?: string;
  provides?: string;
  override?: string;
  overrideLabel?: string;
  contextArguments?: unknown[];
}

/** Where a directive of this Federation feature is applied, under whatever name it was imported. */
export function applicationsOf(
  supergraph: Schema,
  feature: string,
): { coordinate: string; args: Record<string, unknown> }[] {
  const linked = supergraph.coreFeatures?.getByIdentity(`https://specs.apollo.dev/${feature}`);
  const directive = linked && supergraph.directive(linked.directiveNameInSchema(feature));
  return [...(directive?.applications() ?? [])].map((applied) => ({
    coordinate: (applied.parent as unknown as { coordinate: string }).coordinate,
    args: applied.arguments(),
  }));
}

export function readFederation(supergraph: Schema): Federation {
  const fieldSetFields = new Set<string>();
  const fieldSetTypes: Federation['fieldSetTypes'] = {};
  const requirements: Federation['requirements'] = {};
  const overridden: Federation['overridden'] = {};
  const overrideLabels = new Set<string>();
  const contextual: string[] = [];

  /** The fields of a field set that is written on `owner`, and starts at the type `start`. */
  function readFieldSet(fieldSet: string | undefined, start: string, owner: string): Requirement[] {
    if (!fieldSet) return [];
    const found: Requirement[] = [];
    function walk({ selections }: SelectionSetNode, typeName: string, within: string[]): void {
      for (const node of selections) {
        if (node.kind === Kind.INLINE_FRAGMENT) {
          const condition = node.typeCondition?.name.value ?? typeName;
          fieldSetTypes[owner] = [...new Set(fieldSetTypes[owner]).add(condition)];
          walk(node.selectionSet, condition, within);
        } else if (node.kind === Kind.FIELD) {
          const field = (supergraph.type(typeName) as CompositeType | undefined)?.field(node.name.value);
          if (!field?.type) continue;
          fieldSetFields.add(field.coordinate);
          found.push({ within, coordinate: field.coordinate, args: spellArguments(node, field) });
          if (node.selectionSet) walk(node.selectionSet, baseType(field.type).name, [...within, field.name]);
        }
      }
    }
    walk(parseFieldSet(fieldSet), start, []);
    return found;
  }

  for (const type of [...supergraph.objectTypes(), ...supergraph.interfaceTypes()]) {
    for (const { key } of joinArguments(type, 'join__type')) readFieldSet(key, type.name, type.name);
    for (const field of type.fields()) {
      const { coordinate } = field;
      for (const join of joinArguments(field, 'join__field')) {
        const required = readFieldSet(join.requires, type.name, type.name);
        if (required.length > 0) requirements[coordinate] = [...(requirements[coordinate] ?? []), ...required];
        if (field.type) readFieldSet(join.provides, baseType(field.type).name, type.name);
        if (join.contextArguments?.length) contextual.push(coordinate);
        if (join.overrideLabel) overrideLabels.add(join.overrideLabel);
        else if (join.override) overridden[coordinate] = join.override;
      }
    }
  }
  return {
    inaccessible: applicationsOf(supergraph, 'inaccessible').map(({ coordinate }) => coordinate),
    hierarchy: printHierarchy(supergraph),
    fieldSetFields: [...fieldSetFields],
    fieldSetTypes,
    requirements,
    contextual,
    overrideLabels: [...overrideLabels],
    overridden,
  };
}

function joinArguments(
  element: { appliedDirectives: readonly Pick<Directive, 'name' | 'arguments'>[] },
  name: string,
): JoinArguments[] {
  return element.appliedDirectives
    .filter((directive) => directive.name === name)
    .map((directive) => directive.arguments());
}

function spellArguments(node: FieldNode, field: FieldDefinition<CompositeType>): string {
  const given = new Map(node.arguments?.map(({ name, value }) => [name.value, valueFromASTUntyped(value)]));
  const values = field
    .arguments()
    .map(({ name, defaultValue }) => [name, given.has(name) ? given.get(name) : defaultValue]);
  return values
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}: ${JSON.stringify(value)}`)
    .join(', ');
}

function printHierarchy(supergraph: Schema): string {
  const unions = supergraph.unionTypes();
  const members = new Set(unions.flatMap((union) => union.types()));
  const head = (keyword: string, name: string, interfaces: readonly { name: string }[]): string =>
    interfaces.length > 0 ? `${keyword} ${name} implements ${interfaces.join(' & ')}` : `${keyword} ${name}`;
  const objects = supergraph.objectTypes().filter((type) => members.has(type) || type.interfaces().length > 0);
  return [
    // SDL cannot be empty.
    'scalar _Hierarchy',
    ...unions.map((union) => `union ${union.name} = ${union.types().join(' | ')}`),
    ...supergraph.interfaceTypes().map((type) => head('interface', type.name, type.interfaces())),
    ...objects.map((type) => head('type', type.name, type.interfaces())),
  ].join('\n');
}
