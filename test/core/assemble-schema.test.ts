import { buildSchema, GraphQLSchema, introspectionFromSchema, isCompositeType, validateSchema } from 'graphql';
import { expect, it } from 'vitest';
import { assembleSchema } from '../../core/assemble-schema.js';
import { atOnce } from '../../core/steps.js';

const whole = buildSchema(`
  directive @tagged(with: Tag) on FIELD
  input Tag { kind: Kind other: Tag }
  enum Kind { A B }
  scalar Date
  interface Node { id: ID }
  interface Named implements Node { id: ID name(since: Date): String }
  type Cat implements Named & Node { id: ID name(since: Date): String weight: Float }
  type Dog implements Node { id: ID }
  union Pet = Dog | Cat
  input Filter { size: Int inner: [Filter!] }
  type Mutation { add: Pet }
  type Query { pets(filter: Filter): [Pet!] node: Node }
  type Unreached { at: Date }`);
const config = whole.toConfig();

it.each([
  ['all types', config.types],
  [
    'only the composite ones',
    config.types.filter((type) => isCompositeType(type) && !type.name.startsWith('__')).reverse(),
  ],
  ['only the roots', [config.query, config.mutation]],
])('makes what the constructor makes of %s', (_, types: any) => {
  const own = atOnce(assembleSchema({ ...config, types }));
  const theirs = new GraphQLSchema({ ...config, types });
  expect(introspectionFromSchema(own)).toEqual(introspectionFromSchema(theirs));
  expect(own).toStrictEqual(theirs);
  expect(validateSchema(own)).toEqual([]);
});
