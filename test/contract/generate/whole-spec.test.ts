import { expect, test } from 'vitest';
import { generateSpec, mergeSpecs } from '../../../src/contract/index.js';
import { lint } from '../../../src/lint/index.js';
import { variedApp } from '../../support/varied-app.js';

const errorsIn = async (parts) =>
  (await lint(parts, { config: {} })).findings.filter(({ severity }) => severity === 'error');

test('the same app gives the same text, and plain data', async () => {
  const spec = await generateSpec(variedApp());
  expect(JSON.stringify(await generateSpec(variedApp()))).toBe(JSON.stringify(spec));
  expect(JSON.parse(JSON.stringify(spec))).toStrictEqual(spec);
});

test.each(['simple', 'problem'])('a spec with %s errors passes the recommended rules', async (errors) => {
  expect(await errorsIn([{ name: 'spec.json', content: await generateSpec(variedApp({ errors })) }])).toEqual([]);
});

test("several apps' specs merge with each other and with a written part that uses the usual names", async () => {
  const written = `
components:
  schemas: { Error: { type: string }, Problem: { type: string } }
  responses: { BadRequest: { description: Ours }, Unauthorized: { description: Ours } }
  securitySchemes: { bearerAuth: { type: http, scheme: bearer, description: Ours } }
security: [{ bearerAuth: [] }]`;
  const parts = [
    { name: 'common.yaml', content: written },
    { name: 'a.json', content: await generateSpec(variedApp({ basePath: '/a' }, '/v1')) },
    { name: 'b.json', content: await generateSpec(variedApp({ errors: 'problem' }, '/v2')) },
    { name: 'c.json', content: await generateSpec(variedApp({}, '/v3')) },
  ];
  expect(await errorsIn(parts)).toEqual([]);
  const { paths } = (await mergeSpecs(parts)).document;
  expect([paths['/v2/ping'].get.security, paths['/v2/pets'].get.security]).toEqual([[], [{ RoutewrightBearer: [] }]]);
});
