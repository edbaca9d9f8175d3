import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { serveOperation } from './serve-api.js';

const cases: any[] = parse(readFileSync(new URL('./fidelity-cases.yaml', import.meta.url), 'utf8'));

test.for(cases)('$name', async ({ name: _, query, reply, source, expect: wanted, ...operation }) => {
  const { call, backend } = await serveOperation(operation, source);
  const { request, text, isError, data } = await call(query, reply);

  expect(isError, text).toBe(wanted.isError ?? false);
  if ('sent' in wanted) expect(backend.requests).toHaveLength(wanted.sent);
  if (wanted.url) expect(request.url).toBe(wanted.url);
  if (wanted.search) expect(decodeURIComponent(request.url.split('?')[1])).toBe(wanted.search);
  if (wanted.json) expect(JSON.parse(request.body.toString())).toEqual(wanted.json);
  if (wanted.headers) expect(request.headers).toMatchObject(wanted.headers);
  if (wanted.data) expect(data).toEqual(wanted.data);
  for (const part of wanted.includes ?? []) expect(text).toContain(part);
  for (const part of wanted.excludes ?? []) expect(text).not.toContain(part);
});
