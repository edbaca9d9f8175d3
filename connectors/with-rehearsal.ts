import type { DocumentNode } from 'graphql';
import { splitHeader } from '../config/credential-schema.js';
import { isPersonal, type SourceConfig } from '../config/source-schema.js';
import type { CallContext } from '../core/call-context.js';
import { findSecrets } from '../core/find-secrets.js';
import type { JsonObject } from '../core/json.js';
import { mapTexts } from '../core/map-texts.js';
import type { GraphQLResult } from '../core/result.js';
import { toResultError } from './guard/upstream-error.js';
import { redact } from './http/redact.js';
import type { LoadedSchema, SourceLoader } from './source.js';

export interface RehearsalOptions {
  /** What variables have put into the source's paths. */
  inPaths: string[];
  isRewritten: boolean;
}

/** In a rehearsal, a source of any kind says what it would send. Its own way of running is never entered. */
export function withRehearsal(
  source: LoadedSchema,
  { name, config, upstream, personal }: SourceLoader,
  { inPaths, isRewritten }: RehearsalOptions,
): LoadedSchema {
  const added = [...addedBy(config), ...(isRewritten ? ["a plugin's changes to the URL and the headers"] : [])];
  const secrets = [...inPaths, ...findSecrets(config.fixed).map(({ value }) => value)];
  const withoutSecrets = (text: string, context: CallContext): string =>
    redact(upstream.redact(text, context), secrets);

  async function rehearse(document: DocumentNode, variables: JsonObject, context: CallContext): Promise<GraphQLResult> {
    try {
      // Nobody should approve a write that would then fail for want of an account.
      await personal?.get(context.caller);
      for (const { method, ...request } of source.preview(document, variables, context)) {
        const shown = mapTexts(request, (text) => withoutSecrets(text, context));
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
