import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { lint } from '../../src/lint/index.js';

const cwd = '../shared/corpus/openapi';

async function faultsIn(input: string) {
  const { findings } = await lint([input], { cwd, each: true, config: { extends: [], rules: { structure: 'error' } } });
  return findings.filter(({ rule }) => rule === 'structure').map(({ file, message }) => `${file}: ${message}`);
}

const official = readdirSync(`${cwd}/official`, { recursive: true, encoding: 'utf8' }).filter((file) =>
  file.endsWith('.yaml'),
);

test('the official tests are all there', () => expect(official).toHaveLength(118));

test.each(official)('judges %s as the OpenAPI Initiative does', async (file) => {
  expect((await faultsIn(`official/${file}`)).length > 0).toBe(file.includes('fail'));
});

test.each(['real', 'partials/adyen', 'partials/native-open-api/partials'])('finds no fault in %s', async (folder) => {
  expect(await faultsIn(folder)).toEqual([]);
});

test('finds the one fault in specs written for CloudFormation', async () => {
  expect(await faultsIn('partials/connectedcar')).toEqual([expect.stringContaining('"scopes" is not allowed')]);
});
