// The ways in which an agent's operations differ from one call to the next.

/** Operations of one kind, which differ in one argument and in their shape. */
export interface Family {
  /** The argument's type. */
  type: string;
  valueAt(turn: number): string | number;
  /** Shape 0 is the plain one, and no two are alike. */
  write(argument: string, shape: number): string;
}

export interface Request {
  query: string;
  variables?: Record<string, unknown>;
}

export const CASES: Record<string, (family: Family, turn: number) => Request> = {
  'one text': ({ type, valueAt, write }, turn) => ({
    query: `query ($value: ${type}) ${write('$value', 0)}`,
    variables: { value: valueAt(turn) },
  }),
  'other literals': ({ valueAt, write }, turn) => ({ query: write(JSON.stringify(valueAt(turn)), 0) }),
  'new shape': ({ valueAt, write }, turn) => ({ query: write(JSON.stringify(valueAt(turn)), turn + 1) }),
  // Shapes that differ only in their leaves share a plan. A default is part of the plan, so each of these needs its own.
  'new plan': ({ type, valueAt, write }, turn) => ({
    query: `query ($value: ${type} = ${JSON.stringify(valueAt(turn))}) ${write('$value', turn + 1)}`,
  }),
};

/** A selection from each group of names. It is another for each shape, until all have been used. */
export function someOf(groups: string[][], shape: number): string[] {
  const names = groups.flat();
  // An odd factor permutes the subsets, so that every name comes up from the start.
  const bits = Math.imul(shape, 0x9e3779b1);
  return groups.map((group) => group.filter((name) => (bits >> names.indexOf(name)) & 1).join(' '));
}

/** The names in an order that is another for each shape, until all have been used. */
export function inSomeOrder(names: string[], shape: number): string {
  const left = [...names];
  const ordered: string[] = [];
  for (let rest = shape; left.length > 0; rest = Math.floor(rest / (left.length + 1))) {
    ordered.push(...left.splice(rest % left.length, 1));
  }
  return ordered.join(' ');
}
