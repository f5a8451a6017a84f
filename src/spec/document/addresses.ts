import type { SpecNode } from './spec-node.js';

/** Equal for two paths that differ only in their parameters' names. */
export const pathShape = (path: string): string => path.replace(/\{[^{}]*?(\+?)\}/g, '{$1}');

/** What follows the host in a server's URL, with its variables at their defaults. */
export function serverPath(server: SpecNode): string {
  return (server.get('url').string ?? '')
    .replace(/\{([^{}]*)\}/g, (written, name: string) =>
      String(server.get('variables', name, 'default').value ?? written),
    )
    .replace(/^(?:[^/]*:)?\/\/[^/]*/, '');
}
