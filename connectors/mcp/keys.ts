import { z } from 'zod';
import { graphqlName, httpUrl, section, text } from '../../config/values.js';
import type { ConfigWith } from '../kind.js';
import { reads } from '../reads.js';

const program = section({
  command: z.string().min(1).describe('The program. It is started without a shell.'),
  args: z.array(text).default([]).describe('Its arguments.'),
  env: z.record(z.string(), text).default({}).describe('Its variables, besides a few such as `PATH` and `HOME`.'),
  envFile: z.string().optional().describe('A file of `NAME=value` lines with more variables. `env` wins over it.'),
  cwd: z.string().default('.').describe("The folder that it starts in. Default: the config's."),
});

const sample = section({
  sample: z.string().describe('A JSON file with one result of the tool.'),
  type: graphqlName.optional().describe('The name of its type. Tools with the same name share the type.'),
});

export const mcpKeys = {
  mcp: z
    .union([httpUrl, program], { error: 'must be the URL of an MCP server, or a map with its command' })
    .optional()
    .describe('The URL of an MCP server (Streamable HTTP), or the program to start.'),
  samples: z
    .record(
      z.string(),
      z.union([z.string(), sample], { error: 'must be the path of a JSON file, or a map with sample and type' }),
    )
    .optional()
    .describe('By tool: a result that gives the tool a type, in the place of its `outputSchema`.'),
  reads,
};

export type McpConfig = ConfigWith<typeof mcpKeys>;
export type Program = z.output<typeof program>;
