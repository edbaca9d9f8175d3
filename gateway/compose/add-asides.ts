import {
  type ConstDirectiveNode,
  type EnumTypeDefinitionNode,
  type FieldDefinitionNode,
  Kind,
  type ObjectTypeDefinitionNode,
  type TypeDefinitionNode,
  valueFromASTUntyped,
} from 'graphql';
import { addToGroup } from '../../core/add-to-group.js';
import type { NamedDefinition } from './composition.js';
import { type Draft, fieldNodesOf, parseDefinitions, ROOT_TYPES } from './draft.js';
import type { Member, Parts } from './map-definition.js';
import { printType } from './print-type.js';
import type { Aside } from './set-aside.js';

// A root type of megabytes could not be parsed without holding up calls.
const FIELDS_IN_A_PIECE = 200;
const GRAPH_ENUM = /^enum join__Graph\b/;

/** One source's part of a type. Only root types and scalars have several. */
interface Part {
  source: string;
  node: TypeDefinitionNode;
}

/** The schema that clients see, with its types and root fields in the order that Apollo gives: by the names of their sources. */
export function addToApi(api: NamedDefinition[], asides: Aside[], written: Draft[]): string[] {
  const drafts = written.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const texts = new Map(api.filter(([name]) => name));
  const extensions: string[] = [];
  for (const [name, parts] of partsByType(asides)) {
    const nodes = [...parseType(texts.get(name)), ...parts.map(({ node }) => node)];
    const description = nodes.find((node) => node.description)?.description;
    const merged = { ...nodes[0], description } as TypeDefinitionNode;
    const [first = merged, ...rest] = ROOT_TYPES.includes(name) ? inPieces(merged, rootFields(nodes, drafts)) : [];
    texts.set(name, printType(first, { describes: true }));
    extensions.push(...rest.map((piece) => `extend ${printType(piece, { describes: true })}`));
  }
  const order = new Set([...drafts.flatMap(({ types }) => [...types.keys()]), ...texts.keys()]);
  const unnamed = api.filter(([name]) => !name).map(([, sdl]) => sdl);
  return [...unnamed, ...[...order].flatMap((name) => texts.get(name) ?? []), ...extensions];
}

function inPieces(root: TypeDefinitionNode, fields: FieldDefinitionNode[]): TypeDefinitionNode[] {
  const pieces: ObjectTypeDefinitionNode[] = [];
  for (let start = 0; start < fields.length; start += FIELDS_IN_A_PIECE) {
    const head = start === 0 ? root : { name: root.name };
    pieces.push({ ...head, kind: Kind.OBJECT_TYPE_DEFINITION, fields: fields.slice(start, start + FIELDS_IN_A_PIECE) });
  }
  return pieces;
}

function rootFields(nodes: TypeDefinitionNode[], drafts: Draft[]): FieldDefinitionNode[] {
  const all = (nodes as ObjectTypeDefinitionNode[]).flatMap(({ fields = [] }) => fields);
  const fields = new Map(all.map((field) => [field.name.value, field]));
  const written = drafts.flatMap((draft) => fieldNodesOf(draft, nodes[0]?.name.value ?? ''));
  return [...new Set([...written, ...all].map(({ name }) => name.value))].flatMap((name) => fields.get(name) ?? []);
}

