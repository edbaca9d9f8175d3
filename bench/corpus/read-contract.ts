// The benchmark's own reading of a document. It shares no code with the connector, so that it can judge it.
import { readFileSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import yaml from 'js-yaml';

// biome-ignore lint/suspicious/noExplicitAny: a document is read here without being checked
export type Loose = any;

export interface DeclaredParameter {
  name: string;
  in: string;
  style: string;
  explode: boolean;
  schema: Loose;
}

export interface DeclaredOperation {
  parameters: DeclaredParameter[];
  /** Schemas by media type. */
  bodies: Record<string, Loose>;
  /** How the properties of a form are written, where the document says. */
  encodings: Record<string, Partial<DeclaredParameter>>;
  status: number;
  answers: Record<string, Loose>;
}

export interface Contract {
  /** Plain JSON Schemas, by the id that stands in each `$ref`. */
  definitions: Map<string, Loose>;
  operation(method: string, path: string): DeclaredOperation;
}

const COPIED =
  /^(enum|const|format|pattern|(min|max)(imum|Length|Items|Properties)|multipleOf|uniqueItems|readOnly|contentMediaType)$/;
const COLLECTIONS: Record<string, string> = { ssv: 'spaceDelimited', pipes: 'pipeDelimited', tsv: 'tabDelimited' };

export function readContract(file: string): Contract {
  const files = new Map<string, Loose>();
  const definitions = new Map<string, Loose>();

  function load(url: string): Loose {
    if (!files.has(url)) {
      const text = readFileSync(fileURLToPath(url), 'utf8');
      const absolute = (key: string, value: Loose): Loose =>
        key === '$ref' && typeof value === 'string' ? URL.parse(value, url)?.href : value;
      const json = /\.json$/i.test(url)
        ? text
        : JSON.stringify(yaml.load(text, { json: true, schema: yaml.CORE_SCHEMA }));
      files.set(url, JSON.parse(json, absolute));
    }
    return files.get(url);
  }

  function target(ref: string): Loose {
    const [url = '', pointer = ''] = ref.split('#');
    const steps = decodeURIComponent(pointer).split('/').slice(1);
    return steps.reduce((node, step) => node?.[step.replaceAll('~1', '/').replaceAll('~0', '~')], load(url));
  }

  const follow = (node: Loose): Loose => (node?.$ref ? follow(target(node.$ref)) : node);
  const mapValues = (object: Loose, change: (value: Loose) => Loose): Loose =>
    Object.fromEntries(Object.entries(object ?? {}).map(([key, value]) => [key, change(value)]));

  function define(ref: string): string {
    const id = `urn:schema:${Buffer.from(ref).toString('hex')}`;
    if (!definitions.has(id)) {
      definitions.set(id, {});
      definitions.set(id, { ...toSchema(target(ref)), name: ref.split('/').at(-1) });
    }
    return id;
  }

  function toSchema(node: Loose): Loose {
    if (typeof node !== 'object' || node === null) return node === false ? node : {};
    const schema: Loose = Object.fromEntries(Object.entries(node).filter(([key]) => COPIED.test(key)));
    if (node.type)
      Object.assign(schema, node.type === 'file' ? { type: 'string', format: 'binary' } : { type: node.type });
    if (node.contentEncoding === 'binary') schema.format = 'binary';
    // Keywords that a document misspells, and that ajv would refuse to compile.
    for (const key of Object.keys(schema)) if (/^(min|max)/.test(key)) schema[key] = Number(schema[key]);
    if (schema.pattern) schema.pattern = schema.pattern.replace('(?i)', '');
    if (schema.enum?.length === 0) schema.enum = undefined;
    if (node.$ref) schema.$ref = define(node.$ref);
    if (node.properties) schema.properties = mapValues(node.properties, toSchema);
    if (typeof node.exclusiveMinimum === 'number') schema.minimum = node.exclusiveMinimum + 1;
    if (node.discriminator?.propertyName) schema.tag = node.discriminator;
    if (Array.isArray(node.required)) {
      schema.required = node.required.filter((key: string) => !follow(node.properties?.[key])?.readOnly);
    }
    for (const key of ['items', 'additionalProperties']) if (key in node) schema[key] = toSchema(node[key]);
    for (const key of ['allOf', 'anyOf', 'oneOf']) if (node[key]?.length) schema[key] = node[key].map(toSchema);
    // With a discriminator it is the tag that picks the member, so the members may overlap.
    if (schema.tag && schema.oneOf) Object.assign(schema, { anyOf: schema.oneOf, oneOf: undefined });
    return schema;
  }

  const isFile = (response: Loose): boolean =>
    Object.values(response?.content ?? {}).some((media: Loose) => media?.schema?.format === 'binary');
  const root = load(pathToFileURL(file).href);

  function toParameter(parameter: Loose): DeclaredParameter {
    const usual = parameter.in === 'path' || parameter.in === 'header' ? 'simple' : 'form';
    const media: Loose = Object.values(parameter.content ?? {})[0];
    const style = media ? 'json' : (parameter.style ?? COLLECTIONS[parameter.collectionFormat] ?? usual);
    const explode = root.swagger
      ? parameter.collectionFormat === 'multi'
      : String(parameter.explode ?? style === 'form') === 'true';
    return {
      name: parameter.name,
      in: parameter.in,
      style,
      explode,
      schema: toSchema((media ?? parameter).schema ?? parameter),
    };
  }

  function operation(method: string, path: string): DeclaredOperation {
    const item = follow(root.paths[path]);
    const own = item[method.toLowerCase()];
    const listed = [...(item.parameters ?? []), ...(own.parameters ?? [])].map(follow);
    const all = [...new Map(listed.map((raw) => [`${raw.in} ${raw.name}`, toParameter(raw)])).values()];
    const status = Object.keys(own.responses ?? {}).find((code) => code.startsWith('2')) ?? '200';
    const response = follow(
      own.responses?.[status] ?? (isFile(own.responses?.default) ? own.responses.default : undefined),
    );
    const content = follow(own.requestBody)?.content;
    const schemas = (media: Loose): Loose => mapValues(media, (entry) => toSchema(entry?.schema));
    const each = (types: string[] | undefined, schema: Loose): Loose =>
      Object.fromEntries((types?.length ? types : ['*/*']).map((type) => [type, schema]));

    const fields = all.filter((parameter) => parameter.in === 'formData');
    const body = all.find((parameter) => parameter.in === 'body');
    const form = { type: 'object', properties: Object.fromEntries(fields.map(({ name, schema }) => [name, schema])) };
    const forms = ['application/x-www-form-urlencoded', 'multipart/form-data'];
    return {
      parameters: all.filter((parameter) => parameter !== body && !fields.includes(parameter)),
      bodies: body
        ? each(own.consumes ?? root.consumes, body.schema)
        : fields.length > 0
          ? each(forms, form)
          : schemas(content),
      encodings: Object.assign(
        Object.fromEntries(fields.map((field) => [field.name, field])),
        ...Object.values(content ?? {}).map((media: Loose) => media?.encoding),
      ),
      status: Number(status) || 200,
      answers: response?.schema
        ? each(own.produces ?? root.produces, toSchema(response.schema))
        : schemas(response?.content),
    };
  }

  return { definitions, operation };
}
