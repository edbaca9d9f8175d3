import {
  type ConstDirectiveNode,
  type DocumentNode,
  type GraphQLSchema,
  getNamedType,
  isEnumType,
  isIntrospectionType,
  isUnionType,
  Kind,
  parse,
  print,
  valueFromASTUntyped,
} from 'graphql';
import { type ElementNode, editElements } from '../../core/edit-elements.js';

const INACCESSIBLE: ConstDirectiveNode = { kind: Kind.DIRECTIVE, name: { kind: Kind.NAME, value: 'inaccessible' } };

/** What a supergraph's or a subgraph's file marks `@inaccessible`, as `Type`, `Type.member` or `Type.field.argument`. */
export function findInaccessible(document: DocumentNode): Set<string> {
  const names = directiveNames(document);
  const found = new Set<string>();
  editElements(document, (coordinate, node) => {
    if (node.directives?.some(({ name }) => names.includes(name.value))) found.add(coordinate);
    return undefined;
  });
  return found;
}

/** Puts the directive back on printed SDL, so that composition takes these elements out of the graph. */
export function markInaccessible(sdl: string, schema: GraphQLSchema, marked: Set<string>): string {
  if (marked.size === 0) return sdl;
  const all = withDependents(marked, schema);
  return print(
    editElements(parse(sdl), (coordinate, node) =>
      all.has(coordinate)
        ? ({ ...node, directives: [...(node.directives ?? []), INACCESSIBLE] } as ElementNode)
        : undefined,
    ),
  );
}

/** Composition refuses a field whose type is gone, and a type with nothing left in it. */
function withDependents(marked: Set<string>, schema: GraphQLSchema): Set<string> {
  const all = new Set(marked);
  const types = Object.values(schema.getTypeMap()).filter((type) => !isIntrospectionType(type));
  for (let before = 0; before !== all.size; ) {
    before = all.size;
    for (const type of types) {
      const fields = 'getFields' in type ? Object.values(type.getFields()) : [];
      for (const field of fields) {
        if (all.has(String(getNamedType(field.type)))) all.add(`${type.name}.${field.name}`);
      }
      const members = isUnionType(type)
        ? type.getTypes().map(String)
        : (isEnumType(type) ? type.getValues() : fields).map(({ name }) => `${type.name}.${name}`);
      if (members.length > 0 && members.every((member) => all.has(member))) all.add(type.name);
    }
  }
  return all;
}

/** `@link` and `@core` can give the directive another name. */
function directiveNames({ definitions }: DocumentNode): string[] {
  const links = definitions.flatMap((node) =>
    node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION ? (node.directives ?? []) : [],
  );
  const renamed = links.flatMap((link) => {
    const args = Object.fromEntries(
      (link.arguments ?? []).map(({ name, value }) => [name.value, valueFromASTUntyped(value)]),
    );
    const imports = [args.import ?? []].flat() as { name?: string; as?: string }[];
    const imported = imports.flatMap((entry) => (entry.name === '@inaccessible' && entry.as ? entry.as.slice(1) : []));
    if (typeof args.as !== 'string') return imported;
    const isOwnLink = String(args.url ?? args.feature).includes('/inaccessible/');
    return [...imported, isOwnLink ? args.as : `${args.as}__inaccessible`];
  });
  return ['inaccessible', 'federation__inaccessible', ...renamed];
}
