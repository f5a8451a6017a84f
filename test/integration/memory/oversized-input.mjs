import { createApp } from '../../../dist/index.js';
import { context, event } from './event.mjs';

const MB = 1024 * 1024;
const FORM = 'application/x-www-form-urlencoded';
const app = createApp({ name: 'limits', logging: { level: 'silent' } });
const strings = { type: 'array', items: { type: 'string' } };
app.routes.mapPost('/v1/echo', (ctx) => ctx.body);
app.routes.mapPost('/v1/strings', { body: { content: { 'application/json': strings, [FORM]: strings } } }, () => 1);
app.routes.mapGet('/v1/{a}-{b}-{c}-{d}.json', () => 1);
app.routes.mapGet('/v1/large', () => 'x'.repeat(7 * MB));

const post = (path, type, body, isBase64Encoded) =>
  event('POST', path, { headers: { 'content-type': type }, body, isBase64Encoded });
const MULTIPART = 'multipart/form-data; boundary=b';

const cases = {
  body: () => post('/v1/echo', 'application/json', 'x'.repeat(20 * MB)),
  base64Body: () => post('/v1/echo', 'application/json', 'x'.repeat(20 * MB), true),
  path: () => event('GET', '/%'.repeat(5 * MB)),
  slashes: () => event('GET', '/a'.repeat(4000)),
  separators: () => event('GET', `/v1/${'a-'.repeat(4000)}`),
  depth: () => post('/v1/echo', 'application/json', '['.repeat(3 * MB) + ']'.repeat(3 * MB)),
  parts: () => post('/v1/echo', MULTIPART, '--b\r\nContent-Disposition: form-data; name=a\r\n\r\n\r\n'.repeat(100_000)),
  partHeaders: () => post('/v1/echo', MULTIPART, `--b\r\nContent-Disposition: ${'; a="'.repeat(MB)}\r\n\r\n\r\n--b--`),
  faults: () => post('/v1/strings', 'application/json', `[${'1,'.repeat(2 * MB)}1]`),
  formFields: () => post('/v1/strings', FORM, 'a&'.repeat(3 * MB)),
  response: () => event('GET', '/v1/large'),
};

const statuses = {};
for (const [name, make] of Object.entries(cases)) statuses[name] = (await app.handler(make(), context)).statusCode;
console.log(JSON.stringify(statuses));
