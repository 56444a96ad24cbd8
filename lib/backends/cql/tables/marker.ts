// The marker: a note at the end of a table's comment that records what the CQL schema cannot, such as a family's Thrift
// types. It is a stored format: every later release reads version 1 as docs/cql-back-end.md gives it, and a change that
// an older release would misread takes a new number.

import { ConfigurationError, UnsupportedError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import { isRecord } from '../../../calls/options.js';
import type { FamilySettings } from '../../../model/layout.js';

const VERSION = 1;
const OPENING = '[teledamus:';
const MARKER = /^\[teledamus:(\d+) (\{.*\})\]\s*$/s;
const LAYOUTS = ['standard', 'composite', 'super'] as const;

export interface MarkedColumn {
  /** The name's bytes, in hex. */
  readonly name: string;
  readonly type: string;
  /** The static column that holds it. Without one, it lies among the undeclared cells. */
  readonly column?: string | undefined;
  /** True for a column that is no longer declared, and still lies in its static column. */
  readonly undeclared?: boolean | undefined;
}

/** Types are in the server's notation, and one that is left out is that of its CQL column. */
export interface Marker {
  readonly layout: (typeof LAYOUTS)[number];
  readonly key?: string | undefined;
  readonly name?: string | undefined;
  readonly subName?: string | undefined;
  readonly value?: string | undefined;
  readonly declared?: readonly MarkedColumn[] | undefined;
  /** True if every declared column has had its own CQL column from the start. */
  readonly noStrays?: boolean | undefined;
  /** Settings that the server no longer has. */
  readonly retired?: FamilySettings | undefined;
}

export interface Comment {
  /** The user's own. */
  readonly text: string;
  /** As it is stored, or empty. */
  readonly marker: string;
}

export function formatMarker(marker: Marker): string {
  // `splitComment` looks for the last OPENING, so any inside the JSON is escaped.
  return `${OPENING}${VERSION} ${JSON.stringify(marker).replaceAll(OPENING, '\\u005bteledamus:')}]`;
}

export function joinComment({ text, marker }: Comment): string {
  return text !== '' && marker !== '' ? `${text} ${marker}` : text + marker;
}

export function splitComment(comment: string): Comment {
  const at = comment.lastIndexOf(OPENING);
  if (at < 0 || !MARKER.test(comment.slice(at))) return { text: comment, marker: '' };
  return { text: comment.slice(0, at).replace(/ $/, ''), marker: comment.slice(at) };
}

export function parseMarker(text: string, family: string): Marker | undefined {
  const [, version, json] = MARKER.exec(text) ?? [];
  if (json === undefined) return undefined;
  if (Number(version) !== VERSION) {
    throw new UnsupportedError(
      `The table ${quote(family)} is in version ${version} of the format, and this release reads ${VERSION}. ` +
        'Upgrade teledamus',
    );
  }
  let marker: unknown;
  let cause: unknown;
  try {
    marker = JSON.parse(json);
  } catch (error) {
    cause = error;
  }
  if (isMarker(marker)) return marker;
  throw createMarkerError(family, 'is malformed', cause);
}

/** Whether the user's part of a comment holds a marker that was cut short, or that other text was put behind. */
export function hasBrokenMarker({ text, marker }: Comment): boolean {
  return marker === '' && /\[teledamus:\d+ \{/.test(text);
}

export function createMarkerError(family: string, problem: string, cause?: unknown): ConfigurationError {
  return new ConfigurationError(`The marker in the comment of ${quote(family)} ${problem}`, { cause });
}

const isOptionalText = (value: unknown) => value === undefined || typeof value === 'string';

function isMarkedColumn(value: unknown): boolean {
  if (!isRecord(value) || typeof value.name !== 'string' || typeof value.type !== 'string') return false;
  return /^(?:[\da-f]{2})+$/.test(value.name) && isOptionalText(value.column);
}

function isMarker(value: unknown): value is Marker {
  if (!isRecord(value)) return false;
  const { layout, key, name, subName, value: validator, declared = [] } = value;
  const hasColumns = Array.isArray(declared) && declared.every(isMarkedColumn);
  return LAYOUTS.some((each) => each === layout) && [key, name, subName, validator].every(isOptionalText) && hasColumns;
}
