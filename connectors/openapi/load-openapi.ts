import { fileURLToPath, pathToFileURL } from 'node:url';
import { isHttpUrl } from '../../config/values.js';
import { derive } from '../../core/jobs/derive.js';
import { messageOf } from '../../core/problem.js';
import { createApiSource } from '../api/create-api-source.js';
import type { ApiModel } from '../api/model.js';
import type { LoadedSchema, SourceLoader } from '../source.js';
import type { DocumentInput, DocumentOutput } from './build-model.js';
import { choicesOf } from './choices.js';
import type { OpenApiConfig } from './keys.js';
import { declarationsOf, type Outline } from './outline.js';
import type { Files } from './references.js';
import { resolveServers } from './resolve-servers.js';
import { suppliedBy } from './supplied.js';

const JOB = new URL('./build-model.js', import.meta.url);
// A server can invent a new reference in every answer.
const MOST_ROUNDS = 40;
const MOST_FILES = 10_000;
const READ_AT_ONCE = 32;

export async function loadOpenApi(loader: SourceLoader<OpenApiConfig>): Promise<LoadedSchema> {
  const named = loader.resolve(loader.config.openapi as string);
  const location = isHttpUrl(named) ? new URL(named).href : pathToFileURL(named).href;
  const model = await deriveModel(loader, location, await loader.read(named));
  const { baseOf, warnings, ...servers } = resolveServers(model, location, loader.name, loader.config.url);
  const source = createApiSource(loader, { ...model, warnings: [...model.warnings, ...warnings] }, baseOf);
  return { ...source, ...declarationsOf(model.outline, servers) };
}

async function deriveModel(
  loader: SourceLoader<OpenApiConfig>,
  location: string,
  text: string,
): Promise<ApiModel & { outline: Outline }> {
  const files: Files = { [location]: { text } };
  const input: DocumentInput = {
    location,
    files,
    shortNames: loader.config.names === 'short',
    remoteRefs: loader.config.remoteRefs,
    supplied: suppliedBy(loader.config),
    choices: choicesOf(loader.config),
  };
  for (let round = 1; ; round++) {
    const output = await derive<DocumentOutput>({ module: JOB, input }, loader.disk);
    if (!('needs' in output)) return output;
    const isTooMuch = round > MOST_ROUNDS || Object.keys(files).length + output.needs.length > MOST_FILES;
    for (let start = 0; start < output.needs.length; start += READ_AT_ONCE) {
      const batch = output.needs.slice(start, start + READ_AT_ONCE);
      const read = batch.map(async (file) => [
        file,
        isTooMuch ? { fault: 'the document is spread over too many files.' } : await readReferenced(loader, file),
      ]);
      Object.assign(files, Object.fromEntries(await Promise.all(read)));
    }
  }
}

async function readReferenced(loader: SourceLoader<OpenApiConfig>, file: string): Promise<Files[string]> {
  try {
    return { text: await loader.read(isHttpUrl(file) ? file : fileURLToPath(file)) };
  } catch (error) {
    return { fault: messageOf(error) };
  }
}
