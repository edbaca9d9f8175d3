import { ConfigError } from '../../config/problem.js';
import { type ApiModel, BODY_ARGUMENT, type NamedType, type Operation, type TypeRef } from '../api/model.js';
import { VARIABLE } from '../api/path-template.js';
import type { JsonObject } from '../json.js';
import type { SkippedOperation } from '../subgraph.js';
import { createTypeBuilder, type FieldSpec, type TypeBuilder, type TypeSpec } from './build-types.js';
import type { RootField } from './derive-sdl.js';
import { describeShape } from './describe-shape.js';
import { displayLocation } from './display-location.js';
import { type ListedOperation, listOperations } from './list-operations.js';
import { isTrue, itemsOf, objectOf, textOf } from './loose-values.js';
import { loosenCycles } from './loosen-cycles.js';
import { claimName, claimNames, legalName, nameFromPath, pascalCase } from './names.js';
import { readAnswer } from './read-answer.js';
import { readBody } from './read-body.js';
import { type ReadParameter, readParameters } from './read-parameters.js';
import { createShapeReader, type ShapeOf } from './read-shapes.js';
import { createReferences, type Documents } from './references.js';
import { isOnly, type Shape } from './shape.js';
import type { Supplied } from './supplied.js';
import { swaggerServer } from './upgrade-swagger.js';

export interface DocumentInput extends Documents {
  supplied: Supplied;
}

/** The model, or the further files that must be read before there can be one. */
export type DocumentOutput = ApiModel | { needs: string[] };

const READS = ['GET', 'HEAD', 'OPTIONS', 'QUERY'];

/** The job that turns a document's text into a model. */
export default async function buildModel({ supplied, ...documents }: DocumentInput): Promise<DocumentOutput> {
  const warnings = new Set<string>();
  const warn = (message: string): void => void warnings.add(message);
  const references = createReferences(documents, warn);
  const document = checkVersion(references.root, documents.location);
  const shapeOf = createShapeReader(references);
  const builder = createTypeBuilder(shapeOf, references.names, warn);
  const skipped: SkippedOperation[] = [];
  const listed = listOperations(references, skipped);
  const names = nameOperations(listed);
  const server = 'swagger' in document ? swaggerServer(document) : firstServer(document);

  const answers = listed.map((entry, index) => {
    const { wire, schema } = readAnswer(entry, references, shapeOf);
    return { ...wire, type: builder.typeOf(shapeOf(schema), `${pascalCase(names[index] as string)}Result`, false) };
  });
  const argument = (
    name: string,
    type: TypeRef,
    { shape, required }: { shape: Shape; required: boolean },
  ): FieldSpec => ({
    name,
    type,
    required,
    description: describeShape(shape, shapeOf, true),
    deprecated: shape.deprecated,
  });

  const rootFields: RootField[] = [];
  const operations = listed.map((entry, index): Operation => {
    const { method, path, operation } = entry;
    const name = names[index] as string;
    const answer = answers[index] as Operation['answer'];
    const root = READS.includes(method) ? 'Query' : 'Mutation';
    const body = readBody(operation.requestBody, references, shapeOf);
    const read = readParameters(entry, { shapeOf, supplied, warn });
    const argumentNames = nameArguments(read, body !== undefined);
    const args = read.map((parameter, position) =>
      argument(argumentNames[position] as string, parameterType(parameter, name, builder, shapeOf), parameter),
    );
    const parameters = read.map(({ wire }, position) => ({ ...wire, ...nameAndType(args[position] as FieldSpec) }));
    const bodyType = body && builder.typeOf(body.shape, `${pascalCase(name)}Input`, true);
    if (body && bodyType) args.push(argument(BODY_ARGUMENT, bodyType, body));

    const description = describeOperation(operation, answer);
    rootFields.push({ root, name, args, type: answer.type, description, deprecated: isTrue(operation.deprecated) });
    const own = firstServer(operation);
    return {
      root,
      name,
      method,
      path,
      server: own === server ? undefined : own,
      parameters,
      body: body && bodyType ? { ...body.wire, type: bodyType } : undefined,
      answer,
    };
  });
  if (references.missing.size > 0) return { needs: [...references.missing] };

  if (operations.length === 0) warn(`${displayLocation(documents.location)}: it has no operation that can be called.`);
  loosenCycles(builder.types);
  // Mesh takes a second to import, which a round that only finds more files is spared.
  const { deriveSdl } = await import('./derive-sdl.js');
  const sdl = await deriveSdl(builder.types, rootFields);
  return { sdl, server, operations, types: builder.types.map(toNamedType), skipped, warnings: [...warnings] };
}

