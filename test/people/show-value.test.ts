import fc from 'fast-check';
import { expect, test } from 'vitest';
import { showText, showValue, withoutMarkup } from '../../server/people/show-value.js';

const SEEDED = { seed: 17, numRuns: 500 };
const text = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string({ unit: fc.constantFrom(...' \n"\\<!-](\u202e\u200b\u2028a') }),
);

test('a shown text reads back as itself, and has nothing that cannot be seen', () => {
  fc.assert(
    fc.property(text, (given) => {
      const shown = withoutMarkup(showText(given, 1000));
      expect(JSON.parse(shown)).toBe(given);
      expect(shown).not.toMatch(/[\p{C}\p{Zl}\p{Zp}]| {4}|<!--|\]\(/u);
    }),
    SEEDED,
  );
});

test('a shown value has every text, each within one line', () => {
  fc.assert(
    fc.property(fc.dictionary(text, fc.array(text)), (value) => {
      const lines = [...showValue(value, 1000)];
      expect(lines.join('')).not.toMatch(/[\r\n]/);
      for (const each of Object.entries(value).flat(2))
        expect(lines.some((line) => line.includes(showText(each, 1000)))).toBe(true);
    }),
    SEEDED,
  );
});
