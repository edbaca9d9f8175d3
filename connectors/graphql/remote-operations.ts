import { print } from 'graphql';
import type { CallContext } from '../../core/call-context.js';
import { isJsonObject, type JsonObject, stringifyJson } from '../../core/json.js';
import { LimitError } from '../../core/limit-error.js';
import { temporaryAccount } from '../../core/memory.js';
import { printCompact } from '../../core/print-compact.js';
import type { GraphQLResult } from '../../core/result.js';
import { toResultError, UpstreamError, writeOutcomeOf } from '../guard/upstream-error.js';
import type { UpstreamResponse } from '../http/exchange.js';
import { type Parseable, parseAhead, parseLater } from '../http/parse-ahead.js';
import { retryAfterMs } from '../http/retry.js';
import type { SourceLoader } from '../source.js';
import { BODY_WITHHELD, type Keys, quoteWithoutKeys, tryParse } from '../withhold.js';
import { cleanErrors, cleanExtensions, fieldNamesOf } from './clean-errors.js';
import type { GraphQLConfig } from './keys.js';
import { multipartRequest } from './uploads.js';
import type { GraphQLOperations } from './with-reads.js';
import { writesOf } from './write-errors.js';

const HEADERS = { 'content-type': 'application/json', accept: 'application/graphql-response+json, application/json' };
// What servers call an operation that they refused before executing any of it.
const REJECTIONS = ['GRAPHQL_PARSE_FAILED', 'GRAPHQL_VALIDATION_FAILED', 'validation-failed'];
const HAS_DATA = /"data"\s*:\s*\{|"path"\s*:\s*\[/;

interface Post {
  url: string;
  query: string;
  variables: JsonObject;
  safe: boolean;
  anonymous?: boolean;
  /** Gives the GraphQL errors of a 4xx as a result, where it would otherwise throw. */
  readsRefusals?: boolean;
}

interface PostResult extends GraphQLResult {
  /** The server refused the operation as a whole, and executed none of it. */
  wasRejected?: boolean;
}

export function remoteOperations(loader: SourceLoader<GraphQLConfig>, url: string): GraphQLOperations {
  return {
    prepare(document, options) {
      const query = printCompact(document);
      const writes = options?.onlyReads ? undefined : writesOf(document, loader.name);
      return async (variables, context) => {
        try {
          const { wasRejected = false, ...result } = await postGraphQL(
            loader,
            { url, query, variables, safe: !writes, readsRefusals: true },
            context,
          );
          return writes ? { ...result, ...writes.explain(result, wasRejected) } : result;
        } catch (error) {
          return writes
            ? writes.failAll(toResultError(error), writeOutcomeOf(error))
            : { errors: [toResultError(error)] };
        }
      };
    },
    async *subscribe(document, variables, context) {
      const { listen } = await import('./listen.js');
      yield* listen(
        loader,
        { url: loader.config.websocket ?? url.replace(/^http/, 'ws'), query: print(document), variables },
        context,
      );
    },
  };
}

export async function postGraphQL(
  { name, upstream }: Pick<SourceLoader, 'name' | 'upstream'>,
  post: Post,
  context: CallContext,
): Promise<PostResult> {
  const { url, query, variables, safe, anonymous } = post;
  const multipart = multipartRequest(query, variables);
  const headers = multipart ? { ...HEADERS, ...multipart.headers } : HEADERS;
  const body = multipart?.body ?? stringifyJson({ query, variables });
  const withheld = (): Keys => fieldNamesOf(context.withheld?.bySource.get(name));
  const redact = (text: string): string => upstream.redact(text, context);
  const transient = { ...context, memory: temporaryAccount(context.memory) };
  const subject = `The answer of ${name}`;
  let refusal: { response: UpstreamResponse; answer: JsonObject } | undefined;

  function observe(response: UpstreamResponse): void {
    if (!post.readsRefusals || response.status < 400 || response.status >= 500) return;
    const answer = parseAnswer(parseLater(response, context, subject), name);
    if (answer && hasGraphQLErrors(answer)) refusal = { response, answer };
  }

  function resultIn(answer: JsonObject = {}): GraphQLResult {
    const data = isJsonObject(answer.data) ? answer.data : undefined;
    const errors = answer.errors ? cleanErrors(answer.errors, name, redact, withheld()) : undefined;
    const extensions = answer.extensions ? cleanExtensions(answer.extensions, redact, withheld()) : undefined;
    return { data, ...(errors && { errors }), ...(extensions && { extensions: { [name]: extensions } }) };
  }

  const quote = (text: string): string => (refusal ? '' : quoteWithoutKeys(withoutData(text), withheld()));
  try {
    const request = { method: 'POST', url, headers, body, safe, anonymous, quote, observe, wasExecuted };
    const response = await upstream.send(request, transient);
    const answer = parseAnswer(await parseAhead(response, context, subject), name);
    const result = resultIn(answer);
    if (result.errors) return { ...result, wasRejected: isRejection(answer as JsonObject) };
    if (result.data) return result;
    const message = `${name} answered ${response.status} with something that is not a GraphQL response.`;
    throw new UpstreamError(message, { source: name }, 'may have happened');
  } catch (error) {
    if (!refusal || !(error instanceof UpstreamError) || error.status === undefined) throw error;
    return asRefused(resultIn(refusal.answer), refusal.response, error);
  } finally {
    transient.memory.close();
  }
}

function hasGraphQLErrors({ errors }: JsonObject): boolean {
  const isError = (error: unknown): boolean => isJsonObject(error) && typeof error.message === 'string';
  return Array.isArray(errors) && errors.length > 0 && errors.every(isError);
}

/** The errors of a 4xx, each with what the status line and the headers add. */
function asRefused(result: GraphQLResult, response: UpstreamResponse, failure: UpstreamError): PostResult {
  const wait = retryAfterMs(response);
  const details = { status: response.status, ...(wait !== undefined && { retryAfter: Math.ceil(wait / 1000) }) };
  const errors = (result.errors ?? []).map((error) => ({ ...error, extensions: { ...error.extensions, ...details } }));
  // A 401 is about the source's credentials, of which the backend's own words say nothing.
  const own = response.status === 401 ? [toResultError(failure)] : [];
  // Beside a refusal, a write's value is no proof that it was kept.
  const data = failure.write === undefined ? result.data : undefined;
  return { ...result, data, errors: [...errors, ...own], wasRejected: failure.write === 'did not happen' };
}

function parseAnswer({ parseWhole }: Parseable, source: string): JsonObject | undefined {
  try {
    const answer = parseWhole();
    return isJsonObject(answer) ? answer : undefined;
  } catch (error) {
    if (!(error instanceof LimitError)) return undefined;
    throw new UpstreamError(error.message, { source, ...error.extensions }, 'may have happened');
  }
}

/** A resolver can set the status after the fields before it have run. */
function wasExecuted(response: UpstreamResponse): boolean {
  return HAS_DATA.test(response.text());
}

/** Some servers leave out `data` after a failure in execution too, so the errors themselves must be of that kind. */
function isRejection(answer: JsonObject): boolean {
  if ('data' in answer || !Array.isArray(answer.errors)) return false;
  return answer.errors.every((error) => {
    if (!isJsonObject(error) || error.path) return false;
    const code = isJsonObject(error.extensions) ? error.extensions.code : undefined;
    return error.locations !== undefined || REJECTIONS.includes(String(code));
  });
}

/** A failed answer's `data` has the keys that weft asked for itself, and has not been through the caller's selection. */
function withoutData(body: string): string {
  if (!/"data"\s*:\s*\{/.test(body)) return body;
  const answer = tryParse(body);
  return isJsonObject(answer) ? stringifyJson({ ...answer, data: undefined }) : BODY_WITHHELD;
}
