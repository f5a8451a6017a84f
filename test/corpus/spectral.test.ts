import { spawnSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { lint } from '../../src/lint/index.js';
import { folderWith } from '../spec/specs.js';

const MODULES = resolve('test/integration/node_modules');
const LEVELS = ['error', 'warn', 'info', 'info'];

const rulesets = {
  'spectral:oas': 'extends: [[spectral:oas, all]]',
  OWASP: "extends: ['@stoplight/spectral-owasp-ruleset']",
  'documentation and versioning, with overrides': `
extends: ['@stoplight/spectral-documentation', '@stoplight/spectral-url-versioning', spectral:oas]
overrides:
  - { files: ['*.json'], rules: { info-contact: error, docs-description: hint } }
  - { files: ['**#/paths'], rules: { docs-description: off } }`,
};
const cases = Object.keys(rulesets).flatMap((name) =>
  ['museum.yaml', 'xero-projects.yaml', 'ory-hydra.json'].map((spec) => [name, spec]),
);

test.each(cases)("%s finds in %s what Spectral's own command finds, on the same lines", async (name, spec) => {
  const cwd = folderWith({
    '.spectral.yaml': rulesets[name],
    [spec]: readFileSync(`../shared/corpus/openapi/real/${spec}`),
  });
  symlinkSync(MODULES, join(cwd, 'node_modules'));
  const command = [join(MODULES, '@stoplight/spectral-cli/dist/index.js'), 'lint', spec, '-f', 'json', '-o', 'out.txt'];
  spawnSync(join(MODULES, 'node/bin/node'), command, { cwd });
  const theirs = JSON.parse(readFileSync(join(cwd, 'out.txt'), 'utf8')).map(
    ({ code, range, severity, message }) => `${range.start.line + 1} spectral/${code} ${LEVELS[severity]} ${message}`,
  );

  const { findings, infos = [] } = await lint([spec], { cwd, config: { extends: [], spectral: '.spectral.yaml' } });
  const ours = [...findings, ...infos].map(
    ({ line, rule, severity, message }) => `${line} ${rule} ${severity} ${message}`,
  );
  expect(theirs.length).toBeGreaterThan(0);
  expect(ours.sort()).toEqual(theirs.sort());
});
