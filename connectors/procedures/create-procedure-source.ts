import { clip } from '../../core/brief.js';
import type { CallContext } from '../../core/call-context.js';
import { compileEntries } from '../../core/compile-value.js';
import type { Facts } from '../../core/facts.js';
import { type JsonObject, stringifyJson } from '../../core/json.js';
import { weightOf } from '../../core/json-weight.js';
import { Meter, temporaryAccount } from '../../core/memory.js';
import type { ResultError } from '../../core/result.js';
import { sha256 } from '../../core/sha256.js';
import { explainWrite, type WriteOutcome } from '../../core/write-outcome.js';
import { subselections } from '../api/collect-fields.js';
import type { RunField, SelectedRoot } from '../api/compile-field.js';
import { compileRequests, rootCalls } from '../api/compile-requests.js';
import { compileSelection, type Selecting, selectAt, withoutWithheld } from '../api/compile-selection.js';
import { describeFault } from '../api/describe-fault.js';
import { compileFaultFinder, type Fault } from '../api/find-fault.js';
import type { Endpoint } from '../api/model.js';
import { isAcknowledgement, outcomeOfFault, soundsDone } from '../api/read-notice.js';
import { Unsendable } from '../api/serialize.js';
import { toWire, type Wiring } from '../api/to-wire.js';
import { createKeyFinder, createQuotedKeyFinder, nameOf } from '../api/withheld-keys.js';
import { toResultError, writeOutcomeOf } from '../guard/upstream-error.js';
import type { ReadsConfig } from '../reads.js';
import type { LoadedSchema, SourceLoader } from '../source.js';
import { BODY_WITHHELD, quoteWithoutKeys, tryParse } from '../withhold.js';
import { deriveModel } from './derive-model.js';
import type { CallProcedure, Procedure, ProcedureAnswer, Procedures } from './procedure.js';

const LONGEST_QUOTE = 600;
const REMEDY = 'a file under samples gives the field another type';

export interface ProcedureBackend {
  /** What reports show in the place of an HTTP method. */
  method: string;
  destination: string;
  call: CallProcedure;
  /** Throws for arguments that `call` would refuse to send. */
  check?(id: string, args: JsonObject): unknown;
  /** Takes its secrets out of its words. Default: those of the source's HTTP settings. */
  redact?(text: string, context: CallContext): string;
}

