import { basename } from 'node:path';
import { decodeLeniently, isReference } from '../../spec/document/reference.js';
import type { SpecNode } from '../../spec/document/spec-node.js';
import { parsePointer } from '../../util/pointer.js';
import type { ConfigLayer } from '../config/load-config.js';
import { CONFIGURABLE_PREFIX, type ConfiguredRule, isActive, REDOCLY_PREFIX } from '../config/select-rules.js';
import type { Rule, RuleContext } from '../define-rule.js';
import { builtInSchema, configurableSchema } from './options.js';

type Redocly = typeof import('@redocly/openapi-core');
type Problems = Awaited<ReturnType<Redocly['lintDocument']>>;

/** Not a literal in the `import`, so that a Lambda that lints its spec does not bundle megabytes of Redocly. */
const PACKAGE = '@redocly/openapi-core';

/** What Redocly takes the merged document's file to be, and writes for `{{file}}` in a message. */
const MERGED = 'openapi-lint-merged.json';

/**
 * Redocly's built-in rules and the `rule/…` entries of the configs, as rules of ours, all off. Those that are then
 * turned on run in one pass of Redocly's own walker.
 */
export async function loadRedoclyRules(configs: readonly ConfigLayer[]): Promise<ConfiguredRule[]> {
  const redocly: Redocly = await import(PACKAGE);
  const { plugins } = await redocly.createConfig({});
  const builtIn = new Set(plugins.flatMap(({ rules }) => Object.keys(rules?.oas3 ?? {})));
  // Not a rule, but the machinery behind the configurable ones.
  builtIn.delete('assertions');
  const configurable = new Set(
    configs
      .flatMap(({ config }) => Object.entries(config.rules ?? {}))
      .filter(([id, setting]) => id.startsWith(CONFIGURABLE_PREFIX) && typeof setting === 'object')
      .flatMap(([id, setting]) =>
        Object.keys(setting).some((key) => /^(?:subject|assertions)$/.test(key)) ? [id] : [],
      ),
  );

  const runs = new WeakMap<SpecNode, Promise<Problems>>();
  const adopt = (about: Omit<Rule, 'create'>, schema: object): ConfiguredRule => {
    const create: Rule['create'] = async (context) => {
      const { document } = context;
      if (!runs.has(document)) runs.set(document, run(redocly, context, all.filter(isActive)));
      // If the shared pass fails, only a pass of its own shows whether this rule is to blame.
      const problems = await runs.get(document)?.catch(() => run(redocly, context, [configured]));
      for (const problem of problems ?? []) if (problem.ruleId === nameOf(about.id)) reportProblem(problem, context);
    };
    const configured: ConfiguredRule = { rule: { ...about, create }, severity: 'off', options: {}, schema };
    return configured;
  };
  const schema = configurableSchema(Object.keys(redocly.getTypes('oas3_2')));
  const all = [
    ...[...builtIn].map((name) => {
      const hint = `See "${name}" among Redocly's built-in rules: https://redocly.com/docs/cli/rules/built-in-rules`;
      return adopt({ id: REDOCLY_PREFIX + name, description: `Redocly's ${name} rule.`, hint }, builtInSchema(name));
    }),
    ...[...configurable].map((id) =>
      adopt({ id, description: 'A rule that the config defines.', hint: `See "${id}" in the config.` }, schema),
    ),
  ];
  return all;
}

/** What Redocly calls a rule. */
const nameOf = (id: string) => (id.startsWith(REDOCLY_PREFIX) ? id.slice(REDOCLY_PREFIX.length) : id);

async function run(
  { BaseResolver, createConfig, lintDocument, ResolveError, Source }: Redocly,
  { document, version }: RuleContext<unknown>,
  chosen: readonly ConfiguredRule[],
): Promise<Problems> {
  const externalRefResolver = new BaseResolver();
  // All that can be had is in the document already. Left alone, Redocly would fetch URLs.
  externalRefResolver.loadExternalRef = () => Promise.reject(new ResolveError(new Error('not in the merged document')));
  const rules = Object.fromEntries(
    chosen.map(({ rule, options }) => [nameOf(rule.id), { ...options, severity: 'error' as const }]),
  );
  const isKnown = /^3\.[012]\.\d+$/.test(document.get('openapi').string ?? '');
  const parsed = isKnown ? document.value : { ...(document.value as object), openapi: `${version}.0` };
  const config = await createConfig({ rules }, { externalRefResolver });
  try {
    return await lintDocument({
      document: { source: new Source(`/${MERGED}`, ''), parsed },
      config,
      externalRefResolver,
    });
  } catch (error) {
    // Redocly gives up on a reference that leads back to itself, which `unresolved-ref` reports.
    if ((error as Error).message.includes('Self-referencing circular pointer')) return [];
    throw error;
  }
}

function reportProblem(
  { ruleId, message, location, suggest, reference }: Problems[number],
  { document, report, where }: RuleContext<unknown>,
): void {
  const node = nodeAt(document, location[0]?.pointer ?? '');
  if (!ruleId.startsWith(CONFIGURABLE_PREFIX)) {
    report(node, message + (suggest[0] === undefined ? '' : ` Did you mean "${suggest[0]}"?`));
    return;
  }
  const text = message
    .replaceAll(MERGED, () => basename(where(node).replace(/:\d+:\d+$/, '')))
    // Redocly lists the assertions that failed on lines of their own.
    .replace(/\s*\n\s*/g, ' ')
    .trim();
  const hint = [suggest.length > 0 && `Try: ${suggest.join('; ')}`, reference && `See ${reference}`].filter(Boolean);
  report(node, text, { hint: hint.join('. ') || undefined });
}

function nodeAt(document: SpecNode, pointer: string): SpecNode {
  let node = document;
  for (const key of pointer === '#/' ? [] : parsePointer(pointer)) {
    const holder = !node.get(key).exists && isReference(node.value) ? node.resolve() : node;
    const child = [holder.get(key), holder.get(decodeLeniently(key))].find(({ exists }) => exists);
    if (!child) break;
    node = child;
  }
  return node;
}
