import { isMethod, methodName } from '../spec/document/operations.js';
import type { SpecNode } from '../spec/document/spec-node.js';
import type { Place } from '../spec/load/source.js';
import { IGNORE_KEY } from '../spec/merge/extensions.js';
import { isContainer } from '../util/record.js';
import { pathMatcher } from './path-pattern.js';

/** Turns rules off for some paths, or for some of their operations. */
export interface Exception {
  /** Default: every rule. */
  rules?: readonly string[];
  /** Patterns in which `*` stands for a segment and `**` for any number of them. Default: every path. */
  paths?: readonly string[];
  /** Default: the whole path item. */
  methods?: readonly string[];
  /** For whoever reads the config. */
  reason?: string;
}

export type Suppression = (rule: string, place: Place, node: SpecNode | undefined) => boolean;

/** Tells which findings the config's exceptions, or an `x-lint-ignore` in the spec, leave out. */
export function suppression(exceptions: readonly Exception[]): Suppression {
  const isExcepted = exceptionMatcher(exceptions);
  return (rule, place, node) =>
    isIgnored(rule, place, node) || (exceptions.length > 0 && node !== undefined && isExcepted(rule, routeTo(node)));
}

/** Whether the node or anything above it, as written or as merged, has an `x-lint-ignore` that covers the rule. */
function isIgnored(rule: string, { source, path }: Place, node: SpecNode | undefined): boolean {
  const covers = (value: unknown) => {
    const ignored = isContainer(value) ? value[IGNORE_KEY] : undefined;
    return ignored === true || ignored === rule || (Array.isArray(ignored) && ignored.includes(rule));
  };
  for (let at = node; at; at = at.via ?? at.parent) if (covers(at.value)) return true;
  let { value } = source.root;
  for (const key of path) {
    if (covers(value)) return true;
    value = isContainer(value) ? value[key] : undefined;
  }
  return covers(value);
}

/** The keys by which a node was reached from the root, going through references rather than to their targets. */
export function routeTo(node: SpecNode): string[] {
  const keys: string[] = [];
  for (let at: SpecNode | undefined = node; at?.via || at?.parent; at = at.via ?? at.parent) {
    if (!at.via) keys.push(at.key);
  }
  return keys.reverse();
}

function exceptionMatcher(exceptions: readonly Exception[]): (rule: string, route: string[]) => boolean {
  const matchers = exceptions.map(({ rules, paths, methods }) => ({
    rules,
    matchesPath: pathMatcher(paths ?? ['**']),
    methods: methods?.map((method) => method.toLowerCase()),
  }));
  return (rule, [section, path, field = '', additional = '']) => {
    if ((section !== 'paths' && section !== 'webhooks') || path === undefined) return false;
    const method = methodName(isMethod(field) ? field : field === 'additionalOperations' ? additional : '');
    return matchers.some(
      ({ rules, matchesPath, methods }) =>
        (rules?.includes(rule) ?? true) && (methods?.includes(method) ?? true) && matchesPath(path),
    );
  };
}
