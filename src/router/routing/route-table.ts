import type { RequestPath } from '../http/path.js';
import { shapeOf } from './template.js';
import { type Match, Tree } from './tree.js';

interface Mapped {
  readonly method: string;
  readonly template: string;
}

/** Routes that share the literal segments before their first parameter. */
interface Branch<Route extends Mapped> {
  routes: Route[];
  tree?: Tree<Route> | undefined;
  greedyTree?: Tree<Route> | undefined;
}

/** One method's routes. A literal path needs no tree, and a branch gets one when a request first reaches it. */
class MethodTable<Route extends Mapped> {
  readonly #literals = new Map<string, Route>();
  readonly #shapes = new Map<string, Route>();
  readonly #branches = new Map<string, Branch<Route>>();
  #longestPrefix = 0;

  add(route: Route): void {
    const { method, template } = route;
    const firstParameter = template.indexOf('{');
    const known = firstParameter < 0 ? this.#literals : this.#shapes;
    const key = firstParameter < 0 ? template : shapeOf(template);
    const earlier = known.get(key);
    if (earlier)
      throw new Error(`Duplicate route: ${method} ${template} is already mapped as ${method} ${earlier.template}`);
    known.set(key, route);
    if (firstParameter < 0) return;

    const prefix = template.slice(0, template.lastIndexOf('/', firstParameter));
    const routes = this.#branches.get(prefix)?.routes ?? [];
    routes.push(route);
    this.#branches.set(prefix, { routes, tree: undefined, greedyTree: undefined });
    if (prefix.length > this.#longestPrefix) this.#longestPrefix = prefix.length;
  }

  literal(path: string): Route | undefined {
    return this.#literals.get(path);
  }

  find(path: RequestPath): Match<Route> | undefined {
    const literal = this.#literals.get(path.masked);
    if (literal) return { route: literal, parameters: {} };

    // A parameter is never empty, so an empty segment can only lie inside a greedy one that began before it.
    const emptySegment = firstEmptySegment(path.masked);
    const probe = emptySegment < 0 ? path.masked : path.masked.slice(0, emptySegment);
    // A literal beats a parameter, so the longest literal prefix goes first.
    for (let end = Math.min(this.#longestPrefix, probe.length - 1); end >= 0; end--) {
      const branch = probe[end] === '/' && this.#branches.get(probe.slice(0, end));
      const match = branch && treeOf(branch, emptySegment >= 0).find(probe, path);
      if (match) return match;
    }
    return undefined;
  }
}

/** The index of the slash before it, or -1. */
function firstEmptySegment(path: string): number {
  const doubled = path.indexOf('//');
  return doubled < 0 && path.endsWith('/') ? path.length - 1 : doubled;
}

function treeOf<Route extends Mapped>(branch: Branch<Route>, greedyOnly: boolean): Tree<Route> {
  if (greedyOnly) {
    branch.greedyTree ??= new Tree(branch.routes.filter(({ template }) => template.endsWith('+}')));
    return branch.greedyTree;
  }
  branch.tree ??= new Tree(branch.routes);
  return branch.tree;
}

export class RouteTable<Route extends Mapped> {
  /** In the order of declaration. */
  readonly routes: Route[] = [];
  readonly #byMethod = new Map<string, MethodTable<Route>>();

  add(route: Route): void {
    let table = this.#byMethod.get(route.method);
    if (!table) {
      table = new MethodTable();
      this.#byMethod.set(route.method, table);
    }
    table.add(route);
    this.routes.push(route);
  }

  literal(method: string, path: string): Route | undefined {
    return this.#byMethod.get(method)?.literal(path);
  }

  /** `path` has already lost its trailing slash. */
  find(method: string, path: RequestPath): Match<Route> | undefined {
    const own = this.#byMethod.get(method)?.find(path);
    if (method !== 'HEAD' || this.literal('HEAD', path.masked)) return own;
    // A literal beats a parameter here too, so that a HEAD catch-all does not take /health.
    return (this.literal('GET', path.masked) ? undefined : own) ?? this.find('GET', path);
  }

  methodsFor(path: RequestPath): string[] {
    return [...new Set([...this.#byMethod.keys(), 'HEAD'])].filter((method) => this.find(method, path));
  }
}
