import type { Attempt } from '../errors/index.js';

/** What the balancer looks at in a node. */
export interface Candidate {
  readonly address: string;
  readonly ringAddress: string;
  readonly datacenter: string | undefined;
  readonly hasAnswered: boolean;
  /** Lower is better. */
  readonly health: number;
  readonly outstanding: number;
  lastTurn: number;
}

// Each of these outweighs all that follow it together.
const PER_HEALTH_STEP = 8;
const TRIED = 4;
const REMOTE = 2;
const NOT_PREFERRED = 1;

export function wasTried(node: Pick<Candidate, 'address'>, attempts: readonly Attempt[]): boolean {
  for (const attempt of attempts) if (attempt.node === node.address) return true;
  return false;
}

/** Chooses the node with the fewest outstanding requests among the most suitable ones. Ties go round in turn. */
export class Balancer {
  localDatacenter: string | undefined;
  #turns = 0;

  constructor(localDatacenter: string | undefined) {
    this.localDatacenter = localDatacenter;
  }

  /** A suspended node is the last choice, but it is a choice. There is none only if `localOnly` rules out every node. */
  choose<Node extends Candidate>(
    nodes: readonly Node[],
    preferred: readonly string[] | undefined,
    localOnly: boolean,
    attempts: readonly Attempt[],
  ): Node | undefined {
    let best: Node | undefined;
    let bestPenalty = Infinity;
    for (const node of nodes) {
      const isLocal = this.#isLocal(node);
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
    if (best !== undefined) best.lastTurn = ++this.#turns;
    return best;
  }

  /** A node that answers and does not tell its datacenter is taken at the word of whoever named it. */
  #isLocal({ datacenter, hasAnswered }: Candidate): boolean {
    if (this.localDatacenter === undefined) return true;
    return datacenter === undefined ? hasAnswered : datacenter === this.localDatacenter;
  }
}

function isLessBusy(node: Candidate, other: Candidate): boolean {
  return node.outstanding === other.outstanding ? node.lastTurn < other.lastTurn : node.outstanding < other.outstanding;
}
