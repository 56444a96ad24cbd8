// How output looks where it goes: in colour and fitted to a terminal, or plain for a pipe or a file.

import type { Writable } from 'node:stream';
import type { WriteStream } from 'node:tty';
import { styleText } from 'node:util';

export type OutputStream = Writable & Partial<Pick<WriteStream, 'isTTY' | 'columns' | 'hasColors'>>;

export type Colour = 'bold' | 'dim' | 'red' | 'yellow' | 'cyan';

export interface Style {
  /** Whether a person reads the output, so that timestamps are better shown as times. */
  readonly isTerminal: boolean;
  /** The width to which tables are fitted by cutting long values. Without one, nothing is cut. */
  readonly width: number | undefined;
  readonly paint: (colour: Colour, text: string) => string;
}

export const PLAIN: Style = { isTerminal: false, width: undefined, paint: (_colour, text) => text };

const BASIC_COLOURS = 16;

/** A terminal that has not been given a size reports a width of 0. */
export const getScreenWidth = (stream: OutputStream) => stream.columns || 80;

/** What begins and ends each colour. `styleText` is too slow to call for every cell. */
const codes: Partial<Record<Colour, string[]>> = {};

function paint(colour: Colour, text: string): string {
  // Left to itself, `styleText` would ask `process.stdout`, whichever stream the text is for.
  const around = (codes[colour] ??= styleText(colour, ' ', { validateStream: false }).split(' '));
  return `${around[0]}${text}${around[1]}`;
}

/** Node's `hasColors` heeds `NO_COLOR` and `TERM`. */
export function chooseStyle(stream: OutputStream, env: NodeJS.ProcessEnv): Style {
  if (!stream.isTTY) return PLAIN;
  const hasColours = stream.hasColors?.(BASIC_COLOURS, env);
  return { isTerminal: true, width: getScreenWidth(stream), paint: hasColours ? paint : PLAIN.paint };
}

/** The same style, for a table whose cells are of no use in part. */
export const withoutCutting = (style: Style): Style => ({ ...style, width: undefined });

/** Colours the `error:` or `warning:` that a message begins with. */
export function paintLabel(message: string, style: Style): string {
  return message.replace(/^(?:error|warning):/, (label) => style.paint(label === 'error:' ? 'red' : 'yellow', label));
}
