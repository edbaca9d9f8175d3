import { status } from '@grpc/grpc-js';
import { clip } from '../../core/brief.js';
import type { JsonObject } from '../../core/json.js';
import { isDeeperThan, tooDeep } from '../../core/json-weight.js';
import { messageOf } from '../../core/problem.js';
import { UpstreamError } from '../guard/upstream-error.js';
import type { ProcedureBackend } from '../procedures/create-procedure-source.js';
import type { CallProcedure } from '../procedures/procedure.js';
import type { SourceLoader } from '../source.js';
import { type Channel, httpStatusOf } from './channel.js';
import { createCodec } from './codec.js';
import type { Definitions, ProtoMethod } from './definitions.js';
import { pathOf } from './methods-to-procedures.js';
import { readDetails } from './standard-messages.js';

const LONGEST_REASON = 1500;
const REFUSALS = [
  status.INVALID_ARGUMENT,
  status.NOT_FOUND,
  status.ALREADY_EXISTS,
  status.PERMISSION_DENIED,
  status.FAILED_PRECONDITION,
  status.OUT_OF_RANGE,
  status.UNIMPLEMENTED,
  status.UNAUTHENTICATED,
];

export function createMethodCaller(
  { name: source, upstream }: SourceLoader,
  channel: Channel,
  definitions: Definitions,
): Pick<ProcedureBackend, 'call' | 'check'> {
  const codec = createCodec(definitions);
  const methods = new Map(definitions.methods.map((method) => [pathOf(method), method]));

  function encode(path: string, args: JsonObject): Buffer {
    const { input } = methods.get(path) as ProtoMethod;
    try {
      return args.input === undefined || args.input === null ? Buffer.alloc(0) : codec.encode(input, args.input);
    } catch (error) {
      throw new Error(`The argument "input" does not fit: ${clip(messageOf(error), 400)}`);
    }
  }

  const call: CallProcedure = async ({ id: path, args, isRead, quote }, context) => {
    const { output, serverStreams: isStream } = methods.get(path) as ProtoMethod;
    const message = encode(path, args);
    const { messages, ending, cut } = await channel.call({ path, message, isRead, isStream }, context);

    let failure: UpstreamError | undefined;
    if (ending.code !== status.OK) {
      const [encoded] = ending.metadata.get('grpc-status-details-bin');
      const details = encoded instanceof Buffer ? readDetails(encoded, codec) : [];
      const words = [ending.details, details.length > 0 ? JSON.stringify(details) : ''].map(quote).join(' ').trim();
      const said = `${source} answered ${status[ending.code]}: ${clip(upstream.redact(words, context), LONGEST_REASON)}`;
      const wasRefused = REFUSALS.includes(ending.code) && messages.length === 0;
      const extensions = { source, status: httpStatusOf(ending), code: status[ending.code] };
      failure = new UpstreamError(said, extensions, wasRefused ? 'did not happen' : 'may have happened');
    }
    if (failure && !(isStream && messages.length > 0)) throw failure;

    let values: unknown[];
    try {
      values = messages.map((bytes) => codec.decode(output, bytes, context.withheld?.bySource.has(source) ?? false));
      if (isDeeperThan(values, context.maxNesting)) throw tooDeep('It', context.maxNesting);
    } catch (error) {
      const reason = context.withheld ? 'it does not fit its definition' : clip(messageOf(error), 400);
      throw new UpstreamError(`The answer of ${source} cannot be read: ${reason}`, { source }, 'happened');
    }
    if (!isStream) return { value: values[0] ?? null };
    if (cut === undefined) return { value: values, failure };
    context.usage.reuse = 'nobody';
    return { value: values, asides: [{ cut: `This is only the start of a stream: ${cut}.` }] };
  };
  return { call, check: encode };
}
