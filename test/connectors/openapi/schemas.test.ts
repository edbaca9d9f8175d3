import { expect, test } from 'vitest';
import {
  content,
  documentOf,
  integer,
  list,
  loadFiles,
  object,
  ref,
  sdlOf,
  serveOperation,
  string,
} from './serve-api.js';

const json = (value) => ({ body: JSON.stringify(value) });
const tagged = (kind, properties) => object({ kind: { enum: [kind] }, ...properties });
const PETS = '{ op { __typename ... on Cat { lives } ... on Dog { bark } } }';

test('allOf keeps inherited fields, merges nested ones, and may be cyclic', async () => {
  const schemas = {
    Base: object({ id: integer, meta: object({ a: string }), next: ref('Base') }),
    Node: { allOf: [ref('Base'), object({ meta: object({ b: string }), next: ref('Node'), name: string })] },
  };
  const { call } = await serveOperation({ returns: ref('Node'), schemas });
  const op = { id: 1, meta: { a: 'a', b: 'b' }, next: { __typename: 'Node', next: { name: 'n' } } };
  expect((await call('{ op { id meta { a b } next { __typename next { name } } } }', json(op))).data).toEqual({ op });
});

test.for([
  [
    'a mapping',
    { discriminator: { propertyName: 'kind', mapping: { c: '#/components/schemas/Cat', d: 'Dog' } } },
    () => string,
    ['c', 'd'],
  ],
  ["the schemas' names", { discriminator: { propertyName: 'kind' } }, () => string, ['Cat', 'Dog']],
  ['constant values', {}, (kind) => ({ const: kind }), [1, 2]],
] as const)('oneOf is a union, told apart by %s', async ([, rest, tag, [cat, dog]]) => {
  const schemas = { Cat: object({ kind: tag(cat), lives: integer }), Dog: object({ kind: tag(dog), bark: string }) };
  const { call } = await serveOperation({ returns: list({ oneOf: [ref('Cat'), ref('Dog')], ...rest }), schemas });
  expect((await call(PETS, json([{ kind: dog }, { kind: cat, lives: 9 }]))).data.op).toEqual([
    { __typename: 'Dog', bark: null },
    { __typename: 'Cat', lives: 9 },
  ]);
});

test('without a tag, a member is found by its properties', async () => {
  const schemas = { Cat: object({ name: string, lives: integer }), Dog: object({ name: string, bark: string }) };
  const { call } = await serveOperation({ returns: { oneOf: [ref('Cat'), ref('Dog')] }, schemas });
  expect((await call(PETS, json({ name: 'Rex', bark: 'woof', age: 3 }))).data.op).toEqual({
    __typename: 'Dog',
    bark: 'woof',
  });
});

test('a kind that the document does not know is reported, and can be read', async () => {
  const schemas = {
    Pet: { oneOf: [ref('Cat'), ref('Dog')] },
    Cat: tagged('cat', { lives: integer }),
    Dog: tagged('dog', { bark: string }),
  };
  const { call } = await serveOperation({ returns: ref('Pet'), schemas });
  const bird = { kind: 'bird', wings: 2 };
  expect((await call(PETS, json(bird))).errors[0].message).toContain('select "... on PetOther { json }"');
  expect((await call('{ op { ... on PetOther { json } } }', json(bird))).data).toEqual({ op: { json: bird } });
});

test("a member inherits from its union without getting the other members' fields", async () => {
  const schemas = {
    Pet: object({ kind: string }, { oneOf: [ref('Cat'), ref('Dog')], discriminator: { propertyName: 'kind' } }),
    Cat: { allOf: [ref('Pet'), object({ lives: integer })] },
    Dog: { allOf: [ref('Pet'), object({ bark: string })] },
  };
  const sdl = await sdlOf(
    documentOf({ method: 'put', returns: ref('Pet'), requestBody: content(ref('Pet')), schemas }),
  );
  expect(sdl).toContain('union Pet = Cat | Dog | PetOther');
  expect(sdl).toContain('type Cat { kind: String lives: Int }');
  expect(sdl).toContain('input Pet_Input { kind: String lives: Int bark: String }');
});

test('a base with a discriminator has the fields of all that extend it', async () => {
  const schemas = {
    Pet: object({ kind: string }, { discriminator: { propertyName: 'kind' } }),
    Cat: { allOf: [ref('Pet'), object({ lives: integer })] },
    Lion: { allOf: [ref('Cat'), object({ mane: string })] },
    Dog: { allOf: [ref('Pet'), object({ bark: string })] },
  };
  const sdl = await sdlOf(documentOf({ returns: object({ cat: ref('Cat'), pet: ref('Pet') }), schemas }));
  expect(sdl).toContain('type Pet { kind: String lives: Int mane: String bark: String }');
  expect(sdl).toContain('type Cat { kind: String lives: Int mane: String }');
});

