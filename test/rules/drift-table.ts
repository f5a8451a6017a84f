import { expect, test } from 'vitest';
import { routeContracts } from '../../src/contract/inspect/route-contracts.js';
import { createApp } from '../../src/index.js';
import { loadConfig } from '../../src/lint/config/load-config.js';
import { configureRules, isActive } from '../../src/lint/config/select-rules.js';
import { runRules } from '../../src/lint/engine.js';
import { loadAndMerge } from '../../src/spec/merge/merged-spec.js';
import { HEAD } from './rule-table.js';

export const answer = () => ({});
export const object = (properties, required = []) => ({ type: 'object', properties, required });

/** The findings of a config's rules for a spec and some apps, whose routes are all placed at app.ts:7:3. */
export async function driftFindings(content, apps, config) {
  const rules = (await configureRules(await loadConfig(config, '.'))).filter(isActive);
  const contracts = await Promise.all(
    apps.map((app) => routeContracts(app, () => ({ file: 'app.ts', line: 7, column: 3 }))),
  );
  return runRules(await loadAndMerge([{ name: 'spec.yaml', content }]), rules, config.exceptions, contracts);
}

/** Tests a rule that needs an app. Each case lists what it finds as `line:column message`, with a part of the message. */
export function driftTable(id, cases) {
  test.each(Object.entries(cases))(`${id} %s`, async (_, { spec, map, app: appOptions, options, finds = [] }) => {
    const app = createApp({ name: 'test', ...appOptions });
    map(app.routes);
    const findings = await driftFindings(HEAD + spec, [app], {
      extends: [],
      rules: { syntax: 'error', [id]: { ...options } },
    });
    expect(findings.map(({ line, column, message }) => [`${line}:${column}`, message])).toEqual(
      finds.map((found) => [found.split(' ')[0], expect.stringContaining(found.replace(/^\S+ /, ''))]),
    );
  });
}
