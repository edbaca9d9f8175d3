import { z } from 'zod';
import { duration, flag, headerName, integer, section, strings } from './values.js';

const auto = section({
  include: strings.optional().describe('Globs over root field names: only these become tools.'),
  exclude: strings.optional().describe('Globs over root field names: these do not.'),
  ignore: z.string().min(1).optional().describe('A field whose description holds this phrase gets no tool.'),
  depth: integer(1, 6).default(2).describe('How many levels of objects the default selection takes scalars from.'),
  queryPrefix: z.string().default('').describe('Put in front of the names of query tools.'),
  mutationPrefix: z.string().default('').describe('Put in front of the names of mutation tools.'),
  flatten: flag.default(false).describe('Spreads input objects into arguments: `input.name` becomes `input_name`.'),
});

const definition = section({
  operation: z
    .string()
    .optional()
    .describe('The curated operation that it runs. Default: the tool of this name is adjusted.'),
  description: z.string().optional().describe('Replaces the description.'),
  title: z.string().optional().describe('Replaces the title.'),
  readOnly: flag.optional().describe('Replaces the derived annotation.'),
  destructive: flag.optional().describe('Replaces the derived annotation.'),
  idempotent: flag.optional().describe('Replaces the derived annotation.'),
  variables: z.record(z.string(), z.unknown()).default({}).describe('Preset variables, hidden from the model.'),
  fromHeader: z
    .record(z.string(), headerName)
    .default({})
    .describe("Variables filled from the caller's headers: variable to header."),
  fromClaim: z
    .record(z.string(), z.string())
    .default({})
    .describe("Variables filled from the caller's verified claims: variable to claim."),
  paginate: section({ max: integer(1).default(1000).describe('The most items to gather.') })
    .optional()
    .describe('Follows pages and returns one list.'),
  ttl: duration.optional().describe('Replaces `cache.ttl` for this tool.'),
  defer: flag.optional().describe('Leaves it out of the list; `search` finds it.'),
});

export const toolsSchema = section({
  discovery: flag
    .default(true)
    .describe('Offers `search`, `introspect` and `execute`. Off: only curated operations run, on `/graphql` too.'),
  run: flag
    .optional()
    .describe('Offers `run`, for scripts. Default: as `discovery`. It is never offered without `execute`.'),
  auto: z
    .union([flag.transform((on) => on && auto.parse({})), auto], { error: 'must be true, false or a map of options' })
    .default(false)
    .describe('One tool for each root field.'),
  mutations: z
    .union([z.enum(['none', 'curated', 'safe', 'all']), z.array(z.string())], {
      error: 'must be none, curated, safe, all or a list of fields',
    })
    .default('curated')
    .describe(
      'Which mutations run: none, those in curated operations, all but destructive ones, all, or only a list of globs.',
    ),
  approve: z
    .union([flag, z.literal('destructive'), z.array(z.string())], {
      error: 'must be true, false, destructive or a list of globs',
    })
    .default(false)
    .describe(
      'Which allowed writes wait for a person: all, the destructive ones, or globs of fields and script tools.',
    ),
  approveWithin: duration
    .prefault('10m')
    .refine((ms) => ms > 0, 'must be longer than 0')
    .describe('How long a question can be answered, and its approval used.'),
  maxResultTokens: integer(200).default(8000).describe('A larger result is cut, and `more` returns the rest.'),
  format: z
    .enum(['json', 'toon'])
    .default('json')
    .describe('`toon` writes results in a tabular form when that is shorter.'),
  naming: z
    .enum(['operation', 'snake_case', 'cosmo'])
    .default('operation')
    .describe('`GetUsers` stays, or becomes `get_users` or `execute_operation_get_users`.'),
  defer: z
    .union([flag.transform((all) => (all ? ['*'] : [])), z.array(z.string())], {
      error: 'must be true, false or a list of globs',
    })
    .default([])
    .describe('Tools to leave out of the list (`true`, or globs). `search` finds them, and they stay callable.'),
  profile: z
    .enum(['default', 'openai-strict'])
    .default('default')
    .describe('The dialect of JSON Schema for arguments.'),
  scalars: z
    .record(z.string(), z.record(z.string(), z.unknown()))
    .default({})
    .describe('The JSON Schema of each custom scalar.'),
  outputSchema: flag.default(false).describe('Adds `outputSchema` to tools and `structuredContent` to results.'),
  define: z
    .record(z.string(), definition)
    .default({})
    .describe('Further tools made from curated operations, and settings for single tools.'),
});

export type ToolsConfig = z.output<typeof toolsSchema>;
export type AutoToolsConfig = z.output<typeof auto>;
export type ToolDefinitionConfig = z.output<typeof definition>;
