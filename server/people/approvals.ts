import type { Keyring } from '../../core/keyring.js';
import { randomToken } from '../../core/random-token.js';
import type { Records } from '../../core/records.js';

/** A write that has been put to a person, and whose answer comes in another request. */
export interface KeptQuestion {
  /** Of the caller and the write. An answer is good only for a call with the same. */
  fingerprint: string;
  epoch: string;
  /** On the clock of `Date.now()`. */
  expiresAt: number;
  /** For a question on a page. */
  page?: { person?: string; tool: string; text: string };
}

/** Each method rejects with `StoreUnavailable` when the replicas cannot be sure to agree. */
export interface Approvals {
  /** Gives the question's id. While a page's question is open, asking again gives the same. */
  open(fingerprint: string, page?: KeptQuestion['page']): Promise<string>;
  find(id: string): Promise<KeptQuestion | undefined>;
  /** Closes a question that a client was asked. True once, and only for the call that it was about. */
  spend(id: string, fingerprint: string): Promise<boolean>;
  /** Closes a question that a client's user has refused. It never rejects. */
  withdraw(id: string): Promise<void>;
  /** Closes a page's question, and keeps the answer for the call's repeat. False when it was not open. */
  decide(id: string, isApproved: boolean): Promise<boolean>;
  /** Whether the page approved this call. Undefined when there is no answer, or another call has taken it. */
  takeDecision(fingerprint: string): Promise<boolean | undefined>;
}

interface Decision extends Pick<KeptQuestion, 'epoch' | 'expiresAt'> {
  id: string;
  isApproved: boolean;
}

export function createApprovals(records: Records, keyring: Keyring, lifetimeMs: number): Approvals {
  const keep = (key: string, value: unknown): Promise<void> => records.write(key, keyring.seal(key, value), lifetimeMs);

  async function readLive<Value extends Pick<KeptQuestion, 'epoch' | 'expiresAt'>>(
    key: string,
  ): Promise<Value | undefined> {
    const value = keyring.open<Value>(key, await records.read(key));
    return value && value.expiresAt > Date.now() && value.epoch === (await records.epoch()) ? value : undefined;
  }

  /** The epoch is read afterwards: a server that took over in between may have a copy of what its predecessor gave away. */
  async function takeOnce(key: string, { epoch }: Pick<KeptQuestion, 'epoch'>): Promise<boolean> {
    return (await records.take(key)) && epoch === (await records.epoch());
  }

  const find: Approvals['find'] = (id) => readLive<KeptQuestion>(`question:${id}`);

  return {
    find,
    async open(fingerprint, page) {
      const earlier = page && (await records.read(`asked:${fingerprint}`));
      if (earlier && (await find(earlier))?.fingerprint === fingerprint) return earlier;
      const id = randomToken();
      const question: KeptQuestion = {
        fingerprint,
        epoch: await records.epoch(),
        expiresAt: Date.now() + lifetimeMs,
        page,
      };
      await keep(`question:${id}`, question);
      if (page) await records.write(`asked:${fingerprint}`, id, lifetimeMs);
      return id;
    },
    async spend(id, fingerprint) {
      const question = await find(id);
      // The model sees a page's id, so that is never a client's answer.
      if (question?.fingerprint !== fingerprint || question.page) return false;
      return takeOnce(`question:${id}`, question);
    },
    async withdraw(id) {
      await records.take(`question:${id}`).catch(() => {});
    },
    async decide(id, isApproved) {
      const question = await find(id);
      if (!question?.page || !(await takeOnce(`question:${id}`, question))) return false;
      const decision: Decision = { id, isApproved, epoch: question.epoch, expiresAt: Date.now() + lifetimeMs };
      await records.write(`unspent:${id}`, '', lifetimeMs);
      await keep(`decided:${question.fingerprint}`, decision);
      return true;
    },
    async takeDecision(fingerprint) {
      const decision = await readLive<Decision>(`decided:${fingerprint}`);
      // By its own id, since a later answer may take its place between the two commands.
      return decision && (await takeOnce(`unspent:${decision.id}`, decision)) ? decision.isApproved : undefined;
    },
  };
}
