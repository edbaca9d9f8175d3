import {
  type GraphQLCompositeType,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  isCompositeType,
  isUnionType,
  parse,
  validate,
} from 'graphql';

const DEEPEST = 4;
// The graph's own field names, guarded ones too, and every name that weft or the planner makes up.
const ALIASES = [
  ...['id', 'name', 'role', 'mass', 'buyerId', 'makerId', 'sku', 'salary', 'number', 'friend', 'buyer', 'a', 'b'],
  ...['_link0_', '_link0_0', '_link1_0', '_linked', '_matched', '_entities', '_w0', '_w1', '_w2', 'id__alias_0'],
  ...[
    '__proto__',
    '__typename',
    '__errors1',
    '__leaves0',
    'constructor',
    'toString',
    'hasOwnProperty',
    'length',
    'then',
  ],
];
const VARIABLE_NAMES = [
  'representations',
  '_key0',
  '_literal0',
  '_arg0_id',
  'v0',
  'v1',
  '__proto__',
  'constructor',
  'x',
];
export const ARGUMENT_VALUES: Record<string, string[]> = {
  id: ['u1', 'u2', 'u3', 'nobody'],
  sku: ['s1', 's2', 'none'],
  unit: ['g', 'kg'],
  text: ['admin', 'u2'],
  to: ['Ann', 'Bo'],
};

export interface Generated {
  query: string;
  variables: Record<string, unknown>;
}

export interface GenerateOptions {
  schema: GraphQLSchema;
  /** Fields that the caller may not select. */
  guarded: string[];
  /** The root fields that one operation may use together. Default: all. */
  rootGroups?: string[][];
}

/** A valid operation that depends on nothing but the seed. */
export function generateOperation(seed: number, options: GenerateOptions): Generated {
  const random = seededRandom(seed);
  for (;;) {
    const generated = generateAny(random, options);
    if (validate(options.schema, parse(generated.query)).length === 0) return generated;
  }
}

function generateAny(random: () => number, { schema, guarded, rootGroups }: GenerateOptions): Generated {
  const chance = (share: number): boolean => random() < share;
  const pick = <Item>(items: readonly Item[]): Item => items[Math.floor(random() * items.length)] as Item;
  const declared = new Map<string, { definition: string; value: unknown }>();
  const fragments: { on: GraphQLCompositeType; text: string }[] = [];
  const root = (chance(0.15) ? schema.getMutationType() : schema.getQueryType()) as GraphQLObjectType;
  const rootFields = rootGroups && pick(rootGroups);

  function spell(value: string | boolean, type: string): string {
    const name = pick(VARIABLE_NAMES);
    if (declared.has(name) || chance(0.5)) return JSON.stringify(value);
    // A default lets a null through to where none may stand.
    const isNulled = type === 'String!' && chance(0.3);
    declared.set(name, isNulled ? { definition: 'String = "default"', value: null } : { definition: type, value });
    return `$${name}`;
  }

  function condition(): string {
    return chance(0.2) ? ` @${pick(['skip', 'include'])}(if: ${spell(chance(0.5), 'Boolean!')})` : '';
  }

  function fieldsOf(type: GraphQLCompositeType, depth: number): GraphQLField<unknown, unknown>[] {
    const all = isUnionType(type) ? [] : Object.values(type.getFields());
    return all.filter((field) => {
      if (guarded.includes(`${type.name}.${field.name}`)) return false;
      if (type === root && rootFields && !rootFields.includes(field.name)) return false;
      return depth < DEEPEST || !isCompositeType(getNamedType(field.type));
    });
  }

  /** Gives a function, so that the same field can be written again with another selection. */
  function field(parent: GraphQLCompositeType, depth: number): () => string {
    const fields = fieldsOf(parent, depth);
    const alias = chance(0.4) ? `${pick(ALIASES)}: ` : '';
    if (fields.length === 0 || chance(0.1)) return () => `${alias}__typename${condition()}`;
    const { name, args, type } = pick(fields);
    const given = args.flatMap((argument) => {
      const values = ARGUMENT_VALUES[argument.name];
      return values && chance(0.9) ? `${argument.name}: ${spell(pick(values), String(argument.type))}` : [];
    });
    const head = `${alias}${name}${given.length > 0 ? `(${given.join(', ')})` : ''}`;
    const inner = getNamedType(type);
    return () => `${head}${condition()} ${isCompositeType(inner) ? selectionSet(inner, depth + 1) : ''}`;
  }

  function fragment(parent: GraphQLCompositeType, depth: number): string {
    const related = isAbstractType(parent) ? schema.getPossibleTypes(parent) : parent.getInterfaces();
    const on = pick<GraphQLCompositeType>([parent, ...related, ...related]);
    const known = fragments.findIndex((candidate) => candidate.on === on);
    if (known >= 0 && chance(0.3)) return `...F${known}${condition()}`;
    const text = selectionSet(on, on === parent ? depth + 1 : depth + 0.5);
    if (chance(0.6)) return `... ${on === parent && chance(0.5) ? '' : `on ${on.name}`}${condition()} ${text}`;
    fragments.push({ on, text });
    return `...F${fragments.length - 1}${condition()}`;
  }

  function selectionSet(parent: GraphQLCompositeType, depth: number): string {
    const parts: string[] = [];
    const repeats: string[] = [];
    for (let left = 1 + Math.floor(random() * 3); left > 0; left--) {
      if (depth <= DEEPEST && chance(isAbstractType(parent) ? 0.7 : 0.15)) {
        parts.push(fragment(parent, depth));
        continue;
      }
      const write = field(parent, depth);
      parts.push(write());
      if (chance(0.2)) repeats.push(write());
    }
    // weft reports a payment of an unknown kind as an error, unless its JSON is asked for.
    if (parent.name === 'Payment') parts.push('... on PaymentOther { json }');
    return `{ ${[...parts, ...repeats].join(' ')} }`;
  }

  const body = selectionSet(root, 0);
  const definitions = [...declared].map(([name, { definition }]) => `$${name}: ${definition}`);
  const head = `${root.name.toLowerCase()} ${definitions.length > 0 ? `(${definitions.join(', ')})` : ''}`;
  return {
    query: [
      `${head} ${body}`,
      ...fragments.map(({ on, text }, index) => `fragment F${index} on ${on.name} ${text}`),
    ].join('\n'),
    variables: Object.fromEntries([...declared].map(([name, { value }]) => [name, value])),
  };
}

/** A 32-bit linear congruential generator, of which only the high bits are used. */
export function seededRandom(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}
