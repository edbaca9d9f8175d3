// The text of `createGuest` runs inside QuickJS, ahead of each script, so it can use nothing from outside itself.
// A script can tamper with it. That only harms the script: every limit is kept outside.

/** The worker's side. */
export interface GuestHost {
  /** False when too many calls are in flight. */
  call(id: number, json: string): boolean;
  /** False once the log is full. */
  log(json: string): boolean;
  returned(json: string | undefined): void;
  threw(json: string): void;
  /** The JSON in this JSON string, with each number that a double would change as a marked string. Undefined if it has none. */
  markNumbers(quoted: string): string | undefined;
  // Every call begins with the same memory, so all that must differ comes from these two.
  mark(): string;
  /** 32 hexadecimal digits. */
  seed(): string;
}

export interface Guest {
  start(form: string, evaluated: unknown, args: string, hasMarks: boolean): void;
  answer(id: number, json: string, hasMarks: boolean): void;
}

interface Call {
  id: number;
  json: string;
  settle(result: { data?: unknown; errors?: { message: string }[] }): void;
}

type Replacer = (this: unknown, key: string, value: unknown) => unknown;

export function createGuest(host: GuestHost): Guest {
  const { parse, stringify } = JSON;
  const { getPrototypeOf } = Object;
  const longDecimals = new WeakMap<object, string>();
  const inFlight = new Map<number, Call>();
  const waiting: Call[] = [];
  let mark: string | undefined;
  let random: (() => number) | undefined;
  let callCount = 0;
  let hasLogRoom = true;

  function ownMark(): string {
    mark ??= host.mark();
    return mark;
  }

  function unmarked(json: string): string {
    return mark && json.includes(mark) ? json.replace(new RegExp(`"${mark}([-+.\\deE]+)"`, 'g'), '$1') : json;
  }

  function toNumber(digits: string): unknown {
    if (/^-?\d+$/.test(digits)) return BigInt(digits);
    // It computes as a number, and is written back with all its digits.
    const boxed = Object.defineProperty(Object(Number(digits)), 'toString', { value: () => digits });
    longDecimals.set(boxed, digits);
    return boxed;
  }

  function read(json: string, hasMarks: boolean, reviver?: Replacer): unknown {
    if (!hasMarks) return parse(json, reviver);
    const start = ownMark();
    return parse(json, function (this: unknown, key: string, value: unknown) {
      const exact = typeof value === 'string' && value.startsWith(start) ? toNumber(value.slice(start.length)) : value;
      return reviver ? reviver.call(this, key, exact) : exact;
    });
  }

  function withDigitsMarked(value: unknown): unknown {
    if (typeof value === 'bigint') return ownMark() + value;
    // A long decimal comes only from a text that had marks.
    const digits = mark && typeof value === 'object' && value ? longDecimals.get(value) : undefined;
    return digits ? ownMark() + digits : value;
  }

  function markingDigits(replacer?: Replacer): Replacer {
    return function (this: unknown, key: string, value: unknown): unknown {
      return withDigitsMarked(replacer ? replacer.call(this, key, value) : value);
    };
  }

  function write(value: unknown, replacer: Replacer, space?: string | number): string | undefined {
    const json = stringify(value, replacer, space);
    return json && unmarked(json);
  }

  function forHost(key: string, value: unknown): unknown {
    return typeof value === 'string' ? value : withDigitsMarked(asData(key, value));
  }

  /** JSON would turn each of these into `{}` or `null` without a word. */
  function asData(key: string, value: unknown): unknown {
    if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
    if (typeof value === 'function') throw new TypeError(`${key || 'The value'} is a function. Call it.`);
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
    if (getPrototypeOf(value) === Object.prototype && !(Symbol.iterator in value)) return value;
    if (value instanceof Promise) throw new TypeError(`${key || 'The value'} is a promise. Await it.`);
    if (value instanceof Error) return { message: value.message, ...(value as object) };
    if (value instanceof RegExp) return String(value);
    if (value instanceof Map) {
      const hasPlainKeys = [...value.keys()].every((each) => typeof each !== 'object' || each === null);
      const object = hasPlainKeys ? Object.fromEntries(value) : {};
      // An object would sort keys such as 7 and 3, and so undo a ranking.
      const keys = Object.keys(object);
      return [...value.keys()].every((each, index) => String(each) === keys[index]) ? object : [...value];
    }
    return Symbol.iterator in value ? [...(value as Iterable<unknown>)] : value;
  }

  function sendWaiting(): void {
    for (let call = waiting[0]; call && host.call(call.id, call.json); call = waiting[0]) {
      inFlight.set(call.id, call);
      waiting.shift();
    }
  }

  function send(request: object, isFull: boolean): Promise<unknown> {
    // Made here, so that its stack has the script's line.
    const error = new Error();
    return new Promise((resolve, reject) => {
      const settle: Call['settle'] = (result) => {
        const first = result.errors?.[0];
        if (isFull) resolve(result);
        else if (!first) resolve(result.data);
        else reject(Object.assign(error, { name: 'GraphQLError', message: first.message }, result));
      };
      callCount++;
      waiting.push({ id: callCount, json: write(request, forHost) ?? '', settle });
      sendWaiting();
    });
  }

  function graphql(query: unknown, variables?: unknown, options?: { full?: boolean }): Promise<unknown> {
    const isTemplate = Array.isArray(query) && query.length === 1;
    if (isTemplate) return graphql(query[0]);
    if (typeof query === 'object' && query !== null && 'query' in query)
      return graphql(query.query, (query as { variables?: unknown }).variables, options);
    return send({ query, variables }, options?.full === true);
  }

  const tools = new Proxy(
    {},
    {
      get(_, tool) {
        if (typeof tool !== 'string' || tool === 'then' || tool === 'toJSON') return undefined;
        return (args?: unknown, options?: { full?: boolean }) =>
          send({ tool, variables: args }, options?.full === true);
      },
    },
  );

  function show(value: unknown): string {
    if (typeof value === 'string' || value instanceof Error) return String(value);
    try {
      return write(value, forHost) ?? 'undefined';
    } catch {
      return Object.prototype.toString.call(value);
    }
  }

  function log(...values: unknown[]): void {
    if (hasLogRoom) hasLogRoom = host.log(stringify(values.map(show).join(' ').slice(0, 10_000)));
  }

  function fail(thrown: unknown): void {
    const { name, message, stack, errors } = Object(thrown);
    const text = typeof message === 'string' ? message : show(thrown);
    const described = { name: String(name ?? ''), message: text.slice(0, 10_000), stack: String(stack ?? '') };
    host.threw(write(name === 'GraphQLError' ? { ...described, errors } : described, markingDigits()) ?? '{}');
  }

  async function runModule(form: string, evaluated: unknown, args: unknown): Promise<unknown> {
    const { default: main, ...others } = (await evaluated) as { default: (args: unknown) => unknown };
    if (form === 'module') return main(args);
    const values = Object.entries(others).filter(([, value]) => typeof value !== 'function');
    return { exported: Object.fromEntries(values), hasMain: typeof main === 'function' };
  }

  /** Marsaglia's xorshift128, from 32 hexadecimal digits. */
  function seededRandom(seed: string): () => number {
    let [x = 0, y = 0, z = 0, w = 0] = [0, 8, 16, 24].map((at) => Number.parseInt(seed.slice(at, at + 8), 16));
    function next(): number {
      const t = x ^ (x << 11);
      x = y;
      y = z;
      z = w;
      w = (w ^ (w >>> 19) ^ t ^ (t >>> 8)) >>> 0;
      return w;
    }
    return () => ((next() >>> 5) * 2 ** 26 + (next() >>> 6)) / 2 ** 53;
  }

  // QuickJS ignores the options, so a script that groups by `{ month: 'long' }` would group by the second.
  for (const name of ['toLocaleString', 'toLocaleDateString', 'toLocaleTimeString'] as const) {
    const plain: (this: Date) => string = Date.prototype[name];
    Date.prototype[name] = function (this: Date, _locale?: unknown, options?: unknown): string {
      if (options) throw new TypeError(`${name} takes no options here. Use toISOString() or getUTCMonth().`);
      return plain.call(this);
    };
  }

  const console = { log, info: log, warn: log, error: log, debug: log, table: log, dir: log };
  Object.assign(graphql, { graphql, tools });
  Object.assign(globalThis, { graphql, tools, console });
  Math.random = () => {
    random ??= seededRandom(host.seed());
    return random();
  };
  JSON.parse = (given, reviver) => {
    const text = String(given);
    const marked = /\d{16}/.test(text) ? host.markNumbers(stringify(text)) : undefined;
    return read(marked ?? text, marked !== undefined, reviver);
  };
  JSON.stringify = (value: unknown, replacer?: unknown, space?: string | number): string =>
    Array.isArray(replacer)
      ? unmarked(stringify(parse(stringify(value, markingDigits()) ?? 'null'), replacer, space))
      : (write(
          value,
          markingDigits(typeof replacer === 'function' ? (replacer as Replacer) : undefined),
          space,
        ) as string);

  return {
    async start(form, evaluated, args, hasMarks) {
      try {
        // Some models write their function with `graphql`, or with `{ graphql, tools }`, as its parameter.
        const body = evaluated as (...given: unknown[]) => unknown;
        const value = await (form === 'body' ? body(graphql, tools) : runModule(form, evaluated, read(args, hasMarks)));
        host.returned(write(value, forHost));
      } catch (thrown) {
        fail(thrown);
      }
    },
    answer(id, json, hasMarks) {
      const call = inFlight.get(id);
      inFlight.delete(id);
      call?.settle(read(json, hasMarks) as object);
      sendWaiting();
    },
  };
}
