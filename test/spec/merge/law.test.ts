import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { merge } from '../specs.js';

const NAMES = ['A', 'B', 'C'];
const METHODS = ['get', 'put', 'post', 'delete'];

const refTo = (section: string) =>
  fc.constantFrom(...NAMES).map((name) => ({ $ref: `#/components/${section}/${name}` }));
const some = (fields) => fc.record(fields, { requiredKeys: [] });
const named = (value) => fc.record(Object.fromEntries(NAMES.map((name) => [name, value])));

const schema = fc.record(
  { type: fc.constantFrom('object', 'array'), items: refTo('schemas') },
  { requiredKeys: ['type'] },
);
const parameter = fc.record({ name: fc.constantFrom('p', 'q'), in: fc.constant('query'), schema: refTo('schemas') });
const parameters = fc.array(fc.oneof(parameter, refTo('parameters')), { maxLength: 1 });
const security = fc.array(fc.dictionary(fc.constantFrom(...NAMES), fc.constant([]), { maxKeys: 2 }), { maxLength: 2 });
const servers = fc.array(fc.record({ url: fc.constantFrom('/x', '/y') }), { minLength: 1, maxLength: 1 });
const operation = some({
  security,
  servers,
  parameters,
  requestBody: refTo('schemas').map((to) => ({ content: { 'a/b': { schema: to } } })),
});
const pathItem = fc.record({
  shared: some({ servers, parameters }),
  operation,
  home: fc.constantFrom('inline', 'component', 'file'),
});

const parts = fc.array(
  fc.record({
    root: some({ security, servers }),
    components: fc.record({
      schemas: named(schema),
      parameters: named(parameter),
      securitySchemes: named(fc.record({ type: fc.constant('http'), scheme: fc.constantFrom('basic', 'bearer') })),
    }),
    paths: fc.dictionary(fc.constantFrom('/a', '/b', '/c'), pathItem, { minKeys: 1 }),
    webhooks: fc.dictionary(fc.constant('hook'), pathItem),
  }),
  { minLength: 1, maxLength: METHODS.length },
);

/** A part as a document that stands alone, and as files. Each part has a method of its own, so all can be merged. */
function build({ root, components, ...sections }, index: number) {
  const alone = { openapi: '3.1.0', ...root, components, paths: {}, webhooks: {} };
  const written = structuredClone({ ...alone, components: { ...components, pathItems: {} } });
  const files = { [`${index}.json`]: written };
  for (const [section, items] of Object.entries(sections)) {
    for (const [path, { shared, operation, home }] of Object.entries(items)) {
      const item = { ...shared, [METHODS[index]]: operation };
      const name = path.replace('/', '');
      alone[section][path] = item;
      written[section][path] = {
        inline: item,
        component: { $ref: `#/components/pathItems/${name}` },
        file: { $ref: `${index}/${name}.json#/item` },
      }[home];
      if (home === 'component') written.components.pathItems[name] = item;
      if (home === 'file') files[`${index}/${name}.json`] = { item };
    }
  }
  return { alone, files };
}

/** What an operation means, with no names left in it: references are written out, cycles to a fixed depth. */
function meaning(document, section: string, path: string, method: string, defaults = {}) {
  const follow = (node) =>
    node?.$ref
      ? node.$ref
          .split('/')
          .slice(1)
          .reduce((at, key) => at[key], document)
      : node;
  const expand = (node, depth = 12) =>
    typeof node !== 'object'
      ? node
      : depth &&
        Object.entries(follow(node))
          .map(([key, value]) => [key, expand(value, depth - 1)])
          .sort();
  const item = follow(document[section][path]);
  const own = item[method];
  const byName = [...(item.parameters ?? []), ...(own.parameters ?? [])]
    .map(follow)
    .map((one) => [one.name, expand(one)]);
  return {
    security: (own.security ?? document.security ?? defaults.security)?.map((requirement) =>
      Object.keys(requirement).map((name) => document.components.securitySchemes[name].scheme),
    ),
    servers: own.servers ?? item.servers ?? document.servers ?? defaults.servers,
    parameters: Object.fromEntries(byName),
    body: expand(own.requestBody),
  };
}

test('every operation keeps the security, servers, parameters and schemas that it had alone', async () => {
  const common = some({ servers, security: fc.constantFrom([], [{}]) });
  const property = fc.asyncProperty(parts, common, async (generated, defaults) => {
    const built = generated.map(build);
    const files = Object.assign(
      { 'common.json': { openapi: '3.1.0', ...defaults } },
      ...built.map((part) => part.files),
    );
    const { json, yaml } = await merge(files, { onConflict: 'rename' });
    const merged = JSON.parse(json);
    for (const [index, { alone }] of built.entries()) {
      for (const section of ['paths', 'webhooks']) {
        for (const path of Object.keys(alone[section])) {
          const where = [section, path, METHODS[index]] as const;
          expect(meaning(merged, ...where)).toEqual(meaning(alone, ...where, defaults));
        }
      }
    }
    expect(parse(yaml)).toEqual(merged);
    expect((await merge({ 'merged.json': json })).json).toBe(json);
  });
  await fc.assert(property, { seed: 3, numRuns: 150 });
});
