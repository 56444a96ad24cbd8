import type { Attempt } from '../errors/index.js';
import type { PooledConnection } from './contracts.js';
import type { Node } from './node.js';

type Candidate = Node<PooledConnection>;

// Penalties. Each outweighs all that follow it together.
const PER_HEALTH_STEP = 8;
const TRIED = 4;
const REMOTE = 2;
const NOT_PREFERRED = 1;

export function wasTried(node: Candidate, attempts: readonly Attempt[]): boolean {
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
  readonly attempts: readonly Attempt[];
}

/**
 * Picks the node with the fewest outstanding requests among the most suitable ones; ties go round in turn. A suspended
 * node is picked if there is no other. It changes nothing, so it may also be called just to look.
 */
export function chooseNode<Each extends Candidate>(nodes: readonly Each[], hints: RoutingHints): Each | undefined {
  const { preferred, datacenter, localOnly, attempts } = hints;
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
    if (best === undefined || penalty < bestPenalty || (penalty === bestPenalty && isLessBusy(node, best))) {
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

function isLessBusy(node: Candidate, other: Candidate): boolean {
  return node.outstanding === other.outstanding ? node.lastTurn < other.lastTurn : node.outstanding < other.outstanding;
}
