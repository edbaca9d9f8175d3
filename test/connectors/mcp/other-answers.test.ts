import { expect, test } from 'vitest';
import { start } from '../../support/harness.js';
import { mcpBackend, textResult, tool } from '../../support/mcp-server.js';

test("an answer that is not of a tool's type is never lost, and a write that says it is done is no error", async () => {
  let answer: unknown;
  const { url } = await mcpBackend('2025', [tool('read'), tool('remove', { annotations: {} })], () =>
    textResult(answer),
  );
  const { execute } = await start(
    { sources: { it: { mcp: url, samples: { read: './a.json', remove: './a.json' } } }, tools: { mutations: 'all' } },
    { 'a.json': { id: 1, owner: { name: 'Ada', age: 36 } } },
  );
  const ask = (query, sent) => {
    answer = sent;
    return execute(query);
  };
  expect((await ask('{ read { id } }', { key: 1 })).errors[0].message).toMatch(/samples.*Its keys: key\./);
  expect((await ask('{ read { id } }', { error: 'no such row' })).errors[0].message).toContain('no such row');
  expect(await ask('{ read { id owner { name } } }', { id: 2, owner: { login: 'a' } })).toMatchObject({
    data: { read: { id: 2, owner: null } },
    errors: [{ path: ['read', 'owner'], message: expect.stringContaining('Its keys: login.') }],
  });
  for (const body of [{ message: 'Deleted' }, 'Deleted']) {
    expect(await ask('mutation { remove { id } }', body)).toEqual({
      data: { remove: null },
      responses: [{ path: ['remove'], status: 200, body }],
    });
  }
  expect((await ask('mutation { remove { id } }', 'Could not delete')).errors).toMatchObject([
    { message: expect.stringContaining('Could not delete'), extensions: { write: 'may have happened' } },
  ]);
});
