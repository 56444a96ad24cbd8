// How much room stored text takes on a screen, once its control characters are escaped.
// `stringWidth` and `Intl.Segmenter` take microseconds for each character, so each code point is looked up only once.

import stringWidth from 'string-width';
import { escapeControls } from '../bulk/common/json.js';

const PRINTABLE_ASCII = /^[ -~]*$/;
/** Marks take no room, so text with endless marks has to be ended by its length. */
const MAX_UNITS_PER_COLUMN = 8;
/** Only an escape is wider. */
const MAX_CHARACTER_WIDTH = 2;
/** The frame that makes a digit an emoji, and so one column wider. */
const KEYCAP = '\u20e3';

/** What a code point does among its neighbours. The first pattern that matches counts. */
const ROLES = [
  // In Indic scripts, such a mark also ties the next consonant to its character.
  ['linker', /[\u094d\u09cd\u0acd\u0b4d\u0c4d\u0d4d]/u],
  // Accents, vowel signs, skin tones, and the rest of a Thai, Lao, Japanese or Korean syllable.
  ['mark', /\p{M}|\p{Emoji_Modifier}|[\u0e33\u0eb3\uff9e\uff9f\u1160-\u11ff\ud7b0-\ud7ff]/u],
  ['consonant', /(?=\p{L})[\u0900-\u0d7f]/u],
  ['halfFlag', /\p{Regional_Indicator}/u],
] as const;

interface CodePoint {
  readonly role: (typeof ROLES)[number][0] | undefined;
  readonly width: number;
}

const knownCodePoints = new Map<number, CodePoint>();

function lookUp(code: number): CodePoint {
  let known = knownCodePoints.get(code);
  if (known === undefined) {
    const text = String.fromCodePoint(code);
    const role = ROLES.find(([, pattern]) => pattern.test(text))?.[0];
    const width = role === 'mark' || role === 'linker' ? Number(text === KEYCAP) : stringWidth(escapeControls(text));
    knownCodePoints.set(code, (known = { role, width }));
  }
  return known;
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
  let width = 0;
  // Where the last character begins, and the width before it.
  let cutAt = 0;
  let cutWidth = 0;
  let hasEscapes = false;
  let before: CodePoint['role'];
  for (let at = 0; at < text.length; ) {
    const code = text.codePointAt(at) as number;
    const { role, width: own } = lookUp(code);
    const endsFlag = role === 'halfFlag' && before === 'halfFlag';
    const isLinked = role === 'consonant' && before === 'linker';
    if (role !== 'mark' && role !== 'linker' && !endsFlag && !isLinked) {
      cutAt = at;
      cutWidth = width;
    }
    if (!isLinked) width += own;
    hasEscapes ||= own > MAX_CHARACTER_WIDTH;
    if (width > room || at > room * MAX_UNITS_PER_COLUMN)
      return { text: escapeControls(text.slice(0, cutAt)), width: cutWidth, isWhole: false };
    before = endsFlag ? undefined : role;
    at += code > 0xffff ? 2 : 1;
  }
  return { text: hasEscapes ? escapeControls(text) : text, width, isWhole: true };
}