function checkVersion(root: unknown, location: string): JsonObject {
  const document = objectOf(root);
  if (/^[23]/.test(String(document.openapi ?? document.swagger))) return document;
  throw new ConfigError(
    `${displayLocation(location)}: this is not an OpenAPI document. It needs "openapi: 3.x" or "swagger: '2.0'" at its top.`,
  );
}

/** Operations with an `operationId` choose first, so that adding one without renames nothing. */
function nameOperations(listed: ListedOperation[]): string[] {
  const taken = new Set(['_service', '_entities']);
  const ids = listed.map(({ operation }) => textOf(operation.operationId));
  const given = claimNames(
    ids.filter((id) => id !== undefined),
    taken,
  ).reverse();
  return listed.map(({ method, path }, index) =>
    ids[index] === undefined ? claimName(nameFromPath(method, path), taken) : (given.pop() as string),
  );
}

/** Of parameters that share a name, the later ones get their place behind it: `id`, `id_query`. */
function nameArguments(parameters: ReadParameter[], hasBody: boolean): string[] {
  const reserved = hasBody ? [BODY_ARGUMENT] : [];
  const wanted = parameters.map(({ wire }, index) => {
    const isTaken =
      reserved.includes(wire.key) || parameters.slice(0, index).some((other) => other.wire.key === wire.key);
    return isTaken ? `${legalName(wire.key)}_${wire.in}` : wire.key;
  });
  return claimNames(wanted, new Set(reserved));
}

function parameterType({ wire, shape }: ReadParameter, field: string, builder: TypeBuilder, shapeOf: ShapeOf): TypeRef {
  // In a URL or a header both are the same text, and `ID` takes both.
  const isId = ({ types }: Shape): boolean => wire.style !== 'json' && types?.toSorted().join() === 'integer,string';
  if (isId(shape)) return 'ID';
  if (isOnly(shape, 'array') && isId(shapeOf(shape.items))) return ['ID'];
  return builder.typeOf(shape, pascalCase(field) + pascalCase(wire.key), true);
}

function describeOperation(operation: JsonObject, { format, headers }: Operation['answer']): string | undefined {
  const summary = textOf(operation.summary);
  const description = textOf(operation.description);
  const lines = [
    summary && !description?.startsWith(summary.replace(/\.$/, '')) && summary,
    description,
    format === 'binary' && 'Returns the file as base64.',
    headers && `Returns these headers: ${headers.join(', ')}.`,
  ];
  return lines.filter(Boolean).join('\n') || undefined;
}

/** A variable without a default stays in braces, which makes the server unusable. */
function firstServer({ servers }: JsonObject): string | undefined {
  const { url, variables } = objectOf(itemsOf(servers)[0]);
  return textOf(url)?.replace(VARIABLE, (whole, name: string) => {
    const variable = objectOf(objectOf(variables)[name]);
    return String(variable.default ?? itemsOf(variable.enum)[0] ?? whole);
  });
}

function nameAndType({ name, type }: FieldSpec): { name: string; type: TypeRef } {
  return { name, type };
}

function toNamedType({ description: _, ...type }: TypeSpec): NamedType {
  return 'fields' in type
    ? { name: type.name, fields: type.fields.map(({ name, key, type }) => ({ name, key, type })) }
    : type;
}