/** A source with one root field for each procedure. */
export async function createProcedureSource(
  loader: SourceLoader<ReadsConfig>,
  procedures: Procedures,
  backend: ProcedureBackend,
): Promise<LoadedSchema> {
  const source = loader.name;
  const model = await deriveModel(procedures, loader);
  const types = new Map(model.types.map((type) => [type.name, type]));
  const findAnyKeys = createKeyFinder(types);
  const procedureAt = (path: string): Procedure => procedures.all[Number(path.slice(1))] as Procedure;
  const endpoints = new Map(model.operations.map((endpoint) => [`${endpoint.root}.${endpoint.name}`, endpoint]));

  const facts: Record<string, Facts> = { ...model.facts };
  for (const [field, { root, path }] of endpoints) {
    const { isDestructive, isIdempotent } = procedureAt(path);
    if (root === 'Mutation') facts[field] = { ...facts[field], isDestructive, isIdempotent };
  }

  function compileField({ root, key, nodes }: SelectedRoot): RunField {
    const endpoint = endpoints.get(`${root}.${nodes[0].name.value}`) as Endpoint;
    const { type, holds } = endpoint.answer;
    const { id } = procedureAt(endpoint.path);
    const readArguments = compileEntries(nodes[0].arguments ?? []);
    const selectAll = compileSelection(type, subselections(nodes), types);
    const select = holds ? withoutWithheld(selectAll, () => holds, types) : selectAll;
    const findOwnKeys = createKeyFinder(types, () => holds ?? [nameOf(type)]);
    const findQuotedKeys = createQuotedKeyFinder(findAnyKeys, findOwnKeys);
    const findFault = compileFaultFinder(endpoint.answer, types);
    const isWrite = root === 'Mutation';
    const explain = (error: ResultError, write: WriteOutcome): ResultError =>
      isWrite ? explainWrite(error, write) : error;

    return async (variables, { context, errors, responses }) => {
      const transient = { ...context, memory: temporaryAccount(context.memory) };
      const withheld = context.withheld?.bySource.get(source);
      const quote = (text: string): string => quoteWithoutKeys(text, findQuotedKeys(withheld));
      const redact = (text: string): string => (backend.redact ?? loader.upstream.redact)(text, context);
      function report(fault: Fault | string, path: ResultError['path'], write: WriteOutcome = 'happened'): null {
        const words = describeFault(fault, { status: 200, withheld: findQuotedKeys(withheld), redact, remedy: REMEDY });
        errors.add(explain({ message: `${source} ${words}`, path, extensions: { source } }, write));
        return null;
      }
      function acknowledge(body: unknown): null {
        context.memory.hold(weightOf(body));
        responses.push({ path: [key], status: 200, body });
        return null;
      }
      let answer: ProcedureAnswer | undefined;
      try {
        const args = wireArguments(endpoint, readArguments(variables), {
          types,
          bounds: transient,
          sendsDefaults: true,
        });
        answer = await backend.call({ id, args, isRead: root === 'Query', quote }, transient);
        if (answer.failure) errors.add(explain(toResultError(answer.failure, [key]), writeOutcomeOf(answer.failure)));
        // Text and files cannot be taken apart by key.
        const hasGuardedFields = findOwnKeys(withheld).size > 0;
        for (const aside of answer.asides ?? []) {
          const isWithheld = hasGuardedFields && aside.body !== undefined;
          if (!isWithheld) context.memory.hold(stringifyJson(aside).length);
          responses.push({ path: [key], status: 200, ...(isWithheld ? { body: BODY_WITHHELD } : aside) });
        }
        if (typeof answer.value === 'string' && types.has(nameOf(type))) {
          const text = hasGuardedFields ? BODY_WITHHELD : redact(quote(answer.value));
          if (isWrite && soundsDone(answer.value)) return acknowledge(text);
          const words = `answered with text in the place of ${nameOf(type)}: ${clip(text, LONGEST_QUOTE)}`;
          return report(words, [key], 'may have happened');
        }
        const wantsList = typeof type !== 'string' && !Array.isArray(answer.value);
        const value = (wantsList && answer.asList) || answer.value;
        const fault = findFault(value);
        if (fault && isWrite && isAcknowledgement(answer.value, fault)) {
          const words = redact(quote(stringifyJson(answer.value)));
          return acknowledge(tryParse(words) ?? words);
        }
        if (fault) report(fault, [key], outcomeOfFault(fault));
        if (fault && !(fault.kind === 'error' && fault.isPartial)) return null;
        const state: Selecting = { mismatches: [], omitted: 0, meter: new Meter(context.memory), withheld };
        const selected = selectAt(key, select, value, state);
        state.meter.flush();
        for (const mismatch of state.mismatches) report(mismatch.fault, mismatch.path);
        errors.omit(state.omitted);
        return selected;
      } catch (error) {
        errors.add(explain(toResultError(error, [key]), answer ? 'happened' : writeOutcomeOf(error)));
        return null;
      } finally {
        transient.memory.close();
      }
    };
  }

  return {
    traits: { hasLooseLeaves: true },
    facts,
    sdl: model.sdl,
    destination: sha256(
      JSON.stringify([backend.destination, procedures.all.map(({ id }) => id), model.operations, model.types]),
    ),
    operations: [...endpoints].map(([field, { path }]) => ({
      field,
      method: backend.method,
      path: procedureAt(path).id,
    })),
    skipped: model.skipped.map(({ path, reason }) => ({ method: backend.method, path: procedureAt(path).id, reason })),
    warnings: model.warnings,
    prepare: (document) => compileRequests(document, compileField),
    preview: (document, variables, bounds) =>
      rootCalls(document, variables).map(({ field, args }) => {
        const endpoint = endpoints.get(field) as Endpoint;
        const sent = wireArguments(endpoint, args, { types, bounds, sendsDefaults: true });
        const { id } = procedureAt(endpoint.path);
        backend.check?.(id, sent);
        return { method: backend.method, path: id, values: [['arguments', sent]] };
      }),
  };
}

function wireArguments({ parameters }: Endpoint, given: JsonObject, wiring: Wiring): JsonObject {
  const args: JsonObject = Object.create(null);
  for (const parameter of parameters) {
    try {
      if (given[parameter.name] !== undefined) args[parameter.key] = toWire(given[parameter.name], parameter, wiring);
    } catch (error) {
      throw error instanceof Unsendable ? new Error(`The argument "${parameter.name}" ${error.message}.`) : error;
    }
  }
  return args;
}
