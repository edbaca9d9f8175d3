import { parseJson, stringifyJson } from '../core/json.js';
import type { GraphQLResult, ResultError } from '../core/result.js';

/** A result as data and as JSON text. Each form is made only when asked for, so a cache hit is never parsed. */
export class Answer {
  #result?: GraphQLResult;
  #text?: string;
  readonly ok: boolean;
  /** The text's size in tokens, when the cache knows it. */
  tokens?: number;
  /** The sources' `extensions`. They are about one request, so they are no part of the text, and are not cached. */
  readonly extensions?: GraphQLResult['extensions'];

  constructor(content: GraphQLResult | string, tokens?: number) {
    if (typeof content === 'string') {
      this.#text = content;
    } else {
      const { extensions, ...result } = content;
      this.#result = result;
      this.extensions = extensions;
    }
    this.ok = !this.#result?.errors?.length;
    this.tokens = tokens;
  }

  static failure(...errors: ResultError[]): Answer {
    return new Answer({ errors });
  }

  get result(): GraphQLResult {
    this.#result ??= parseJson(this.#text ?? '') as GraphQLResult;
    return this.#result;
  }

  /** False only when it has none. It spares a cache hit the parsing. */
  get mayHaveFiles(): boolean {
    if (this.#result) return this.#result.responses?.some(({ file }) => file) ?? false;
    return this.text.endsWith('}]}') && this.text.includes('"file":{"mimeType":');
  }

  /** False only when it has neither `pagination` nor `responses`. */
  get mayHaveNotes(): boolean {
    if (this.#result) return this.#result.pagination !== undefined || this.#result.responses !== undefined;
    return /"(pagination|responses)":/.test(this.text);
  }

  get text(): string {
    this.#text ??= stringifyJson(this.#result);
    return this.#text;
  }
}
