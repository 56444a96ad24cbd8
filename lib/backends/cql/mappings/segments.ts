// Cuts a range of composite names into slices that CQL can express, whatever the directions of the parts.

import type { AnyType, NameBound, Side } from '../../../types/type.js';
import type { Parts } from '../tables/keys.js';
import type { Segment } from './clustering-queries.js';

/**
 * A position between names: before a prefix, between the cell named by the prefix itself and the longer names under it
 * (`within`), or after them all.
 */
export interface Cut {
  readonly parts: readonly Buffer[];
  readonly at: 'before' | 'within' | 'after';
}

/**
 * The cell named by a prefix itself sorts first under that prefix. CQL can neither select it alone nor leave it out.
 */
export interface CutSegment extends Segment {
  /** Whether the segment has only the cell named `prefix`, or everything except that cell. */
  readonly prefixCell?: 'only' | 'excluded' | undefined;
}

export function toCut({ parts, end }: Parts, inclusive: boolean, side: Side, width: number): Cut {
  if (end !== 0) return { parts, at: end < 0 ? 'before' : 'after' };
  if (inclusive === (side === 'low')) return { parts, at: 'before' };
  return { parts, at: parts.length === width ? 'after' : 'within' };
}

/** At most 2n - 1 segments for n parts, in the comparator's order. */
export function findSegments(
  low: Cut | undefined,
  high: Cut | undefined,
  types: readonly AnyType[],
  prefix: readonly Buffer[] = [],
): CutSegment[] {
  const depth = prefix.length;
  const [lowAt, highAt] = [low, high].map((cut) => (cut?.parts.length === depth ? cut.at : undefined));
  if (lowAt === 'after' || highAt === 'before' || (lowAt === 'within' && highAt === 'within')) return [];
  if (highAt === 'within') return [{ prefix, low: undefined, high: undefined, prefixCell: 'only' }];

  const [lowPart, highPart] = [low?.parts[depth], high?.parts[depth]];
  const under = (part: Buffer, from: Cut | undefined, to: Cut | undefined) =>
    findSegments(from, to, types, [...prefix, part]);
  if (lowPart && highPart && types[depth]!.compare(lowPart, highPart) === 0) return under(lowPart, low, high);

  // A cut before or after all that lies under a part is an inequality on that part. Any other needs
  // segments of its own.
  const isEdge = (cut: Cut | undefined) => cut?.parts.length === depth + 1 && cut.at !== 'within';
  const edge = (part: Buffer | undefined, cut: Cut | undefined, outside: Cut['at']): NameBound | undefined =>
    part && { bytes: part, inclusive: isEdge(cut) && cut?.at === outside };
  const prefixCell = lowAt === 'within' ? 'excluded' : undefined;
  return [
    ...(lowPart && !isEdge(low) ? under(lowPart, low, undefined) : []),
    { prefix, low: edge(lowPart, low, 'before'), high: edge(highPart, high, 'after'), prefixCell },
    ...(highPart && !isEdge(high) ? under(highPart, undefined, high) : []),
  ];
}
