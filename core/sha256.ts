import { createHash } from 'node:crypto';
import { takeTurn } from './take-turn.js';

const CHARACTERS_IN_A_TURN = 1024 ** 2;

export function sha256(...parts: string[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest('hex');
}

/** The same, for megabytes: calls are served in between. */
export async function sha256InTurns(...parts: string[]): Promise<string> {
  const hash = createHash('sha256');
  let sinceTurn = 0;
  for (const part of parts) {
    hash.update(`${part.length}:`);
    for (const slice of slicesOf(part)) {
      hash.update(slice);
      sinceTurn += slice.length;
      if (sinceTurn < CHARACTERS_IN_A_TURN) continue;
      sinceTurn = 0;
      await takeTurn();
    }
  }
  return hash.digest('hex');
}

/** Parts of a text that can each be encoded alone: no surrogate pair is split. */
export function* slicesOf(text: string): Generator<string> {
  for (let start = 0; start < text.length; ) {
    const wanted = start + CHARACTERS_IN_A_TURN;
    const end = /[\ud800-\udbff]/.test(text.charAt(wanted - 1)) ? wanted - 1 : wanted;
    yield text.slice(start, end);
    start = end;
  }
}
