import { setImmediate as nextTurn } from 'node:timers/promises';
import { LARGE_JSON } from '../../core/json-in-turns.js';

/** `Buffer.concat`, for a body so large that the copy would keep other calls waiting. It empties `chunks`. */
export async function joinInTurns(chunks: Buffer[]): Promise<Buffer> {
  const body = Buffer.allocUnsafe(chunks.reduce((sum, { length }) => sum + length, 0));
  let copied = 0;
  let copiedAtTurn = 0;
  for (const chunk of chunks.splice(0)) {
    copied += chunk.copy(body, copied);
    if (copied - copiedAtTurn < LARGE_JSON) continue;
    copiedAtTurn = copied;
    await nextTurn();
  }
  return body;
}
