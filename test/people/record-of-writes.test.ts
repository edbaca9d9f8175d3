import { describe, expect, test } from 'vitest';
import { post, start, toolCall } from '../support/harness.js';
import { as, EDIT, edit, KEYS, notes } from './set-up.js';

describe('the record of writes', () => {
  const answer = ({ path }, response) => {
    if (path === '/notes/refused') return response.writeHead(409).end();
    return path === '/notes/lost' ? void response.destroy() : { id: 'n1' };
  };
  const THREE =
    'mutation { a: editNote(id: "n1", input: { text: "private words" }) { id } b: deleteNote(id: "refused") { id } c: deleteNote(id: "lost") { id } }';

  test('has a line for each, with no values unless the config asks', async () => {
    const api = await notes({ approve: false }, answer);
    const { execute, logs } = await start(api.config, api.files);
    await execute('{ note(id: "n1") { id } }');
    await execute(THREE, {}, { identity: { id: 'user:ann' } });
    const common = { caller: 'user:ann', tool: 'execute', source: 'notes', approval: 'not needed' };
    expect(logs.filter(({ msg }) => msg === 'write')).toMatchObject([
      { ...common, field: 'editNote', outcome: 'done' },
      { ...common, field: 'deleteNote', outcome: 'failed' },
      { ...common, field: 'deleteNote', outcome: 'unknown' },
    ]);
    expect(JSON.stringify(logs)).not.toContain('private words');
    const verbose = await start({ ...api.config, audit: { values: true } }, api.files);
    await verbose.execute(EDIT, { text: 'with the-source-key' });
    expect(verbose.logs.find(({ msg }) => msg === 'write').arguments).toEqual({
      id: 'n1',
      input: { text: 'with [redacted]' },
    });
  });

  test('is listed in the console: your own, or all with audit.scopes', async () => {
    const api = await notes({ approve: false });
    const apiKeys = [...KEYS.apiKeys, { name: 'eve', key: 'the-key-that-eve-uses', scopes: ['audit'] }];
    const url = await (
      await start({ ...api.config, auth: { apiKeys }, audit: { scopes: ['audit'], values: true } }, api.files)
    ).serve();
    await post(`${url}/mcp`, toolCall('execute', edit().arguments), as('ann'));
    await post(`${url}/graphql`, { query: EDIT }, { ...as('bob'), accept: 'application/json' });
    const seenBy = async (name) =>
      (await (await fetch(`${url}/console/api/pulse`, { headers: as(name) })).json()).writes;
    expect(await seenBy('ann')).toMatchObject([{ caller: 'key:ann', outcome: 'done' }]);
    expect(await seenBy('eve')).toMatchObject([{ caller: 'key:bob', tool: '/graphql' }, { caller: 'key:ann' }]);
    expect(JSON.stringify(await seenBy('eve'))).not.toContain('arguments');
  });
});
