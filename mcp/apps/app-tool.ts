import { isJsonObject, type JsonObject } from '../../core/json.js';
import { ConfigError } from '../../core/problem.js';
import { authorize } from '../../gateway/access/authorize.js';
import { ArgumentError } from '../argument-error.js';
import { inProfile } from '../json-schema/profile.js';
import type { ObjectSchema, Tool, ToolContext } from '../tool.js';
import { hostSafeName } from '../tool-names.js';
import { operationTool } from '../tools/operation-tool.js';
import { unknownArgument } from '../tools/parameters.js';
import type { AppServices, AppTool } from './app.js';
import { type AppOperation, guardOf } from './app-operation.js';
import type { AppToolSettings } from './manifest-schema.js';
import { presentEnvelope, type Split, split } from './present-to-app.js';

/** What an app's tools share. */
export interface AppParts {
  operations: AppOperation[];
  tools: Map<string, Tool>;
}

/** One tool of an app. Throws a `ConfigError` when its settings do not fit the operation. */
export function appTool(
  own: AppOperation,
  settings: AppOperation['settings'][number],
  app: AppParts,
  services: AppServices,
): AppTool {
  const { where } = own.curated;
  const { extraInputs = [], extraOutputs: extra, labels } = settings;
  const base = operationTool(own.curated, { ...settings, where, defer: false }, services);
  const { outputSchema: _, ...definition } = base.definition;
  const name = hostSafeName(services.hooks.toolName(settings.name));
  const inputSchema = withExtraInputs(definition.inputSchema, settings, where, services);
  const prefetches = app.operations.filter(({ prefetchID }) => prefetchID !== undefined);

  async function prefetch(other: AppOperation, args: JsonObject, context: ToolContext): Promise<Split> {
    const guard = guardOf(other, app.tools, context.caller);
    const denial = guard ? authorize(guard, context.caller) : { message: `You may not use ${other.curated.name}.` };
    return split(denial ? { errors: [denial] } : await fetch(other, args, context), other.mask);
  }

  return {
    origin: 'app',
    operation: base.operation,
    fields: base.fields,
    demands: base.demands,
    directives: [...new Set([own, ...prefetches])].flatMap(({ curated }) => curated.uses),
    definition: { ...definition, name, inputSchema },
    labels,
    visibility: ['model', 'app'],
    async run(args, context) {
      const unknown = Object.keys(args).find((argument) => !Object.hasOwn(inputSchema.properties, argument));
      if (unknown !== undefined) throw unknownArgument(unknown, Object.keys(inputSchema.properties));
      for (const input of extraInputs) checkExtraInput(input, args[input.name]);

      const running = fetch(own, args, context).then((outcome) => split(outcome, own.mask));
      // What is prefetched beside a write must show the write.
      if (base.operation.kind === 'mutation') await running;
      const [main, prefetched] = await Promise.all([
        running,
        Promise.all(
          prefetches.map(
            async (other): Promise<[string, Split]> => [
              other.prefetchID ?? '',
              await (other === own ? running : prefetch(other, args, context)),
            ],
          ),
        ),
      ]);
      const output = await presentEnvelope({ main, prefetched, toolName: name, extra }, context.caller, services);
      // Apollo's client looks this up in its manifest, so it keeps the manifest's spelling.
      return { ...output, meta: { toolName: settings.name, ...output.meta } };
    },
  };
}

/** Runs an operation with those of the tool's arguments that it takes. */
function fetch({ tool }: AppOperation, args: JsonObject, context: ToolContext): ReturnType<typeof tool.fetch> {
  const taken = Object.entries(args).filter(([name]) => Object.hasOwn(tool.definition.inputSchema.properties, name));
  return tool.fetch(tool.readArguments(Object.fromEntries(taken)), context);
}

function withExtraInputs(
  schema: ObjectSchema,
  { name: tool, extraInputs = [] }: AppToolSettings,
  where: string,
  { config }: AppServices,
): ObjectSchema {
  if (extraInputs.length === 0) return schema;
  const names = [...Object.keys(schema.properties), ...extraInputs.map(({ name }) => name)];
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated) {
    const message = `${tool} is skipped: it has two inputs named "${repeated}". Rename the one in extraInputs.`;
    throw new ConfigError([{ severity: 'error', where, message }]);
  }
  const properties = extraInputs.map(({ name, type, description }) => [
    name,
    { type, ...(type === 'array' && { items: {} }), ...(description && { description }) },
  ]);
  const extras = inProfile(
    {
      type: 'object',
      properties: Object.fromEntries(properties),
      required: extraInputs.filter(({ required }) => required).map(({ name }) => name),
    },
    config.tools.profile,
  );
  const required = [...(schema.required ?? []), ...(extras.required ?? [])];
  return {
    ...schema,
    properties: { ...schema.properties, ...extras.properties },
    ...(required.length > 0 && { required }),
  };
}

/** The host hands an extra input to the page itself, so it can be refused here but not mended. */
function checkExtraInput(
  { name, type, required }: NonNullable<AppToolSettings['extraInputs']>[number],
  value: unknown,
): void {
  if (value === undefined || value === null) {
    if (required) throw new ArgumentError(`${name}: expected ${type}, got nothing.`);
    return;
  }
  // OpenAI's strict profile has objects written as JSON text.
  const checks = {
    integer: Number.isInteger(value),
    array: Array.isArray(value),
    object: isJsonObject(value) || typeof value === 'string',
  };
  if (!(checks[type as keyof typeof checks] ?? typeof value === type))
    throw new ArgumentError(`${name}: expected ${type}.`);
}
