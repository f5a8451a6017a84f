// Reduces Redocly's node types to a table. Importing @redocly/openapi-core costs more than a whole run of the linter,
// and its package exports offer no way to load the types alone.
import { readFileSync, writeFileSync } from 'node:fs';

const OUTPUT = 'src/spec/document/node-types.generated.ts';
const LICENCE = new URL('licences/redocly.txt', import.meta.url);
const redocly = (file) => import(new URL(file, import.meta.resolve('@redocly/openapi-core')));

/** Redocly picks some types with a function of the entry. These keys stand for any name that an author may choose. */
const SAMPLE_KEYS = { Paths: '/', Responses: '200' };

export async function buildNodeTypes() {
  const [{ Oas3_2Types }, { normalizeTypes }] = await Promise.all(['types/oas3_2.js', 'types/index.js'].map(redocly));
  const shapes = {};
  const nameOf = (definition, key) => {
    const type = typeof definition === 'function' ? definition({}, key) : definition;
    if (typeof type?.name !== 'string') return undefined;
    if (!shapes[type.name]) describe(type);
    return type.name;
  };
  const describe = ({ name, properties, additionalProperties, items, extensionsPrefix }) => {
    const shape = { fields: {} };
    shapes[name] = shape;
    for (const [key, definition] of Object.entries(properties)) {
      // Redocly's own extensions mean no more to us than anyone else's.
      if (!key.startsWith('x-')) shape.fields[key] = nameOf(definition, key);
    }
    shape.entries = nameOf(additionalProperties, SAMPLE_KEYS[name] ?? 'name');
    shape.items = nameOf(items);
    if (extensionsPrefix) shape.extensible = true;
  };
  describe(normalizeTypes(Oas3_2Types).Root);
  shapes.PathItem.fields['x-amazon-apigateway-any-method'] = 'Operation';
  shapes.SpecExtension = { fields: {}, entries: 'SpecExtension', items: 'SpecExtension' };

  const names = Object.keys(shapes).map((name) => `'${name}'`);
  writeFileSync(
    OUTPUT,
    `// Written by scripts/build-node-types.mjs from @redocly/openapi-core.
export type NodeTypeName = ${names.join(' | ')};

interface NodeShape {
  fields: Record<string, NodeTypeName>;
  entries?: NodeTypeName;
  items?: NodeTypeName;
  extensible?: true;
}

/*! The node types are derived from @redocly/openapi-core.
${readFileSync(LICENCE, 'utf8').trim()}
*/
export const nodeShapes: Record<NodeTypeName, NodeShape> = ${JSON.stringify(shapes, null, 2)};
`,
  );
}
