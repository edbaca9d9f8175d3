import type { CallContext } from '../core/call-context.js';
import { stringifyJson } from '../core/json.js';
import { mapTexts } from '../core/map-texts.js';
import type { GraphQLResult } from '../core/result.js';
import type { PersonalCredential } from './http/personal-credential.js';
import { redact } from './http/redact.js';
import type { LoadedSchema } from './source.js';

/** A person's credential must not reach their agent, even where a backend's answer repeats it, as a link to itself may. */
export function withOwnCredentialHidden(source: LoadedSchema, personal: PersonalCredential): LoadedSchema {
  function hide(result: GraphQLResult, { caller }: CallContext): GraphQLResult {
    const given = personal.givenTo(caller);
    const text = stringifyJson(result);
    return redact(text, given) === text ? result : mapTexts(result, (each) => redact(each, given));
  }

  const { subscribe } = source;
  return {
    ...source,
    prepare(document) {
      const run = source.prepare(document);
      return async (variables, context) => hide(await run(variables, context), context);
    },
    ...(subscribe && {
      async *subscribe(document, variables, context) {
        for await (const event of subscribe(document, variables, context)) yield hide(event, context);
      },
    }),
  };
}
