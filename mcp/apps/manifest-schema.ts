import { z } from 'zod';

// Apollo's tooling adds keys from release to release, so unknown ones pass. Null counts as not set.
const optional = <Schema extends z.ZodType>(schema: Schema) =>
  schema
    .nullable()
    .transform((value) => value ?? undefined)
    .optional();

const text = optional(z.string());
const name = z.string().min(1, 'must not be empty');
const domains = optional(z.array(z.string()));

/** A manifest spells the keys flat, and `@tool` nests them, since a GraphQL name cannot hold a slash. */
const labels = z
  .object({
    'toolInvocation/invoking': text,
    'toolInvocation/invoked': text,
    toolInvocation: optional(z.object({ invoking: text, invoked: text })),
  })
  .transform((given) => ({
    invoking: given['toolInvocation/invoking'] ?? given.toolInvocation?.invoking,
    invoked: given['toolInvocation/invoked'] ?? given.toolInvocation?.invoked,
  }));

export const appToolSchema = z.object({
  name,
  description: text,
  extraInputs: optional(
    z.array(
      z.object({
        name,
        description: text,
        type: z.enum(['string', 'number', 'integer', 'boolean', 'array', 'object']),
        required: optional(z.boolean()),
      }),
    ),
  ),
  extraOutputs: optional(z.unknown()),
  labels: optional(labels),
});

export const appSettingsSchema = z.object({
  name: optional(name),
  description: text,
  labels: optional(labels),
  csp: optional(
    z.object({
      connectDomains: domains,
      resourceDomains: domains,
      frameDomains: domains,
      baseUriDomains: domains,
      redirectDomains: domains,
    }),
  ),
  widgetSettings: optional(z.object({ description: text, domain: text, prefersBorder: optional(z.boolean()) })),
});

export const manifestSchema = appSettingsSchema.extend({
  format: z.literal('apollo-ai-app-manifest'),
  version: z.literal('1'),
  hash: name,
  resource: z.union([name, z.object({ mcp: optional(name), openai: optional(name) })], {
    error: 'must be a path, a URL, or one for each of mcp and openai',
  }),
  operations: z.array(
    z.object({ body: z.string(), name: text, prefetchID: text, tools: optional(z.array(appToolSchema)) }),
  ),
});

export type Labels = z.output<typeof labels>;
export type AppSettings = z.output<typeof appSettingsSchema>;
export type AppToolSettings = z.output<typeof appToolSchema>;
