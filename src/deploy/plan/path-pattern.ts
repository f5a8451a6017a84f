/** What an HTTP API's route can say of a path: each segment is a literal, `ONE` or, at the end, `REST`. */
export type PathPattern = readonly string[];

export const ONE = '{}';
export const REST = '{+}';

export function segmentsOf(template: string): string[] {
  return template.split('/').filter((segment) => segment !== '');
}

/** The narrowest pattern around a template. A segment such as `{name}.json` or `items:batch` becomes any segment. */
export function patternOf(template: string): PathPattern {
  return segmentsOf(template).map((segment) => {
    if (segment.endsWith('+}')) return REST;
    return /^[\w.-]+$/.test(segment) ? segment : ONE;
  });
}

export function keyOf(pattern: PathPattern): string {
  return pattern.join('/');
}

/** The pattern of the paths that both match, if there are any. */
export function overlapOf(a: PathPattern, b: PathPattern): PathPattern | undefined {
  const both: string[] = [];
  for (const [index, left] of a.entries()) {
    const right = b[index];
    if (right === undefined) return undefined;
    if (left === REST || right === REST) return [...both, ...(left === REST ? b : a).slice(index)];
    if (left !== right && left !== ONE && right !== ONE) return undefined;
    both.push(left === ONE ? right : left);
  }
  return a.length === b.length ? both : undefined;
}

/** True if `outer` matches every path that `inner` does. */
export function covers(outer: PathPattern, inner: PathPattern): boolean {
  const overlap = overlapOf(outer, inner);
  return overlap !== undefined && keyOf(overlap) === keyOf(inner);
}

/** Writes patterns as paths. The gateway wants one name for a variable at one place, whatever the routes call it. */
export class PathWriter {
  readonly #names = new Map<string, string>();

  /** Of `templates`, the first to name a variable has its way. */
  constructor(templates: readonly string[]) {
    for (const template of templates) {
      const pattern = patternOf(template);
      for (const [index, segment] of segmentsOf(template).entries()) {
        const name = /^\{([^{}+]+)\}$/.exec(segment)?.[1];
        const place = keyOf(pattern.slice(0, index));
        if (name && !this.#names.has(place)) this.#names.set(place, name.replace(/\W/g, '_'));
      }
    }
  }

  write(pattern: PathPattern): string {
    // SAM makes a working permission from no other name for a greedy variable.
    const greedyName = 'proxy';
    const taken = new Set([greedyName]);
    const segments = pattern.map((segment, index) => {
      if (segment === REST) return `{${greedyName}+}`;
      if (segment !== ONE) return segment;
      let name = this.#names.get(keyOf(pattern.slice(0, index))) ?? 'segment';
      while (taken.has(name)) name += index + 1;
      taken.add(name);
      return `{${name}}`;
    });
    return `/${segments.join('/')}`;
  }
}
