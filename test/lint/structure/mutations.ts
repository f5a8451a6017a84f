const WRONG_VALUES = [7, -1, 'nonsense', true, null, [], {}];

/** Each document that differs from `spec` by one slip: a wrong value, or a key that is lost, misspelt or made up. */
export function* mutationsOf(spec: object) {
  for (const path of pathsIn(spec)) {
    const key = path.at(-1);
    const mutate = (slip: string, change) => {
      const document = structuredClone(spec);
      change(path.slice(0, -1).reduce((node, step) => node[step], document));
      return { name: `${slip} at ${path.join('.')}`, slip, path, document };
    };
    for (const value of WRONG_VALUES)
      yield mutate(JSON.stringify(value), (holder) => Object.assign(holder, { [key]: value }));
    if (typeof key !== 'string') continue;
    yield mutate('lost', (holder) => delete holder[key]);
    yield mutate('made up', (holder) => Object.assign(holder, { zzzzz: {} }));
    yield mutate('misspelt', (holder) => {
      holder[key + key.at(-1)] = holder[key];
      delete holder[key];
    });
  }
}

function* pathsIn(node: unknown, path = []) {
  if (typeof node !== 'object' || node === null) return;
  for (const [key, value] of Array.isArray(node) ? node.entries() : Object.entries(node)) {
    yield [...path, key];
    yield* pathsIn(value, [...path, key]);
  }
}
