import { pathToFileURL } from 'node:url';
import { isHttpUrl } from '../../config/values.js';
import type { Job } from '../../core/jobs/derive.js';
import type { SourceLoader } from '../source.js';
import type { DocumentInput } from './build-model.js';
import { choicesOf } from './choices.js';
import type { OpenApiConfig } from './keys.js';
import { suppliedBy } from './supplied.js';

export interface ModelJob extends Job {
  input: DocumentInput;
}

/** The job that models a source's document, with none of the files that it may refer to. */
export async function modelJob({
  config,
  resolve,
  read,
}: Pick<SourceLoader<OpenApiConfig>, 'config' | 'resolve' | 'read'>): Promise<ModelJob> {
  const named = resolve(config.openapi as string);
  const location = isHttpUrl(named) ? new URL(named).href : pathToFileURL(named).href;
  const input = {
    location,
    files: { [location]: { text: await read(named) } },
    shortNames: config.names === 'short',
    remoteRefs: config.remoteRefs,
    supplied: suppliedBy(config),
    choices: choicesOf(config),
  };
  return { module: new URL('./build-model.js', import.meta.url), input };
}