test.for([
  [
    { anyOf: [object({ a: string, v: string }), object({ b: string, v: list(string) })] },
    'type OpResult { a: String v: JSON b: String }',
  ],
  [{ oneOf: [string, object({ a: string })] }, 'op: JSON'],
  [{ anyOf: [ref('T'), { type: 'null' }] }, 'op: T '],
  [{ allOf: [ref('T'), { description: 'x' }, { required: ['a'] }], nullable: true }, 'op: T '],
  [{ type: ['integer', 'null'], format: 'int64' }, 'op: BigInt'],
  [{ type: ['integer', 'number'] }, 'op: Float'],
  [{ type: 'array' }, 'op: [JSON]'],
  [{ prefixItems: [string, string] }, 'op: [String]'],
  [ref('Nest'), 'op: [JSON]'],
  [ref('Self'), 'op: JSON'],
  [
    object({ a: string }, JSON.parse('{"if":{},"then":{"properties":{"b":{"type":"string"}}}}')),
    'type OpResult { b: String a: String }',
  ],
] as const)('%j gives %s', async ([returns, wanted]) => {
  const schemas = { T: object({ a: string }), Nest: list(ref('Nest')), Self: { allOf: [ref('Self')] } };
  expect(await sdlOf(documentOf({ returns, schemas }))).toContain(wanted);
});

test('an input field is required only when a value must be given, and can be', async () => {
  const properties = {
    a: string,
    b: { ...string, nullable: true },
    c: { ...string, readOnly: true },
    self: ref('New'),
  };
  const schemas = { New: object(properties, { required: Object.keys(properties) }) };
  const sdl = await sdlOf(
    documentOf({ method: 'post', requestBody: { required: true, ...content(ref('New')) }, schemas }),
  );
  expect(sdl).toContain('op(input: New!)');
  expect(sdl).toContain('input New { a: String! b: String c: String self: New }');
});

test('formats, defaults and listed values are in the description, and only optional arguments are deprecated', async () => {
  const parameters = [
    { name: 'a', in: 'query', description: 'Day.', deprecated: true, schema: { ...string, format: 'date' } },
    { name: 'b', in: 'query', required: true, deprecated: true, schema: { enum: ['x-y', 'z'], default: 'z' } },
  ];
  expect(await sdlOf(documentOf({ parameters }))).toContain(
    'op( """ Day. Format: date. """ a: String @deprecated """ Default: "z". One of: "x-y", "z" """ b: String! )',
  );
});

test("components named like GraphQL's or Mesh's own types work", async () => {
  const names = [
    'Query',
    'Mutation',
    'Subscription',
    'String',
    'JSON',
    'Any',
    'File',
    'QueryInput',
    'constructor',
    '__Type',
    'a.b',
    'a_b',
  ];
  const schemas = Object.fromEntries(names.map((name) => [name, object({ a: string })]));
  const { call } = await serveOperation({
    returns: list(object(Object.fromEntries(names.map((name, n) => [`p${n}`, ref(name)])))),
    schemas,
  });
  const { data } = await call(
    `{ op { ${names.map((_, n) => `p${n} { __typename }`).join(' ')} } }`,
    json([Object.fromEntries(names.map((_, n) => [`p${n}`, {}]))]),
  );
  expect(
    Object.values(data.op[0])
      .map(({ __typename }) => __typename)
      .join(' '),
  ).toBe('Query_ Mutation_ Subscription_ String_ JSON_ Any File QueryInput constructor _Type a_b_2 a_b');
});

test('alternatives that refer to each other give a bounded number of types, and say so', async () => {
  const pair = (n) => ({ anyOf: [ref(`S${n % 60}`), ref(`S${(n * 7 + 1) % 60}`)] });
  const schemas = Object.fromEntries(
    Array.from({ length: 60 }, (_, n) => [`S${n}`, object({ a: pair(n + 1), b: pair(n * 3), c: pair(n * 5) })]),
  );
  const { sdl, warnings } = await loadFiles({ 'api.json': documentOf({ returns: pair(0), schemas }) });
  expect(sdl.match(/^type /gm).length).toBeLessThan(100);
  expect(warnings).toEqual([expect.stringContaining('are plain JSON: there are too many')]);
});

test('a base with very many subtypes keeps their fields as undeclared ones', async () => {
  const heirs = Array.from({ length: 50 }, (_, n) => [
    `S${n}`,
    { allOf: [ref('Base'), object({ [`p${n}`]: string })] },
  ]);
  const schemas = {
    Base: object({ kind: string }, { discriminator: { propertyName: 'kind' } }),
    ...Object.fromEntries(heirs),
  };
  expect(await sdlOf(documentOf({ returns: ref('Base'), schemas }))).toContain(
    'type Base { kind: String additionalProperties: JSON }',
  );
});
