import { codegen } from '@graphql-codegen/core';
import * as typescript from '@graphql-codegen/typescript';
import * as typescriptOperations from '@graphql-codegen/typescript-operations';
import {
  type DefinitionNode,
  type DocumentNode,
  type GraphQLNamedType,
  GraphQLSchema,
  getNamedType,
  isLeafType,
  isScalarType,
  isSpecifiedScalarType,
  Kind,
  print,
  specifiedScalarTypes,
  TypeInfo,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import type { ToolsConfig } from '../../config/tools-schema.js';
import { isJsonObject } from '../../core/json.js';
import { fragmentsOf, nameNode, operationOf } from '../../gateway/operation/ast.js';
import type { JsonSchema } from '../../mcp/tool.js';

const KNOWN_SCALARS: Record<string, string> = {
  BigInt: 'number | string',
  ProtoFloat: "number | 'NaN' | 'Infinity' | '-Infinity'",
  Upload: '{ filename: string; contentType: string; base64: string }',
};
const BY_JSON_TYPE: Record<string, string> = {
  string: 'string',
  integer: 'number',
  number: 'number',
  boolean: 'boolean',
  object: '{ [key: string]: unknown }',
};

/** The types of the operations (by the names given) and their fragments, and of only the enums and inputs that they use. */
export async function generateTypes(
  operations: Map<string, DocumentNode>,
  schema: GraphQLSchema,
  scalars: ToolsConfig['scalars'],
): Promise<string> {
  const document = merge(operations);
  const used = new GraphQLSchema({
    types: [...usedTypes(document, schema), ...specifiedScalarTypes],
    assumeValid: true,
  });
  const custom = Object.values(schema.getTypeMap()).filter(
    (type) => isScalarType(type) && !isSpecifiedScalarType(type),
  );
  const config = {
    namingConvention: 'keep',
    enumsAsTypes: true,
    scalars: Object.fromEntries(
      custom.map(({ name }) => [name, scalars[name] ? typeOf(scalars[name]) : (KNOWN_SCALARS[name] ?? 'unknown')]),
    ),
  };
  const run = (
    plugin: typeof typescript | typeof typescriptOperations,
    schemaAst: GraphQLSchema,
    documents: { document: DocumentNode }[],
  ): Promise<string> =>
    codegen({
      filename: 'client.ts',
      schemaAst,
      schema: { kind: Kind.DOCUMENT, definitions: [] },
      documents,
      config,
      plugins: [{ plugin: {} }],
      pluginMap: { plugin },
      skipDocumentsValidation: true,
    });
  return `${await run(typescript, used, [])}\n${await run(typescriptOperations, schema, [{ document }])}`;
}

export function typeOf({ type, items, enum: values, properties, required }: JsonSchema): string {
  if (Array.isArray(values)) return values.map((value) => JSON.stringify(value)).join(' | ') || 'never';
  if (type === 'array') return `Array<${isJsonObject(items) ? typeOf(items) : 'unknown'}>`;
  if (type !== 'object' || !isJsonObject(properties)) return BY_JSON_TYPE[String(type)] ?? 'unknown';
  const members = Object.entries(properties).map(([name, schema]) => {
    const isRequired = Array.isArray(required) && required.includes(name);
    return `${JSON.stringify(name)}${isRequired ? '' : '?'}: ${typeOf(schema as JsonSchema)}`;
  });
  return `{ ${members.join('; ')} }`;
}

/** Two files may each have a fragment of one name. When an operation's differ from the earlier ones, they take its name. */
function merge(operations: Map<string, DocumentNode>): DocumentNode {
  const texts = new Map<string, string>();
  const definitions: DefinitionNode[] = [];
  for (const [name, written] of operations) {
    const clashes = [...fragmentsOf(written)].some(
      ([fragment, node]) => texts.has(fragment) && texts.get(fragment) !== print(node),
    );
    const rename = {
      leave: <Node extends { name: { value: string } }>(node: Node): Node => ({
        ...node,
        name: nameNode(`${name}_${node.name.value}`),
      }),
    };
    const document = clashes ? visit(written, { FragmentSpread: rename, FragmentDefinition: rename }) : written;
    definitions.push({ ...operationOf(document), name: nameNode(name) });
    for (const [fragment, node] of fragmentsOf(document)) {
      if (!texts.has(fragment)) definitions.push(node);
      texts.set(fragment, print(node));
    }
  }
  return { kind: Kind.DOCUMENT, definitions };
}

function usedTypes(document: DocumentNode, schema: GraphQLSchema): Set<GraphQLNamedType> {
  const used = new Set<GraphQLNamedType>();
  const typeInfo = new TypeInfo(schema);
  visit(
    document,
    visitWithTypeInfo(typeInfo, {
      Field() {
        const type = getNamedType(typeInfo.getType());
        if (isLeafType(type)) used.add(type);
      },
      VariableDefinition: () => void used.add(getNamedType(typeInfo.getInputType()) as GraphQLNamedType),
    }),
  );
  return used;
}
