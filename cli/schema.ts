import { printSchema } from 'graphql';
import { type ConfigFlags, withRuntime } from './open-runtime.js';
import { print } from './run-command.js';

export default function schema(flags: ConfigFlags & { supergraph?: boolean }): Promise<number> {
  return withRuntime({ ...flags, thorough: flags.supergraph }, (runtime) => {
    const { gateway, missing } = runtime.current();
    print(flags.supergraph ? gateway.graph.printSupergraph() : printSchema(gateway.graph.schema));
    // A script must not save a part of the schema as if it were the whole.
    return missing.length > 0 ? 1 : 0;
  });
}
