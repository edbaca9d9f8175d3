import { Ajv } from 'ajv';
import formats from 'ajv-formats';
import type { GraphQLField } from 'graphql';
import { asInput, matchNames, selectAll } from './as-graphql.js';
import type { Expected } from './judge-request.js';
import type { Contract, Loose } from './read-contract.js';
import { FILE, flatten, type Sampling, sampleValue } from './sample-value.js';

export interface PlannedCall {
  query: string;
  variables: Record<string, unknown>;
  expected: Expected;
  reply: { status: number; type?: string; body: string | Buffer };
  /** What the result must hold, once `aliases` are undone. */
  answer: unknown;
  aliases: Map<string, string | null>;
}

export type PlanCall = (
  method: string,
  path: string,
  root: string,
  field: GraphQLField<unknown, unknown>,
) => PlannedCall;

const TEXT = 'a/b ?&=+%é,"#';
const SET_BY_THE_CLIENT = /^(accept(-encoding)?|content-(type|length|encoding)|host)$/i;

/** Makes a call that gives every parameter and reads the whole answer. It throws when no valid request is found. */
export function createPlanner(contract: Contract): PlanCall {
  const ajv = new Ajv({
    strict: false,
    validateSchema: false,
    unicodeRegExp: false,
    logger: false,
    code: { optimize: false },
    inlineRefs: false,
  });
  formats.default(ajv);
  const { definitions } = contract;
  let added = 0;
  const usual: Sampling = { definitions, choice: 0, depth: 4, isRequest: true, text: TEXT };
  const isBinary = (schema: Loose): boolean => flatten(schema, usual).format === 'binary';

  function validSample(name: string, schema: Loose, text = TEXT): unknown {
    for (const [id, definition] of [...definitions].slice(added)) ajv.addSchema(definition, id);
    added = definitions.size;
    const validate = ajv.compile(schema);
    for (const depth of [4, 2, 1, 0]) {
      for (const choice of [0, 1, 2]) {
        const value = sampleValue(schema, { ...usual, depth, choice, text });
        if (validate(value)) return value;
      }
    }
    throw new Error(`no valid sample of ${name} was found: ${ajv.errorsText(validate.errors?.slice(-1))}`);
  }

  function sampleBody(bodies: Record<string, Loose>): unknown {
    const types = Object.keys(bodies);
    const hasFile = (type: string): boolean =>
      Object.values(flatten(bodies[type], usual).properties ?? {}).some((schema) =>
        isBinary(flatten(schema, usual).items ?? schema),
      );
    const type =
      types.find((candidate) => candidate.startsWith('multipart/') && hasFile(candidate)) ??
      [/^application\/json/, /json|\*\/\*/, /urlencoded/, /^multipart/, /./]
        .map((wanted) => types.find((candidate) => wanted.test(candidate)))
        .find(Boolean);
    if (type === undefined) return undefined;
    if (isBinary(bodies[type])) return FILE;
    if (/json|\*\/\*|urlencoded|^multipart/.test(type)) return validSample('the body', bodies[type]);
    return /^text|xml|yaml/.test(type) ? TEXT : FILE;
  }

  function sampleReply(status: number, answers: Record<string, Loose>): Pick<PlannedCall, 'reply' | 'answer'> {
    const offered = status === 204 ? [] : Object.keys(answers);
    const isFileAsJson = (type: string): boolean => offered.length > 1 && /json$/.test(type) && isBinary(answers[type]);
    const types = offered.filter((type) => !isFileAsJson(type));
    const type = [/^application\/json/, /json$|\*\/\*/, /^text|xml|yaml/, /./]
      .map((wanted) => types.find((candidate) => wanted.test(candidate)))
      .find(Boolean);
    if (type === undefined) return { reply: { status, body: '' }, answer: null };
    const isText = /^text|[/+](xml|yaml)|ndjson/.test(type);
    if (/json|\*\/\*/.test(type) && !isText && !isBinary(answers[type])) {
      const answer = sampleValue(answers[type], { ...usual, isRequest: false });
      return { reply: { status, type: 'application/json', body: JSON.stringify(answer) }, answer };
    }
    if (isText) return { reply: { status, type, body: TEXT }, answer: TEXT };
    return { reply: { status, type: 'application/octet-stream', body: Buffer.from(FILE, 'base64') }, answer: FILE };
  }

  return (method, path, root, field) => {
    const { bodies, encodings, status, answers, ...operation } = contract.operation(method, path);
    const declared = operation.parameters.filter((parameter) =>
      parameter.in === 'path'
        ? path.includes(`{${parameter.name}}`)
        : !(parameter.in === 'header' && SET_BY_THE_CLIENT.test(parameter.name)),
    );
    for (const [, name = ''] of path.matchAll(/\{(.+?)\}/g)) {
      if (declared.some((parameter) => parameter.in === 'path' && parameter.name === name)) continue;
      declared.push({ name, in: 'path', style: 'simple', explode: false, schema: { type: 'string' } });
    }
    const parameters = declared
      .sort((a, b) => Number(b.in === 'path') - Number(a.in === 'path'))
      .map((parameter) => {
        // These places have no way to escape their delimiter.
        const isPlain = parameter.in === 'header' || parameter.style.endsWith('Delimited');
        return { declared: parameter, value: validSample(parameter.name, parameter.schema, isPlain ? 'a/b=c' : TEXT) };
      });
    const body = sampleBody(bodies);
    const announced = operation.parameters.find(({ name }) => /^content-type$/i.test(name))?.schema.enum ?? [];

    const given = [
      ...(body === undefined ? [] : [{ key: 'input', value: body }]),
      ...parameters.map(({ declared, value }) => ({ key: declared.name, value })),
    ];
    const names = matchNames(
      given.map(({ key }) => key),
      field.args.map(({ name }) => name),
    );
    const args = given.map(({ key, value }, index) => {
      const argument = field.args.find(({ name }) => name === names[index]);
      if (!argument) throw new Error(`there is no argument for ${key}`);
      return { name: argument.name, type: argument.type, value: asInput(value, argument.type) };
    });
    const list = (items: string[]): string => (items.length > 0 ? `(${items.join(', ')})` : '');
    const { reply, answer } = sampleReply(status, answers);
    const aliases = new Map<string, string | null>();
    const call = `${field.name}${list(args.map(({ name }) => `${name}: $${name}`))} ${selectAll([answer], field.type, aliases)}`;
    return {
      query: `${root.toLowerCase()}${list(args.map(({ name, type }) => `$${name}: ${type}`))} { result: ${call} }`,
      variables: Object.fromEntries(args.map(({ name, value }) => [name, value])),
      expected: { method, path, parameters, body, encodings, mediaTypes: [...Object.keys(bodies), ...announced] },
      reply,
      answer,
      aliases,
    };
  };
}
