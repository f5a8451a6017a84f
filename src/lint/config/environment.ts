import type { SpecNode } from '../../spec/document/spec-node.js';
import { isContainer, setEntry } from '../../util/record.js';
import type { ConfigFault } from './config-error.js';

const VARIABLE = /\$\$\{|\$\{([A-Za-z_]\w*)(?::-((?:[^{}]|\{[^{}]*\})*))?\}/g;

/** A copy of the config with `${NAME}` and `${NAME:-default}` filled in, as a shell would. `$${` stands for `${`. */
export function substituteVariables(node: SpecNode, env: NodeJS.ProcessEnv, faults: ConfigFault[]): unknown {
  if (isContainer(node.value)) {
    const copy = Array.isArray(node.value) ? [] : {};
    for (const child of node.children()) setEntry(copy, child.key, substituteVariables(child, env, faults));
    return copy;
  }
  const replace = (written: string, name?: string, fallback?: string) => {
    if (name === undefined) return '${';
    const value = fallback === undefined ? env[name] : env[name] || fallback;
    const message = `The environment variable ${name} is not set. Set it, or write \${${name}:-default}.`;
    if (value === undefined) faults.push({ path: node.path, message });
    return value ?? written;
  };
  return node.string?.replace(VARIABLE, replace) ?? node.value;
}
