import {
  buildSchema,
  Lexer,
  parse,
  print,
  Source,
  stripIgnoredCharacters,
  validate,
  valueFromAST,
  visit,
} from 'graphql';
import { expect, test } from 'vitest';
import { generateOperation, seededRandom } from '../../bench/guards/generate.js';
import { printCompact } from '../../core/print-compact.js';
import { operationOf } from '../../gateway/operation/ast.js';
import { coerceVariables } from '../../gateway/operation/coerce-variables.js';
import { validateOperation } from '../../gateway/operation/compile-operation.js';
import { isValid } from '../../gateway/operation/is-valid.js';
import { liftLiterals } from '../../gateway/operation/lift-literals.js';

const schema = buildSchema(`
  directive @tag(name: String!) on FIELD
  enum Size { S M }
  input Filter { size: Size! ids: [ID!] near: Float not: Filter }
  input Key @oneOf { id: ID count: Int }
  interface Named { id: ID! name(unit: String): String }
  union Hit = User | Team
  type User implements Named { id: ID! name(unit: String): String friend(id: ID): User echo(text: String!): String }
  type Team implements Named { id: ID! name(unit: String): String members: [User] }
  type Query { user(id: ID!): User hits: [Hit] named: [Named] find(filter: Filter, key: Key, sizes: [Size], on: Boolean): Int }
  type Mutation { rename(to: String!): User }`);

const WRITTEN = [
  '{ find(filter: { size: S, ids: ["a", 2], near: 1.5, not: { size: M, near: null } }, on: true) }',
  'query Q($s: [Size!]!) { a: find(key: { count: 1 }, sizes: [S, null]) b: find(sizes: $s, key: { id: "\\n" }) c: find(filter: { size: S, near: 2 }) @tag(name: "x") @skip(if: false) }',
];
const NOISE = '@skip(if:true) @tag @nope on Nope $x null 1 1.5 "S" M id size: [] {} ...F0 ! __schema'.split(' ');

function tokensOf(text) {
  const lexer = new Lexer(new Source(text));
  const tokens: string[] = [];
  for (let token = lexer.advance(); token.kind !== '<EOF>'; token = lexer.advance())
    tokens.push(text.slice(token.start, token.end));
  return tokens;
}

/** Valid operations, and those that a few changed tokens make of them. */
function* documents(count) {
  const random = seededRandom(7);
  const below = (most) => Math.floor(random() * most);
  for (let seed = 0; seed < count; seed++) {
    const tokens = tokensOf(WRITTEN[seed % 4] ?? generateOperation(seed, { schema, guarded: [] }).query);
    for (let variant = 0; variant < 20; variant++) {
      const from = below(tokens.length);
      const added = random() < 0.5 ? [NOISE[below(NOISE.length)]] : tokens.slice(from, from + below(8));
      const at = random() < 0.3 ? from : below(tokens.length);
      const changed = variant === 0 ? tokens : tokens.toSpliced(at, below(3), ...added);
      try {
        const document = parse(changed.join(' '));
        if (document.definitions.every(({ kind }) => /Operation|Fragment/.test(kind)) && operationOf(document))
          yield document;
      } catch {
        // Most changes break the syntax.
      }
    }
  }
}

const ALL = [...documents(500)];

test('the quick check of validity agrees with graphql-js', () => {
  const verdicts = ALL.map((document) => validate(schema, document).length === 0);
  expect(verdicts.filter((verdict) => !verdict).length).toBeGreaterThan(500);
  for (const [index, document] of ALL.entries())
    expect(isValid(document, schema), print(document)).toBe(verdicts[index]);
  expect(isValid(parse('{ hits @skip(if: true) @skip(if: true) { __typename } }'), schema)).toBe(false);
});

test('a compact text reads back as the same document', () => {
  const undescribed = (document) => visit(document, { leave: (node) => ({ ...node, description: undefined }) });
  for (const document of ALL) expect(print(parse(printCompact(document)))).toBe(print(undescribed(document)));
  expect(printCompact(parse(WRITTEN[1]))).toBe(stripIgnoredCharacters(WRITTEN[1]));
});

test('taking the literals out neither mends nor breaks an operation', () => {
  const passes = (document) => validateOperation(document, schema).errors.length === 0;
  for (const document of ALL.filter(
    ({ definitions }) => definitions.filter((node) => 'operation' in node).length === 1,
  )) {
    const lifted = liftLiterals(document, schema);
    const hasTwins =
      new Set(document.definitions.map((node: any) => node.name?.value)).size < document.definitions.length;
    if (lifted && !hasTwins) expect(passes(lifted.document), print(document)).toBe(passes(document));
  }
});

test('a literal that is taken out has the value that graphql-js reads in it', () => {
  const document = parse(WRITTEN[0]);
  const [filter] = (operationOf(document).selectionSet.selections[0] as any).arguments;
  const type: any = schema.getType('Filter');
  const literals = liftLiterals(document, schema)?.literals ?? {};
  expect(literals).toEqual({ _arg0_filter: valueFromAST(filter.value, type), _arg1_on: true });
  expect(coerceVariables([{ name: '_arg0_filter', type }], literals).errors).toEqual([]);
});
