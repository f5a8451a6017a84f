import { isRecord } from '../../util/record.js';

/** Undefined if there is no such file. Errors never quote the content, which may hold secrets. */
export function readSettingsFile(directory: string | URL, name: string): object | undefined {
  // Importing these would charge every cold start, with or without configuration.
  const { readFileSync } = process.getBuiltinModule('node:fs');
  const folder =
    typeof directory === 'string' ? directory : process.getBuiltinModule('node:url').fileURLToPath(directory);
  const path = process.getBuiltinModule('node:path').join(folder, name);

  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw new Error(`Cannot read ${path}: ${(error as NodeJS.ErrnoException).code}`);
  }
  const text = decode(bytes, path);
  if (text.trim() === '') return undefined;
  const settings = parse(text, path);
  if (!isRecord(settings)) throw new Error(`${path} must hold a JSON object`);
  return settings;
}

function decode(bytes: Buffer, path: string): string {
  const [first, second] = bytes;
  const encoding = first === 0xff || second === 0 ? 'utf-16le' : first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error(`${path} is neither UTF-8 nor UTF-16; save it as UTF-8`);
  }
}

const STRING_OR_COMMENT = /("(?:[^"\\]|\\.)*")|\/\/.*|\/\*[\s\S]*?\*\//g;
const STRING_OR_TRAILING_COMMA = /("(?:[^"\\]|\\.)*")|,(?=\s*[}\]])/g;
const blankUnlessString = (match: string, string?: string) => string ?? match.replace(/[^\n]/g, ' ');

/** Comments and trailing commas are allowed, as they are in .NET's files of this name. */
function parse(text: string, path: string): unknown {
  const json = text.replace(STRING_OR_COMMENT, blankUnlessString).replace(STRING_OR_TRAILING_COMMA, blankUnlessString);
  try {
    return JSON.parse(json);
  } catch (error) {
    const position = /at position (\d+)/.exec((error as Error).message)?.[1];
    const place = position ? ` at line ${json.slice(0, Number(position)).split('\n').length}` : '';
    throw new Error(`${path} is not valid JSON${place}`);
  }
}
