import { expect, it } from 'vitest';
import { OF_THE_INDEX, OF_THE_QUESTION } from '../../../dist/bench/search/ablation/rules.js';
import { editedModules } from '../../../dist/bench/search/ablation/variant.js';

it('can switch off every rule that the ablation lists', () => {
  const whole = editedModules();
  for (const { name, edit } of [...OF_THE_INDEX, ...OF_THE_QUESTION])
    expect(editedModules(edit), name).not.toEqual(whole);
});
