import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseJson, stringifyJson } from '../../core/json.js';
import { measureJsonText, parseJsonWithin } from '../../core/json-weight.js';
import { UNMETERED } from '../../core/memory.js';

test('agrees with JSON on all that a double can hold', () => {
  fc.assert(
    fc.property(
      fc.jsonValue(),
      (value) => void expect(stringifyJson(parseJson(JSON.stringify(value)))).toBe(JSON.stringify(value)),
    ),
    { seed: 1, numRuns: 500 },
  );
});

test('keeps every digit of a long number, and leaves digits in strings alone', () => {
  const long = fc.oneof(fc.bigInt().map(String), fc.stringMatching(/^-?[1-9]\.\d{20,30}[1-9]$/), fc.constant('1e400'));
  const property = fc.property(long, fc.string(), (number, noise) => {
    const text = `{"n":[${number}],"s":${JSON.stringify(`${noise}"${number}\\`)},"__proto__":${number}}`;
    expect(stringifyJson(parseJson(text))).toBe(text);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('a damaged text is refused exactly when JSON.parse refuses it, and reads the same apart from long numbers', () => {
  const pieces = [
    '{',
    '}',
    '[',
    ']',
    ',',
    ':',
    '"',
    '\\',
    '"a":',
    '"__proto__":',
    '-',
    '.',
    'e',
    '0',
    '1e999',
    '12345678901234567890',
    ' ',
    '\\"',
    'null',
  ];
  const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 9 }).map((list) => list.join(''));
  const rounded = (parse, text) => {
    try {
      return JSON.stringify(JSON.parse(stringifyJson(parse(text))));
    } catch (error) {
      return (error as Error).name;
    }
  };
  fc.assert(
    fc.property(texts, fc.constantFrom('$', '[$]', '{"a":$}', '["$",1e999]'), (text, frame) => {
      const framed = frame.split('$').join(text);
      expect(rounded(parseJson, framed)).toBe(rounded(JSON.parse, framed));
    }),
    { seed: 12, numRuns: 10_000 },
  );
});

test('nesting is measured without parsing, whatever the strings hold', () => {
  const depthOf = (value) =>
    typeof value === 'object' && value ? 1 + Math.max(0, ...Object.values(value).map(depthOf)) : 0;
  fc.assert(
    fc.property(fc.jsonValue(), (value) => measureJsonText(JSON.stringify(value)).nesting === depthOf(value)),
    { seed: 12, numRuns: 1000 },
  );
});

test('a text that is measured first keeps the same digits', () => {
  const number = fc.oneof(
    fc.stringMatching(/^-?(0|[1-9]\d{0,19})(\.\d{1,20})?([eE][+-]?\d{1,4})?$/, { size: 'medium' }),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
  );
  const property = fc.property(number, fc.string(), (digits, noise) => {
    const text = `[${JSON.stringify(noise)},{"n":${digits}}]`;
    expect(parseJsonWithin(text, { memory: UNMETERED, maxNesting: 9 }, 'It')).toStrictEqual(parseJson(text));
  });
  fc.assert(property, { seed: 3, numRuns: 3000 });
});
