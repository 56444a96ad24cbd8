// How much room stored text takes on a screen, once its control characters are escaped.

import stringWidth from 'string-width';
import { escapeControls } from '../bulk/common/json.js';

const PRINTABLE_ASCII = /^[ -~]*$/;
/** Code points that may form one character with a neighbour: marks, joiners, skin tones, flags, and parts of syllables. */
const JOINING =
  /[\p{M}\p{Grapheme_Extend}\p{Cf}\p{Emoji_Modifier}\p{RI}\u0e33\u0eb3\u1100-\u11ff\ua960-\ua97f\ud7b0-\ud7ff]/u;
/** Marks take no room, so text with endless marks has to be ended by its length. */
const MAX_UNITS_PER_COLUMN = 8;
const MAX_KNOWN_WIDTHS = 20_000;

const segmenter = new Intl.Segmenter();
/** `stringWidth` takes microseconds for each character, and a table repeats few characters very often. */
const knownWidths = new Map<string, number>();

function measureCharacter(character: string): number {
  let width = knownWidths.get(character);
  if (width === undefined) {
    if (knownWidths.size === MAX_KNOWN_WIDTHS) knownWidths.clear();
    knownWidths.set(character, (width = stringWidth(escapeControls(character))));
  }
  return width;
}

/** The segmenter is slow, and most text has one code point for each character. */
function splitCharacters(text: string): Iterable<string> {
  return JOINING.test(text) ? Array.from(segmenter.segment(text), ({ segment }) => segment) : text;
}

export interface FittedText {
  /** Safe to print. */
  readonly text: string;
  readonly width: number;
  readonly isWhole: boolean;
}

/** As many whole characters and escapes as fit in `room` columns. The time that it takes does not grow with the text. */
export function fitText(text: string, room: number): FittedText {
  const start = text.slice(0, room + 1);
  if (PRINTABLE_ASCII.test(start)) {
    return { text: start.slice(0, room), width: Math.min(start.length, room), isWhole: start.length <= room };
  }
  const maxLength = room * MAX_UNITS_PER_COLUMN;
  let length = 0;
  let width = 0;
  // Two more units hold the next code point, which tells whether the last character goes on.
  for (const character of splitCharacters(text.slice(0, maxLength + 2))) {
    const wider = width + measureCharacter(character);
    if (wider > room || length + character.length > maxLength) break;
    length += character.length;
    width = wider;
  }
  return { text: escapeControls(text.slice(0, length)), width, isWhole: length === text.length };
}
