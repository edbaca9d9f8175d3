import { setTimeout as sleep } from 'node:timers/promises';
import type { CodeFlow } from './code-flow.js';
import type { Connection } from './connection.js';
import type { Save, Vault } from './vault.js';

// What a turn may take beyond its request: reading and writing the vault.
const TURN_MARGIN_MS = 5000;
const RETRY_MS = 250;

export interface Renewer {
  /** The connection with a newer token than `stale`. Undefined when there is none to be had. */
  renew(name: string, stale: string): Promise<Connection | undefined>;
  /** Resolves when none is under way. An answer may hold the only copy of the next refresh token. */
  settled(): Promise<unknown>;
}

/** A refresh token may work only once, so one process spends it, and the others take what it saves. */
export function createRenewer(vault: Vault, flow: CodeFlow, timeoutMs: number): Renewer {
  const underWay = new Map<string, Promise<Connection | undefined>>();
  const turnMs = timeoutMs + TURN_MARGIN_MS;

  async function takeTurn(name: string, stale: string, save: Save): Promise<Connection | undefined> {
    const endsAt = performance.now() + turnMs;
    const kept = await vault.read(name);
    if (kept?.credential !== stale) return kept;
    if (!kept.registration || !kept.refreshToken) return undefined;
    const tokens = await flow.refresh(kept.registration, kept.refreshToken);
    const renewed = tokens && { ...kept, ...tokens };
    for (;;) {
      try {
        await save(renewed);
        return renewed;
      } catch (error) {
        if (performance.now() + RETRY_MS > endsAt) throw error;
        await sleep(RETRY_MS);
      }
    }
  }

  return {
    renew(name, stale) {
      const running = underWay.get(name);
      if (running) return running;
      const renewing = vault
        .change(name, (save) => takeTurn(name, stale, save), turnMs)
        .finally(() => underWay.delete(name));
      underWay.set(name, renewing);
      return renewing;
    },
    settled: () => Promise.allSettled(underWay.values()),
  };
}
