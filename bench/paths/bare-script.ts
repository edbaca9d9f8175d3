// The least that a script costs: QuickJS in workers behind node:http, with no limit, check, log or reset between scripts.
import { once } from 'node:events';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import type { JsonObject } from '../../core/json.js';
import { createSemaphore } from '../../core/semaphore.js';
import { compileQuickJs } from '../../mcp/scripts/sandbox/compile-quickjs.js';
import { loadQuickJs, type OwnValue, succeeded } from '../../mcp/scripts/sandbox/quickjs.js';
import { getterFor, serveCalls } from '../support/bare-server.js';

interface Arguments {
  code?: string;
  variables: { id?: string; size?: number };
}

// As many as weft gives one caller.
const WORKERS = 4;
const GUEST = `(post) => {
  let settle;
  globalThis.post = post;
  globalThis.graphql = (query, variables) => new Promise((resolve) => {
    settle = resolve;
    post(JSON.stringify({ query, variables }));
  });
  return (json) => settle(JSON.parse(json).data);
}`;

/** Its messages alternate: a script, and the answer to that script's one call. */
async function work(): Promise<void> {
  const wasmMemory = new WebAssembly.Memory({ initial: 256, maximum: 32_768 });
  const quickjs = await loadQuickJs({
    wasmModule: compileQuickJs(),
    wasmMemory,
    stackBytes: 1024 ** 2,
    shouldStop: () => false,
  });
  const context = quickjs.newContext();
  const evaluate = (code: string): OwnValue => succeeded(context.evaluate(code, 'script.js', 'global'));
  const post = context.newFunction(
    'post',
    (text) => void parentPort?.postMessage(context.textOf(text, Number.POSITIVE_INFINITY)),
  );
  const answer = succeeded(context.call(evaluate(GUEST), [post]));

  function settle(json: string): void {
    const text = context.newValue(json);
    context.free(succeeded(context.call(answer, [text])));
    context.free(text);
  }

  parentPort?.on('message', ({ code, json }: { code?: string; json: string }) => {
    if (code) context.free(evaluate(`(async () => {${code}})().then((data) => post(JSON.stringify({ data })))`));
    else settle(json);
    quickjs.runJobs();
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
