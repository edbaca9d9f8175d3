import { createProcedureSource } from '../procedures/create-procedure-source.js';
import type { LoadedSchema, SkippedOperation, SourceLoader } from '../source.js';
import { createMethodCaller } from './call-method.js';
import { type Channel, HEALTH_CHECK, openChannel } from './channel.js';
import { type Definitions, GROUP, type ProtoMethod } from './definitions.js';
import type { GrpcConfig } from './keys.js';
import { methodsToProcedures, pathOf } from './methods-to-procedures.js';
import { readProtoFiles } from './read-files.js';
import { reflect } from './reflect.js';
import { resolveTypes } from './resolve-types.js';

const METHOD = 'RPC';

export async function loadGrpc(loader: SourceLoader<GrpcConfig>): Promise<LoadedSchema> {
  const { origin } = new URL(loader.config.grpc as string);
  const channel = await openChannel(loader, origin);
  try {
    const { definitions, missing } = loader.config.proto
      ? await readProtoFiles(loader)
      : await askServer(loader, channel, origin);
    const { broken, methods, ...types } = resolveTypes(definitions);
    const skip = (method: ProtoMethod, reason: string): SkippedOperation => ({
      method: METHOD,
      path: pathOf(method),
      reason,
    });
    const advice = missing.length > 0 ? `. These imports were not found (protoPaths): ${missing.join(', ')}` : '';
    const skipped = [
      ...broken.map(({ method, missing: type }) =>
        skip(method, type === GROUP ? 'it uses a proto2 group' : `the type ${type.slice(1)} is not defined${advice}`),
      ),
      ...methods
        .filter(({ clientStreams }) => clientStreams)
        .map((method) => skip(method, 'it takes a stream of requests')),
    ];
    const usable = { ...types, methods: methods.filter(({ clientStreams }) => !clientStreams) };
    const caller = createMethodCaller(loader, channel, usable);
    const destination = JSON.stringify([origin, usable]);
    const loaded = await createProcedureSource(loader, methodsToProcedures(usable), {
      method: METHOD,
      destination,
      ...caller,
    });
    return {
      ...loaded,
      skipped: [...skipped, ...loaded.skipped],
      ping: (context) => channel.call(HEALTH_CHECK, context),
      close: async () => channel.close(),
    };
  } catch (error) {
    channel.close();
    throw error;
  }
}

async function askServer(
  loader: SourceLoader<GrpcConfig>,
  channel: Channel,
  origin: string,
): Promise<{ definitions: Definitions; missing: string[] }> {
  const { name: source, config, upstream } = loader;
  const reflecting = { source, channel, anonymous: config.oauth?.grant === 'token_exchange', redact: upstream.redact };
  const text = await loader.fetchSchema(`definitions v1 ${origin}`, async (context) =>
    JSON.stringify(await reflect(reflecting, context)),
  );
  return { definitions: JSON.parse(text), missing: [] };
}
