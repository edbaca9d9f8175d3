import { decode, encode } from '@toon-format/toon';

/** The TOON spelling of the value that `json` spells, or undefined when it would not read back as the same text. */
export function asToon(json: string): string | undefined {
  try {
    const text = encode(JSON.parse(json));
    return JSON.stringify(decode(text)) === json ? text : undefined;
  } catch {
    return undefined;
  }
}
