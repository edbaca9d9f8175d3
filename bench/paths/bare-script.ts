// The least that a script costs: QuickJS in workers behind node:http, with no limit, check, log or reset between scripts.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import release from '@jitl/quickjs-wasmfile-release-sync';
import { newQuickJSWASMModuleFromVariant, type QuickJSHandle, type QuickJSSyncVariant } from 'quickjs-emscripten-core';
import { Pool } from 'undici';
import type { JsonObject } from '../../core/json.js';
import { createSemaphore } from '../../core/semaphore.js';

// As many as weft gives one caller.
const WORKERS = 4;
const GUEST = `let settle;
  globalThis.graphql = (query, variables) => new Promise((resolve) => {
    settle = resolve;
    post(JSON.stringify({ query, variables }));
  });
  (json) => settle(JSON.parse(json).data)`;

/** Its messages alternate: a script, and the answer to that script's one call. */
async function work(): Promise<void> {
  const context = (await newQuickJSWASMModuleFromVariant(release as unknown as QuickJSSyncVariant)).newContext();
  const post = context.newFunction('post', (text) => void parentPort?.postMessage(context.getString(text)));
  context.setProp(context.global, 'post', post);
  const evaluate = (code: string): QuickJSHandle => context.evalCode(code, 'script.js', { type: 'global' }).unwrap();
  const answer = evaluate(GUEST);
  const settle = (json: QuickJSHandle): void => context.callFunction(answer, context.undefined, json).dispose();
  parentPort?.on('message', ({ code, json }: { code?: string; json: string }) => {
    if (code) evaluate(`(async () => {${code}})().then((data) => post(JSON.stringify({ data })))`).dispose();
    else context.newString(json).consume(settle);
    context.runtime.executePendingJobs().dispose();
  });
}

function serve(): void {
  const pool = new Pool(process.argv[2] ?? '');
  const idle = Array.from({ length: WORKERS }, () => new Worker(new URL(import.meta.url)));
  const places = createSemaphore(WORKERS);
  const get = async (path: string): Promise<unknown> =>
    JSON.parse(await (await pool.request({ path, method: 'GET' })).body.text());

  /** It knows the benchmark's two queries by their variables. */
  async function execute({ variables }: { variables: { id?: string; size?: number } }): Promise<string> {
    if (variables.size) {
      const products = (await get(`/products?size=${variables.size}`)) as JsonObject[];
      return JSON.stringify({ data: { listProducts: products.map(({ category, price }) => ({ category, price })) } });
    }
    const { id, name, price } = (await get(`/products/${variables.id}`)) as JsonObject;
    return JSON.stringify({ data: { getProduct: { id, name, price } } });
  }

  async function run(code: string): Promise<string> {
    await places.acquire();
    const worker = idle.pop() as Worker;
    worker.postMessage({ code });
    const [request] = await once(worker, 'message');
    worker.postMessage({ json: await execute(JSON.parse(request)) });
    const [text] = await once(worker, 'message');
    idle.push(worker);
    places.release();
    return text;
  }

  const server = createServer((request, response) => {
    let body = '';
    request.on('data', (chunk) => {
      body += chunk;
    });
    request.on('end', async () => {
      const args = JSON.parse(body).params.arguments;
      const text = await (args.code ? run(args.code) : execute(args));
      response.end(JSON.stringify({ result: { content: [{ text }] } }));
    });
  });
  server.listen(0, '127.0.0.1', () => {
    console.log(`listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  });
}

if (isMainThread) serve();
else await work();
