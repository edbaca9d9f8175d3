import type { DocumentNode } from 'graphql';
import { splitHeader } from '../config/credential-schema.js';
import { isPersonal, type SourceConfig } from '../config/source-schema.js';
import type { CallContext } from '../core/call-context.js';
import { findCredentials } from '../core/find-secrets.js';
import type { JsonObject } from '../core/json.js';
import { mapTexts } from '../core/map-texts.js';
import type { GraphQLResult } from '../core/result.js';
import { toResultError } from './guard/upstream-error.js';
import { keysInPath } from './http/credentials.js';
import { redact } from './http/redact.js';
import type { LoadedSchema, SourceLoader } from './source.js';

// A shorter one is a tenant or a region, which the person should see.
const SHORTEST_IN_PATH = 12;

export interface RehearsalOptions {
  /** What variables have put into the source's paths. */
  inPaths: string[];
  isRewritten: boolean;
  address?: string;
}

/** In a rehearsal, a source of any kind says what it would send. Its own way of running is never entered. */
export function withRehearsal(
  source: LoadedSchema,
  { name, config, personal }: SourceLoader,
  { address, inPaths, isRewritten }: RehearsalOptions,
): LoadedSchema {
  const added = [...addedBy(config), ...(isRewritten ? ["a plugin's changes to the URL and the headers"] : [])];
  // A request is shown before its credentials are added, so one can be in it only by way of its path or of `fixed`.
  const secrets = [
    ...inPaths.filter((value) => value.length >= SHORTEST_IN_PATH),
    ...keysInPath(URL.parse(source.baseUrl ?? address ?? '')),
    ...findCredentials([config.fixed, config.headers, config.query]),
  ];

  async function rehearse(document: DocumentNode, variables: JsonObject, context: CallContext): Promise<GraphQLResult> {
    try {
      // Nobody should approve a write that would then fail for want of an account.
      await personal?.get(context.caller);
      for (const { method, ...request } of source.preview(document, variables, context)) {
        const shown = mapTexts(request, (text) => redact(text, secrets));
        context.rehearsal?.push({ source: name, method, ...shown, added });
      }
      return { data: {} };
    } catch (error) {
      return { errors: [toResultError(error)] };
    }
  }

  return {
    ...source,
    prepare(document) {
      const run = source.prepare(document);
      return (variables, context) =>
        context.rehearsal ? rehearse(document, variables, context) : run(variables, context);
    },
  };
}

function addedBy({ headers, forward, claims, query, basic, oauth, login, personal }: SourceConfig): string[] {
  const names = [...Object.keys(headers), ...forward, ...Object.keys(claims)];
  const isOwn = isPersonal({ personal, oauth });
  if (basic || (oauth && !isOwn)) names.push('authorization');
  if (login) names.push(splitHeader(login.header).name);
  return [
    ...(isOwn ? ["your own account's credential"] : []),
    ...[...new Set(names)].map((header) => `the header ${header}`),
    ...Object.keys(query).map((parameter) => `the query parameter ${parameter}`),
  ];
}
