import { buildSubgraph } from '@apollo/federation-internals';
import { Kind } from 'graphql';
import { ConfigError } from '../../core/problem.js';
import type { CompositionProblem } from './composition.js';
import { createDraft, type Draft, isObjectNode } from './draft.js';
import { dropBrokenFieldSets } from './drop-broken-field-sets.js';
import { dropSubgraphFlaws } from './drop-subgraph-flaws.js';
import { findLostGuards } from './find-lost-guards.js';

/** The drafts without the flawed parts of the subgraphs among them. Throws where a guard would go with such a part. */
export function mendSubgraphs(drafts: Draft[]): { drafts: Draft[]; flaws: CompositionProblem[] } {
  const flaws: CompositionProblem[] = [];
  const mended = drafts.map((draft) => (draft.federated ? mend(draft, flaws) : draft));
  const lost = flaws.length > 0 ? findLostGuards(drafts, mended) : [];
  if (lost.length === 0) return { drafts: mended, flaws };
  const refusals = lost.map((loss) => ({
    severity: 'error' as const,
    message: `A flawed part of a subgraph cannot be left out, since ${loss}. Mend the subgraph's schema.`,
  }));
  throw new ConfigError([...refusals, ...flaws]);
}

function mend(original: Draft, flaws: CompositionProblem[]): Draft {
  const messages: string[] = [];
  const warn = (message: string): void => void messages.push(message);
  let draft = createDraft(original, dropSubgraphFlaws(original, warn));
  // A field that goes can break a field set, which can cost a further field.
  for (let told = 0; told < messages.length; ) {
    told = messages.length;
    draft = createDraft(original, dropBrokenFieldSets(draft, original, warn));
    draft = createDraft(original, dropSubgraphFlaws(draft, warn));
  }
  // Where nothing would be left, the flaws are not small, and composition reports them as errors.
  if (messages.length === 0 || !draft.definitions.some(isObjectNode) || isAccepted(original)) return original;
  const path = ['sources', original.name];
  for (const message of messages) flaws.push({ severity: 'warning', path, message: `${original.name}: ${message}` });
  return draft;
}

/** Federation allows some things that GraphQL does not. */
function isAccepted({ name, definitions }: Draft): boolean {
  try {
    buildSubgraph(name, '', { kind: Kind.DOCUMENT, definitions });
    return true;
  } catch {
    return false;
  }
}
