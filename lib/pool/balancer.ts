import type { Attempt } from '../errors/index.js';
import type { PooledConnection, Routable } from './contracts.js';
import type { Node } from './node.js';
import type { CompareNodes } from './node-policies.js';

type Candidate = Node<PooledConnection>;

/** The nodes that a request has been to. */
export type Tried = readonly Pick<Attempt, 'node'>[];

// Penalties. Each outweighs all that follow it together.
const PER_HEALTH_STEP = 8;
const TRIED = 4;
const REMOTE = 2;
const NOT_PREFERRED = 1;

export function wasTried(node: Candidate, attempts: Tried): boolean {
  // V8 does not optimise `for … of` over a frozen array, which is what most requests have.
  for (let index = 0; index < attempts.length; index++) if (attempts[index]!.node === node.address) return true;
  return false;
}

/** What a request prefers or requires of its node. */
export interface RoutingHints {
  /** The ring addresses of the nodes to prefer, usually the key's replicas. */
  readonly preferred: readonly string[] | undefined;
  readonly datacenter: string | undefined;
  /** Whether a node outside that datacenter is ruled out. */
  readonly localOnly: boolean;
  readonly attempts: Tried;
  readonly request: Routable;
}

/**
 * Picks the best node by `compare` among the most suitable ones; ties go round in turn. A suspended node is picked if
 * there is no other. It changes nothing, so it may also be called just to look.
 */
export function chooseNode<Each extends Candidate>(
  nodes: readonly Each[],
  hints: RoutingHints,
  compare: CompareNodes,
): Each | undefined {
  const { preferred, datacenter, localOnly, attempts, request } = hints;
  let best: Each | undefined;
  let bestPenalty = Infinity;
  for (const node of nodes) {
    const isLocal = isInDatacenter(node, datacenter);
    if (localOnly && !isLocal) continue;
    const penalty =
      node.health * PER_HEALTH_STEP +
      (wasTried(node, attempts) ? TRIED : 0) +
      (isLocal ? 0 : REMOTE) +
      (preferred === undefined || preferred.includes(node.ringAddress) ? 0 : NOT_PREFERRED);
    if (
      best === undefined ||
      (penalty - bestPenalty || compare(node, best, request) || node.lastTurn - best.lastTurn) < 0
    ) {
      best = node;
      bestPenalty = penalty;
    }
  }
  return best;
}

/** A node that answers without naming its datacenter counts as being in any. */
export function isInDatacenter(node: Candidate, datacenter: string | undefined): boolean {
  if (datacenter === undefined) return true;
  return node.datacenter === undefined ? node.hasAnswered : node.datacenter === datacenter;
}
