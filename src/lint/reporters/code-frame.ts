import { printable } from './printable.js';

const WIDTH = 100;
const LEAD_IN = 30;
/** A quoted or plain key or scalar, as far as it needs underlining. */
const TOKEN = /^(?:"(?:[^"\\]|\\.)*"|'[^']*'|.+?(?=:(?:\s|$)|[,\]]|\s[#}]|$))/;
const WIDE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/gu;

export interface CodeFrame {
  /** The offending line, last, and the one before it where that helps. */
  lines: { number: number; text: string }[];
  /** Where the underline starts and how long it is, in terminal cells. */
  indent: number;
  length: number;
}

/** Cuts a window around a position, so that a minified file costs no more than any other. */
export function codeFrame(lines: readonly string[], line: number, column: number): CodeFrame | undefined {
  const text = lines[line - 1];
  if (text === undefined) return undefined;
  const at = Math.min(column - 1, text.length);
  const start = at > WIDTH - LEAD_IN && text.length > WIDTH ? at - LEAD_IN : 0;
  const before = (start > 0 ? '…' : '') + show(text.slice(start, at));
  const token = TOKEN.exec(text.slice(at, start + WIDTH))?.[0] ?? '';
  const previous = start === 0 ? lines[line - 2] : undefined;
  return {
    lines: [
      ...(previous && /\S/.test(previous) ? [{ number: line - 1, text: clip(previous, 0, WIDTH) }] : []),
      { number: line, text: before + clip(text, at, start + WIDTH) },
    ],
    indent: cells(before),
    length: Math.max(1, cells(show(token))),
  };
}

const show = (text: string) => printable(text.replaceAll('\t', '  '));

const clip = (text: string, from: number, to: number) => show(text.slice(from, to)) + (text.length > to ? '…' : '');

const cells = (text: string) =>
  /^[ -~]*$/.test(text) ? text.length : [...text.replace(/\p{M}/gu, '').replace(WIDE, '..')].length;
