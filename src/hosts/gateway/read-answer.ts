import type { HeaderMap } from '../../router/http/headers.js';
import type { HttpResponse } from '../../router/http/response.js';
import { pairsOf } from '../../router/lambda/adapter.js';
import type { HttpSource } from './source.js';

type Answer = Readonly<Record<string, unknown>>;

/** The response that `source` makes of a function's answer. As on AWS, fields of other formats are ignored. */
export function readAnswer(source: HttpSource, answer: Answer): HttpResponse<Buffer> {
  const headers: HeaderMap = {};
  const cookies: string[] = [];
  for (const [name, value] of headerPairs(source, answer)) {
    const key = name.toLowerCase();
    if (key === 'set-cookie') cookies.push(value);
    else headers[key] = Object.hasOwn(headers, key) ? `${headers[key]}, ${value}` : value;
  }
  const body = Buffer.from(String(answer.body ?? ''), answer.isBase64Encoded ? 'base64' : 'utf8');
  return { status: Number(answer.statusCode), headers, cookies, body };
}

function headerPairs(source: HttpSource, { headers, multiValueHeaders, cookies }: Answer): [string, string][] {
  switch (source) {
    case 'http':
    case 'url':
      return [...pairsOf(headers), ...pairsOf({ 'set-cookie': cookies })];
    case 'rest':
    case 'http-v1':
      return [...pairsOf(headers), ...pairsOf(multiValueHeaders)];
    case 'alb-multi':
      return pairsOf(multiValueHeaders);
    default:
      return pairsOf(headers);
  }
}
