import { setImmediate as nextTurn } from 'node:timers/promises';
import type { GraphQLSchema } from 'graphql';
import type { CallContext } from '../../core/call-context.js';
import type { JsonObject } from '../../core/json.js';
import { LARGE_JSON } from '../../core/json-in-turns.js';
import { LimitError } from '../../core/limit-error.js';
import { temporaryAccount } from '../../core/memory.js';
import { messageOf } from '../../core/problem.js';
import { type BackendResponse, ErrorList, type GraphQLResult, type ResultError, resultOf } from '../../core/result.js';
import { explainWrite } from '../../core/write-outcome.js';
import type { CanonicalOperation } from './canonicalize.js';
import {
  type Completing,
  type CompletionOptions,
  compileMembers,
  FAILED,
  type ResultMember,
} from './complete-value.js';
import { restoreErrors } from './restore-errors.js';
import { restoreResponses } from './restore-responses.js';
import { ResultSize } from './result-size.js';
import { fieldsIn, type SelectedField } from './selection.js';

/** Makes the caller's result from what the sources answered. `variables` have weft's names. */
export type CompleteResult = (
  fetched: GraphQLResult,
  variables: JsonObject,
  context: CallContext,
) => GraphQLResult | Promise<GraphQLResult>;

/** It pauses between turns, and ends with nothing when a list fails after its parent has been built. */
type Walk = Generator<void, GraphQLResult | undefined>;

interface Compiled {
  operation: CanonicalOperation;
  options: CompletionOptions;
  viewFor(context: CallContext): GraphQLSchema;
  members: ResultMember[];
  rootFields: Map<string, SelectedField>;
}

/**
 * Every result passes through here, however it was fetched. It gets the caller's keys and order, loses what weft
 * selected for itself and what is inaccessible, and is measured while it is built.
 */
export function compileCompletion(
  operation: CanonicalOperation,
  options: CompletionOptions,
  viewFor: (context: CallContext) => GraphQLSchema,
): CompleteResult {
  const members = compileMembers(operation.root, operation.selections, options);
  const rootFields = new Map(fieldsIn(operation.selections).map((field) => [field.callerKey, field]));
  const compiled: Compiled = { operation, options, viewFor, members, rootFields };

  const atOnce: CompleteResult = (...args) => walk(compiled, ...args).next().value as GraphQLResult;

  const inTurns: CompleteResult = async (fetched, variables, context) => {
    const memory = temporaryAccount(context.memory);
    const steps = walk(compiled, fetched, variables, { ...context, memory }, []);
    for (;;) {
      await nextTurn();
      const { done, value } = steps.next();
      if (value) return value;
      if (done) break;
    }
    memory.close();
    return atOnce(fetched, variables, context);
  };

  return (fetched, variables, context) => {
    const { upstreamBytes, linkedBytes } = context.usage;
    const complete = upstreamBytes + linkedBytes < LARGE_JSON ? atOnce : inTurns;
    return complete(fetched, variables, context);
  };
}

// No closure: V8 holds a generator function that has run, and all that it uses, until a full collection.
function* walk(
  { operation, options, viewFor, members, rootFields }: Compiled,
  fetched: GraphQLResult,
  variables: JsonObject,
  context: CallContext,
  later?: Completing['later'],
): Walk {
  const isMutation = operation.head.operation === 'mutation';
  const source = fetched.data ?? {};
  const secrets = { withheld: context.withheld, inaccessible: options.inaccessible };
  const reported = fetched.errors ? restoreErrors(fetched.errors, operation, secrets) : [];
  const errors = new ErrorList();
  errors.addAll(reported);
  let view: GraphQLSchema | undefined;
  const state: Completing = {
    path: [],
    size: new ResultSize(context.maxResultBytes, context.memory),
    variables,
    later,
    view() {
      view ??= viewFor(context);
      return view;
    },
    fail(message, code) {
      if (errors.isFull && state.path.length > 1) errors.omit();
      else report({ message, path: [...state.path], ...(code && { extensions: { code } }) });
      return FAILED;
    },
    failNull(coordinate) {
      return isExplained(state.path[0])
        ? FAILED
        : state.fail(`Cannot return null for non-nullable field ${coordinate}.`);
    },
  };

  let failedRoots: Set<unknown> | undefined;
  function isExplained(key: unknown): boolean {
    failedRoots ??= new Set(reported.map(({ path }) => path?.[0]));
    return failedRoots.has(key) || failedRoots.has(undefined);
  }

  function report(error: ResultError): void {
    state.size.add(String(error.path).length + error.message.length);
    const isUnsentWrite = isMutation && error.path?.length === 1 && rootFields.get(String(error.path[0]))?.fault;
    errors.add(isUnsentWrite ? explainWrite(error, 'did not happen') : error);
  }

  /** A write that gave a value, which the caller does not get, must not look as if it had failed. */
  function lostWrite(key: string): boolean {
    const ownKey = rootFields.get(key)?.ownKey ?? '';
    return isMutation && Object.hasOwn(source, ownKey) && source[ownKey] !== null && source[ownKey] !== undefined;
  }

  const data: JsonObject = rootFields.has('__proto__') ? Object.create(null) : {};
  for (const { key, complete } of members) {
    state.path = [key];
    let failure: ResultError | undefined;
    try {
      const value = complete(source, state);
      for (let resume = later?.shift(); resume; resume = later?.shift()) {
        if (state.size.isTurnOver) {
          yield;
          state.size.startTurn();
        }
        if (!resume()) return undefined;
      }
      state.size.finish();
      data[key] = value === FAILED ? null : value;
    } catch (error) {
      if (!(error instanceof LimitError) && !rootFields.get(key)?.isLocal) throw error;
      later?.splice(0);
      data[key] = null;
      failure = {
        message: messageOf(error),
        path: [key],
        ...(error instanceof LimitError && { extensions: error.extensions }),
      };
    }
    if (data[key] === null && lostWrite(key)) {
      errors.add(explainWrite(failure ?? { message: 'Its result could not be completed.', path: [key] }, 'happened'));
    } else if (failure) {
      errors.add(failure);
    }
  }

  /** A body that stands beside the data counts towards the result's size too. */
  function withinSize(response: BackendResponse): BackendResponse {
    try {
      state.size.addValue(response);
      state.size.finish();
      return response;
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      const { body, file: _, ...rest } = response;
      if (body === undefined) return response;
      const failure = { message: error.message, path: response.path, extensions: error.extensions };
      errors.add(isMutation ? explainWrite(failure, 'happened') : failure);
      return rest;
    }
  }

  const responses = fetched.responses && restoreResponses(fetched.responses, operation).map(withinSize);
  return resultOf(data, oneErrorForEachOutage(errors.toArray()), { responses, extensions: fetched.extensions });
}

/** A source that is down fails each of its reads alike, and once says it all. Each write keeps its own error. */
function oneErrorForEachOutage(errors: ResultError[]): ResultError[] {
  const reported = new Set<string>();
  return errors.filter(({ message, extensions = {} }) => {
    const { source, code, status, write } = extensions;
    const isOutage = code === 'UNAVAILABLE' || code === 'LIMIT' || status === 429 || Number(status) >= 500;
    if (!isOutage || write !== undefined) return true;
    const outage = `${source} ${code === 'LIMIT' ? message : ''}`;
    if (reported.has(outage)) return false;
    reported.add(outage);
    return true;
  });
}
