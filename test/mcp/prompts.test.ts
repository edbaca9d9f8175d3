import { expect, test } from 'vitest';
import { connect, start } from '../support/harness.js';

const config = { sources: { api: { graphql: 'http://127.0.0.1:1', schema: 'type Query { a: Int }' } } };

test('a prompt is filled in one pass, and is one user message', async () => {
  const text =
    '---\nname: greet\ndescription: Say hi.\narguments:\n  - { name: a, required: true }\n  - { name: b }\n---\n{{a}} and {{ b }} and {{constructor}}\n';
  const client = await connect(
    await (await start(config, { 'prompts/x.md': text, 'prompts/plain.md': 'Hello' })).serve(),
  );
  expect((await client.listPrompts()).prompts).toEqual([
    { name: 'plain', arguments: [] },
    {
      name: 'greet',
      description: 'Say hi.',
      arguments: [
        { name: 'a', required: true },
        { name: 'b', required: false },
      ],
    },
  ]);
  const messages = async (args) => (await client.getPrompt({ name: 'greet', arguments: args })).messages;
  expect(await messages({ a: '{{b}} $&', b: 'B' })).toEqual([
    { role: 'user', content: { type: 'text', text: '{{b}} $& and B and {{constructor}}' } },
  ]);
  expect(await messages({ a: '' })).toMatchObject([{ content: { text: ' and {{ b }} and {{constructor}}' } }]);
  await expect(messages({})).rejects.toThrow('The prompt greet needs the argument a.');
});

test('a broken prompt is reported with its line', async () => {
  const { weft } = await start(config, {
    'prompts/x.md': '---\nname: x\narguments:\n  - name: a\n    requird: true\n---\nHi',
  });
  expect(weft.check.problems).toEqual([
    {
      severity: 'error',
      where: expect.stringMatching(/x\.md:5$/),
      message: 'Unknown key "requird" in arguments.0. Did you mean "required"?',
    },
  ]);
});

test('no folder, no capability', async () => {
  expect((await connect(await (await start(config)).serve())).getServerCapabilities()?.prompts).toBeUndefined();
});
