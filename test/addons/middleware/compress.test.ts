import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { compress } from '../../../src/addons/middleware/index.js';
import { serve } from '../../../src/hosts/node/index.js';
import { Results } from '../../../src/index.js';
import { SOURCES, testApp } from '../../support/gateway.js';

const LONG = 'grain ö '.repeat(200);
const INFLATE = { gzip: gunzipSync, br: brotliDecompressSync };

function compressing(factory, options) {
  const api = testApp({ cors: { origin: 'https://a.example' } });
  api.use(compress(options));
  api.open('GET /a', factory);
  return {
    ...api,
    get: (accepted, source) => api.call('GET /a', { source, headers: accepted ? { 'accept-encoding': accepted } : {} }),
  };
}

test.each(SOURCES)('on %s, an answer past the size limit fits once it is compressed', async (source) => {
  const rows = 'grain '.repeat(1_100_000);
  const { status, bytes, headers } = await compressing(() => ({ rows })).get('gzip', source);
  expect([status, headers['content-type'], headers.vary]).toEqual([200, 'application/json', 'Accept-Encoding, Origin']);
  expect(JSON.parse(gunzipSync(bytes)).rows === rows).toBe(true);
});

test.each([
  ['gzip, deflate, br', 'br'],
  ['br;q=0.5, GZIP', 'gzip'],
  ['*', 'br'],
  ['br; q=0, *', 'gzip'],
  ['gzip;q=0.1, identity', undefined],
  ['gzip;q=0', undefined],
  ['deflate', undefined],
  [undefined, undefined],
])('Accept-Encoding %j gets %s', async (accepted, encoding) => {
  const { bytes, headers } = await compressing(() => LONG).get(accepted);
  expect([headers['content-encoding'], String(INFLATE[encoding]?.(bytes) ?? bytes)]).toEqual([encoding, LONG]);
  expect(headers.vary).toContain('Accept-Encoding');
});

test.each([
  ['a short body', () => 'short'],
  ['an image', () => Results.ok(Buffer.from(LONG)).withHeader('content-type', 'image/png')],
  ['no-transform', () => Results.ok(LONG).withHeader('cache-control', 'public, no-transform')],
  ['a range', () => Results.text(LONG, 206).withHeader('content-range', 'bytes 0-1799/9000')],
  ['an event stream', () => Results.sse([{ data: LONG }])],
  ['no content', () => undefined],
])('%s is left as it is', async (_, factory) => {
  const { get } = compressing(factory);
  expect((await get('gzip')).raw).toEqual((await get(undefined)).raw);
});

test('a body is not compressed twice, and headers about the plain bytes are mended', async () => {
  const api = compressing(() => Results.ok(LONG).withHeader('etag', '"v1"').withHeader('content-length', 1800));
  api.use(compress());
  const { bytes, headers } = await api.get('gzip');
  expect([String(gunzipSync(bytes)), headers.etag, headers['content-length']]).toEqual([LONG, 'W/"v1"', undefined]);
});

test('the cause of an error still reaches the log', async () => {
  const { get, logs } = compressing(() => Results.internalServerError(new Error('why')), { minBytes: 0 });
  expect([(await get('gzip')).status, logs[0].errorMessage]).toEqual([500, 'why']);
});

describe.each(['gzip', 'br'])('a stream in %s', (encoding) => {
  test('reaches the client chunk by chunk', async () => {
    let release;
    async function* rows() {
      yield 'first';
      await new Promise((resolve) => {
        release = resolve;
      });
      yield 'second';
    }
    const server = await serve(compressing(() => Results.stream(rows(), 'text/csv')).app, {
      host: '127.0.0.1',
      port: 0,
    });
    onTestFinished(() => server.close());
    const response = await fetch(`${server.url}/a`, { headers: { 'accept-encoding': encoding } });
    const seen = [];
    for await (const chunk of response.body) {
      seen.push(Buffer.from(chunk).toString());
      release();
    }
    expect([response.headers.get('content-encoding'), seen]).toEqual([encoding, ['first', 'second']]);
  });

  test('is whole when its chunks are large, empty or absent', async () => {
    const large = Array.from({ length: 60_000 }, (_, index) => Math.sin(index)).join();
    for (const chunks of [[large, '', large], []]) {
      const { bytes } = await compressing(() => Results.stream(chunks, 'text/csv')).get(encoding);
      expect(String(INFLATE[encoding](bytes)) === chunks.join('')).toBe(true);
    }
  });
});

test.each([[{ encodings: ['zstd'] }], [{ minBytes: '1kb' }], [{ threshold: 1 }]])('%j fails at start-up', (options) => {
  expect(() => compress(options)).toThrow(/^compress: /);
});
