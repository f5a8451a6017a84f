import { isContainer } from '../../util/record.js';
import { SpecNode } from '../document/spec-node.js';
import { JsonScanner } from './json-scanner.js';
import type { Parsed, ParseOptions } from './parsed.js';
import { TextFault } from './text-fault.js';

export function parseJson(text: string, { limits, literals }: ParseOptions): Parsed {
  // The scan comes first, so that text past a limit is refused before any of it is built.
  const scanner = new JsonScanner(text, limits);
  scanner.scan();
  const root = new SpecNode(parseScanned(text));
  for (const { path, text: written } of scanner.numbers) {
    const { parent, key, value } = root.get(...path);
    if (isContainer(parent?.value) && value === Number(written)) literals.set(parent.value, key, { text: written });
  }
  return { value: root.value, outline: scanner.outline, duplicates: scanner.duplicates };
}

/** The scanner has checked everything but the insides of strings. */
function parseScanned(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as SyntaxError;
    const offset = Number(/at position (\d+)/.exec(message)?.[1] ?? 0);
    if (message.includes('control character')) {
      throw new TextFault('A JSON string cannot hold a raw tab or line break.', offset, 'Write it as \\t or \\n.');
    }
    throw new TextFault('This string has an escape that JSON does not allow.', offset, 'Write a backslash as \\\\.');
  }
}
