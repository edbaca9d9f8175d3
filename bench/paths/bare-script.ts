// The least that a script costs: QuickJS in workers behind node:http, with no limit, check, log or reset between scripts.
import { once } from 'node:events';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import release from '@jitl/quickjs-wasmfile-release-sync';
import { newQuickJSWASMModuleFromVariant, type QuickJSHandle, type QuickJSSyncVariant } from 'quickjs-emscripten-core';
import type { JsonObject } from '../../core/json.js';
import { createSemaphore } from '../../core/semaphore.js';
import { getterFor, serveCalls } from '../support/bare-server.js';

interface Arguments {
  code?: string;
  variables: { id?: string; size?: number };
}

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
  const get = getterFor(process.argv[2] ?? '');
  const idle = Array.from({ length: WORKERS }, () => new Worker(new URL(import.meta.url)));
  const places = createSemaphore(WORKERS);

  /** It knows the benchmark's two queries by their variables. */
  async function execute({ variables }: Arguments): Promise<string> {
    if (variables.size) {
      const products = await get<JsonObject[]>(`/products?size=${variables.size}`);
      return JSON.stringify({ data: { listProducts: products.map(({ category, price }) => ({ category, price })) } });
    }
    const { id, name, price } = await get<JsonObject>(`/products/${variables.id}`);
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

  serveCalls(({ arguments: args }: { arguments: Arguments }) => (args.code ? run(args.code) : execute(args)));
}

if (isMainThread) serve();
else await work();
