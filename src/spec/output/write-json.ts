import { isContainer } from '../../util/record.js';
import type { Literals } from '../load/literals.js';

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

/** Like `JSON.stringify` with an indent of 2, but numbers stay as written and CloudFormation tags take their long form. */
export function writeJson(document: unknown, literals: Literals): string {
  const write = (value: unknown, indent: string): string => {
    if (!isContainer(value)) return JSON.stringify(value);
    const inner = `${indent}  `;
    const isList = Array.isArray(value);
    let body = '';
    for (const key of Object.keys(value)) {
      const { tag, text } = literals.get(value, key) ?? {};
      const entry = value[key];
      let written: string;
      if (typeof entry === 'number') written = writeNumber(entry, text);
      else written = tag && /^![A-Z]\w*$/.test(tag) ? writeFunction(tag.slice(1), entry, inner) : write(entry, inner);
      body += `${body && ','}\n${inner}${isList ? '' : `${JSON.stringify(key)}: `}${written}`;
    }
    return `${isList ? '[' : '{'}${body && `${body}\n${indent}`}${isList ? ']' : '}'}`;
  };
  const writeFunction = (name: string, argument: unknown, indent: string) => {
    const key = name === 'Ref' || name === 'Condition' ? name : `Fn::${name}`;
    const parts = name === 'GetAtt' && typeof argument === 'string' ? /^([^.]*)\.(.*)$/.exec(argument) : null;
    return write({ [key]: parts ? parts.slice(1) : argument }, indent);
  };
  return `${write(document, '')}\n`;
}

function writeNumber(value: number, text = ''): string {
  if (JSON_NUMBER.test(text)) return text;
  if (/^(?:[-+]?\d+|0x[\da-f]+|0o\d+)$/i.test(text)) return String(BigInt(text));
  // JSON has no word for infinity, but this reads back as one.
  return Math.abs(value) === Number.POSITIVE_INFINITY ? `${Math.sign(value)}e999` : JSON.stringify(value);
}
