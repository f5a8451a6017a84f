import { invalidBody } from './errors.js';
import { type Fields, groupFields } from './fields.js';
import { headerParameter } from './headers.js';

const CRLF = '\r\n';
const MAX_HEADER_BYTES = 16 * 1024;

/**
 * Reads `multipart/form-data` (RFC 7578). Lambda hands over the whole body at once and `ctx.body` is synchronous,
 * which rules out the usual stream-based parsers.
 */
export function parseMultipart(body: Buffer, contentType: string, maxParts: number): Fields<string | File> {
  const boundary = headerParameter(contentType, 'boundary');
  if (!boundary || boundary.length > 256)
    throw invalidBody('is multipart, but its Content-Type has no usable boundary');
  const pairs: [string, string | File][] = [];
  let count = 0;
  for (const part of splitParts(body, boundary)) {
    if (++count > maxParts) throw invalidBody(`has more than ${maxParts} fields`);
    const pair = readPart(part);
    if (pair) pairs.push(pair);
  }
  return groupFields(pairs);
}

function* splitParts(body: Buffer, boundary: string): Generator<Buffer> {
  // Every delimiter follows a line break, except the first when there is no preamble.
  const text = Buffer.concat([Buffer.from(CRLF), body]);
  const delimiter = Buffer.from(`${CRLF}--${boundary}`);
  let partStart: number | undefined;
  for (let at = text.indexOf(delimiter); at >= 0; at = text.indexOf(delimiter, at + 1)) {
    const after = at + delimiter.length;
    const ending = /^(?:--|[ \t]*\r\n)/.exec(text.toString('latin1', after, after + 64))?.[0];
    if (ending === undefined) continue;
    if (partStart !== undefined) yield text.subarray(partStart, at);
    if (ending === '--') return;
    partStart = after + ending.length;
  }
  throw invalidBody('is multipart, but ends before its closing boundary');
}

function readPart(part: Buffer): [string, string | File] | undefined {
  // A part with no content may stop right after its last header line.
  const blankLine = part.indexOf(CRLF + CRLF);
  const headersEnd = blankLine < 0 && part.subarray(-2).toString() === CRLF ? part.length - 2 : blankLine;
  if (headersEnd < 0 || headersEnd > MAX_HEADER_BYTES) throw invalidBody('has a part with malformed headers');
  const lines = part.toString('utf8', 0, headersEnd).split(CRLF);
  const header = (prefix: string) => lines.find((line) => line.toLowerCase().startsWith(prefix))?.slice(prefix.length);
  const content = part.subarray(headersEnd + 4);

  const disposition = header('content-disposition:') ?? '';
  const name = headerParameter(disposition, 'name');
  if (name === undefined) throw invalidBody('has a part with no name');
  const filename = headerParameter(disposition, 'filename');
  if (filename === undefined) return [unescapeName(name), content.toString()];
  // What a browser sends for a file input that was left empty.
  if (filename === '' && content.length === 0) return undefined;

  const type = header('content-type:')?.trim() ?? 'application/octet-stream';
  const baseName = unescapeName(filename).split(/[\\/]/).at(-1) ?? '';
  return [unescapeName(name), new File([content as Uint8Array<ArrayBuffer>], baseName, { type })];
}

/** Browsers escape only these three characters in names. */
function unescapeName(name: string): string {
  return name.replace(/%(22|0D|0A)/g, decodeURIComponent);
}
