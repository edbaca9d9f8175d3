import type { ToolsConfig } from '../../config/tools-schema.js';
import type { JsonSchema, ObjectSchema } from '../tool.js';

export function inProfile(schema: ObjectSchema, profile: ToolsConfig['profile']): ObjectSchema {
  return profile === 'openai-strict' ? (strict(schema) as ObjectSchema) : schema;
}

/** OpenAI's strict mode: every property is required, so null stands for "left out", and no object is open. */
function strict({ default: _, ...schema }: JsonSchema): JsonSchema {
  if (schema.type === 'array') return { ...schema, items: strict((schema.items ?? {}) as JsonSchema) };
  if (schema.type !== 'object') return schema;
  if (!schema.properties)
    return { type: 'string', description: `${schema.description ?? ''} Written as JSON text.`.trim() };
  const { properties, required = [] } = schema as ObjectSchema;
  const entries = Object.entries(properties).map(([name, property]) => {
    const node = strict(property);
    return [name, required.includes(name) ? node : orNull(node)];
  });
  return {
    ...schema,
    properties: Object.fromEntries(entries),
    required: Object.keys(properties),
    additionalProperties: false,
  };
}

function orNull(node: JsonSchema): JsonSchema {
  // A script's author may have written a schema with no type of its own.
  if (node.type === undefined) return { anyOf: [node, { type: 'null' }] };
  const type = [...new Set([node.type, 'null'].flat())];
  return { ...node, type, ...(Array.isArray(node.enum) && { enum: [...node.enum, null] }) };
}