/** The supergraph that the planner reads, in the terms of Federation's join specification. It needs no descriptions. */
export function addToSupergraph(supergraph: NamedDefinition[], asides: Aside[]): NamedDefinition[] {
  const [graphEnum] = parseType(supergraph.find(([, sdl]) => GRAPH_ENUM.test(sdl))?.[1]) as EnumTypeDefinitionNode[];
  const graphs = new Map(
    graphEnum?.values?.map((value) => [argumentOf(value, 'join__graph', 'name'), value.name.value]),
  );
  // Apollo's names are in upper case.
  for (const [index, { source }] of asides.entries()) if (!graphs.has(source)) graphs.set(source, `aside${index}`);
  const values = [...graphs].map(([name, graph]) => `${graph} @join__graph(name: "${name}", url: "weft:${name}")`);

  const texts = new Map(supergraph.filter(([name]) => name));
  for (const [name, parts] of partsByType(asides)) {
    const owned = parts.map(({ source, node }) => ({ node, graph: graphs.get(source) as string }));
    texts.set(name, printJoined(parseType(texts.get(name))[0], owned));
  }
  const roots = ROOT_TYPES.filter((root) => texts.has(root)).map((root) => `${root.toLowerCase()}: ${root}`);
  const head = supergraph
    .filter(([name, sdl]) => !name && !GRAPH_ENUM.test(sdl))
    .map(([, sdl]) => (isSchemaDefinition(sdl) ? sdl.replace(/\{[^{]*$/, `{ ${roots.join(' ')} }`) : sdl));
  return [...[...head, `enum join__Graph { ${values.join(' ')} }`].map((sdl): NamedDefinition => ['', sdl]), ...texts];
}

function printJoined(
  composed: TypeDefinitionNode | undefined,
  parts: { node: TypeDefinitionNode; graph: string }[],
): string {
  const { node, graph } = parts[0] as (typeof parts)[number];
  const earlier = directivesNamed(composed, 'join__type').map((directive) => argumentIn(directive, 'graph'));
  const owners = parts.filter((part) => !earlier.includes(part.graph));
  const { interfaces = [], types = [] } = node as Parts;
  const onType = [
    ...owners.map((part) => ` @join__type(graph: ${part.graph})`),
    ...interfaces.map(({ name }) => ` @join__implements(graph: ${graph}, interface: "${name.value}")`),
    ...types.map(({ name }) => ` @join__unionMember(graph: ${graph}, member: "${name.value}")`),
  ].join('');
  if (node.kind === Kind.ENUM_TYPE_DEFINITION)
    return printType(node, { onType, onMember: () => ` @join__enumValue(graph: ${graph})` });
  if (!ROOT_TYPES.includes(node.name.value)) return printType(composed ?? node, { onType });

  const fieldsOf = (type: TypeDefinitionNode | undefined): readonly Member[] =>
    (type as Parts | undefined)?.fields ?? [];
  const graphsOf = new Map<Member, string[]>();
  // A field with no owner of its own belongs to all of its type's, which are about to be more.
  for (const field of fieldsOf(composed))
    graphsOf.set(field, directivesNamed(field, 'join__field').length > 0 ? [] : earlier);
  for (const part of parts) for (const field of fieldsOf(part.node)) graphsOf.set(field, [part.graph]);
  const onMember = (field: Member): string =>
    (graphsOf.get(field) ?? []).map((each) => ` @join__field(graph: ${each})`).join('');
  return printType({ ...(composed ?? node), fields: [...graphsOf.keys()] } as TypeDefinitionNode, { onType, onMember });
}

/** SDL with no fields for the interfaces and unions that are set aside, and for their members. */
export function addToHierarchy(hierarchy: string, asides: Aside[]): string {
  const nodes = asides.flatMap(({ types }) => types);
  const known = new Set(hierarchy.split('\n').map((line) => line.split(' ')[1]));
  const members = new Set(nodes.flatMap((node) => (node as Parts).types ?? []).map(({ name }) => name.value));
  const related = nodes.filter(
    (node) =>
      node.kind === Kind.UNION_TYPE_DEFINITION ||
      node.kind === Kind.INTERFACE_TYPE_DEFINITION ||
      (node as Parts).interfaces?.length,
  );
  for (const { name } of related) known.add(name.value);
  const lines = related.map((node) => printType({ ...node, fields: undefined } as TypeDefinitionNode, {}));
  return [hierarchy, ...lines, ...[...members].filter((name) => !known.has(name)).map((name) => `type ${name}`)].join(
    '\n',
  );
}

function partsByType(asides: Aside[]): Map<string, Part[]> {
  const parts = new Map<string, Part[]>();
  for (const { source, types } of asides)
    for (const node of types) addToGroup(parts, node.name.value, { source, node });
  return parts;
}

function parseType(sdl: string | undefined): TypeDefinitionNode[] {
  return sdl ? ([...parseDefinitions(sdl)] as TypeDefinitionNode[]) : [];
}

function isSchemaDefinition(sdl: string): boolean {
  return parseDefinitions(sdl)[0]?.kind === Kind.SCHEMA_DEFINITION;
}

function directivesNamed(node: Parts | undefined, name: string): ConstDirectiveNode[] {
  return node?.directives?.filter((directive) => directive.name.value === name) ?? [];
}

function argumentIn(directive: ConstDirectiveNode | undefined, name: string): string {
  const argument = directive?.arguments?.find((each) => each.name.value === name);
  return String(argument && valueFromASTUntyped(argument.value));
}

function argumentOf(node: Parts, directive: string, name: string): string {
  return argumentIn(directivesNamed(node, directive)[0], name);
}
