import { decodeLeniently, isReference } from '../spec/document/reference.js';
import type { SpecNode } from '../spec/document/spec-node.js';
import { parsePointer } from '../util/pointer.js';
import type { Rule, RuleContext } from './define-rule.js';

type Redocly = typeof import('@redocly/openapi-core');
type Problems = Awaited<ReturnType<Redocly['lintDocument']>>;

/** Not a literal in the `import`, so that a Lambda that lints its spec does not bundle megabytes of Redocly. */
const PACKAGE = '@redocly/openapi-core';

export const REDOCLY_PREFIX = 'redocly/';

/**
 * Redocly's built-in rules, as rules of ours. They all run in one pass of Redocly's own walker, with the options
 * that `chosen` gives once the config is settled.
 */
export async function loadRedoclyRules(chosen: () => Map<string, Record<string, unknown>>): Promise<Rule[]> {
  const redocly: Redocly = await import(PACKAGE);
  const { plugins } = await redocly.createConfig({});
  const names = new Set(plugins.flatMap(({ rules }) => Object.keys(rules?.oas3 ?? {})));
  // Not a rule, but the machinery behind Redocly's configurable ones.
  names.delete('assertions');
  const runs = new WeakMap<SpecNode, Promise<Problems>>();
  return [...names].map((name) => ({
    id: REDOCLY_PREFIX + name,
    description: `Redocly's ${name} rule.`,
    hint: `See "${name}" among Redocly's built-in rules: https://redocly.com/docs/cli/rules/built-in-rules`,
    async create({ document, version, options, report }) {
      if (!runs.has(document)) runs.set(document, run(redocly, document, version, chosen()));
      // If the shared pass fails, only a pass of its own shows whether this rule is to blame.
      const id = REDOCLY_PREFIX + name;
      const alone = () => run(redocly, document, version, new Map([[id, options]]));
      for (const { ruleId, message, location, suggest } of (await runs.get(document)?.catch(alone)) ?? []) {
        if (ruleId !== name) continue;
        const meant = suggest[0] === undefined ? '' : ` Did you mean "${suggest[0]}"?`;
        report(nodeAt(document, location[0]?.pointer ?? ''), message + meant);
      }
    },
  }));
}

async function run(
  { BaseResolver, createConfig, lintDocument, ResolveError, Source }: Redocly,
  document: SpecNode,
  version: RuleContext['version'],
  chosen: Map<string, Record<string, unknown>>,
): Promise<Problems> {
  const externalRefResolver = new BaseResolver();
  // All that can be had is in the document already. Left alone, Redocly would fetch URLs.
  externalRefResolver.loadExternalRef = () => Promise.reject(new ResolveError(new Error('not in the merged document')));
  const rules = Object.fromEntries(
    [...chosen].map(([id, options]) => [id.slice(REDOCLY_PREFIX.length), { ...options, severity: 'error' as const }]),
  );
  const isKnown = /^3\.[012]\.\d+$/.test(document.get('openapi').string ?? '');
  const parsed = isKnown ? document.value : { ...(document.value as object), openapi: `${version}.0` };
  const config = await createConfig({ rules });
  try {
    return await lintDocument({
      document: { source: new Source('/merged.json', ''), parsed },
      config,
      externalRefResolver,
    });
  } catch (error) {
    // Redocly gives up on a reference that leads back to itself, which `unresolved-ref` reports.
    if ((error as Error).message.includes('Self-referencing circular pointer')) return [];
    throw error;
  }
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
