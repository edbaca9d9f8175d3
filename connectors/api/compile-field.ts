import { compileEntries } from '../../core/compile-value.js';
import type { JsonObject } from '../../core/json.js';
import { temporaryAccount } from '../../core/memory.js';
import { explainWrite } from '../../core/write-outcome.js';
import { toResultError, writeOutcomeOf } from '../guard/upstream-error.js';
import type { UpstreamResponse } from '../http/exchange.js';
import { parseAhead } from '../http/parse-ahead.js';
import { quoteWithoutKeys } from '../withhold.js';
import { type FieldGroup, subselections } from './collect-fields.js';
import { compileReader, type ReaderSetting, type Reading } from './compile-reader.js';
import type { BuildRequest } from './compile-request.js';
import type { Endpoint } from './model.js';
import type { ShowHeaders } from './show-headers.js';

export interface Api extends ReaderSetting {
  /** The operation behind a root field, such as `Query.getProduct`. */
  endpoint(field: string): CompiledEndpoint;
}

export interface CompiledEndpoint {
  operation: Endpoint;
  buildRequest: BuildRequest;
  showHeaders: ShowHeaders;
}

export interface SelectedRoot {
  root: 'Query' | 'Mutation';
  key: string;
  nodes: FieldGroup;
}

/** Gives the field's value, or null. It never rejects. */
export type RunField = (variables: JsonObject, reading: Reading) => unknown;

export function compileField({ root, key, nodes }: SelectedRoot, api: Api): RunField {
  const { source, upstream } = api;
  const { operation, buildRequest, showHeaders } = api.endpoint(`${root}.${nodes[0].name.value}`);
  const readArguments = compileEntries(nodes[0].arguments ?? []);
  const reader = compileReader({ key, selections: subselections(nodes), operation, showHeaders }, api);

  return async (variables, reading) => {
    const { context, errors } = reading;
    const transient = { ...context, memory: temporaryAccount(context.memory) };
    let response: UpstreamResponse | undefined;
    try {
      const request = buildRequest(readArguments(variables), transient);
      request.mayStream = true;
      request.quote = (body) => quoteWithoutKeys(body, reader.findQuotedKeys(context.withheld?.bySource.get(source)));
      request.observe = (last) => reader.readRefusal(last, reading);
      response = await upstream.send(request, transient);
      const answer = await parseAhead(response, transient, `The answer of ${source}`, (keys) =>
        reader.trimFor(keys, context),
      );
      return answer.parsed ? await reader.readLarge(answer, reading) : reader.read(answer, reading);
    } catch (error) {
      const failure = toResultError(error, [key]);
      errors.add(root === 'Mutation' ? explainWrite(failure, response ? 'happened' : writeOutcomeOf(error)) : failure);
      return null;
    } finally {
      transient.memory.close();
    }
  };
}
