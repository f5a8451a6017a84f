import FindMyWay from 'find-my-way';
import type { RequestPath } from '../http/path.js';
import { shapeOf, type Token, tokenize } from './template.js';

export interface Match<Route> {
  route: Route;
  parameters: Record<string, string>;
}

interface Leaf<Route> {
  route: Route;
  tokens: Token[];
}

const NO_QUERY = {};

/**
 * find-my-way, behind our template syntax. It is given masked paths, in which it finds nothing to decode or cut off,
 * and each tree holds the routes of one method.
 */
export class Tree<Route extends { template: string }> {
  readonly #router = FindMyWay({
    // `limits.pathLength` bounds a parameter.
    maxParamLength: Number.MAX_SAFE_INTEGER,
    // The only expressions are those of `toPattern`.
    allowUnsafeRegex: true,
    querystringParser: () => NO_QUERY,
  });

  constructor(routes: readonly Route[]) {
    // Where templates such as `{a}-{b}` and `{a}.{b}` overlap, the order of declaration must not decide.
    const sorted = routes.toSorted((a, b) => (shapeOf(a.template) < shapeOf(b.template) ? -1 : 1));
    for (const route of sorted) {
      const leaf: Leaf<Route> = { route, tokens: tokenize(route.template) };
      this.#router.on('GET', toPattern(leaf.tokens), () => {}, leaf);
    }
  }

  /** `probe` is the masked path, or as much of it as decides the match. */
  find(probe: string, path: RequestPath): Match<Route> | undefined {
    const found = this.#router.find('GET', probe);
    if (!found) return undefined;
    const { route, tokens }: Leaf<Route> = found.store;
    const parameters: Record<string, string> = {};
    let offset = 0;
    let index = 0;
    for (const token of tokens) {
      if ('literal' in token) offset += token.literal.length;
      else {
        const end = token.greedy
          ? path.text.length
          : offset + (found.params[PARAMETER_KEYS[index] ?? `p${index}`]?.length ?? 0);
        parameters[token.name] = path.text.slice(offset, end);
        offset = end;
        index++;
      }
    }
    return { route, parameters };
  }
}

/** Saves building a key for each parameter of each request. */
const PARAMETER_KEYS = ['p0', 'p1', 'p2', 'p3'];

/** Parameters are numbered, since find-my-way would end a name at a hyphen or a dot. */
function toPattern(tokens: readonly Token[]): string {
  let count = 0;
  const literalAt = (index: number) => (tokens[index] as { literal?: string } | undefined)?.literal ?? '/';
  const parts = tokens.map((token, index) => {
    if ('literal' in token) return token.literal.replaceAll(':', '::');
    if (token.greedy) return '*';
    const name = `:p${count++}`;
    const before = literalAt(index - 1);
    if (before.endsWith('/') && literalAt(index + 1).startsWith('/')) return name;
    // A later parameter of a segment never holds the text before it, which keeps matching linear.
    return before.includes('/') ? `${name}(.+)` : `${name}((?:(?!${escapeAll(before)}).)+)`;
  });
  return parts.join('');
}

function escapeAll(text: string): string {
  return text.replace(/\W/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
