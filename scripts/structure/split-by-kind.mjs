/** Definitions that describe a part of an object, or a plain list or map, rather than an object of their own. */
const FRAGMENT =
  /^(specification-extensions|examples|content|parameters|map-of-strings|token|explode-for-form|styles-for-.*|type-.*)$/;
const ANNOTATIONS = ['$id', '$schema', '$comment', '$defs', '$dynamicAnchor', 'description', 'default', 'deprecated'];
const ONE_SCHEMA = ['additionalProperties', 'items', 'contains', 'propertyNames', 'not', 'if', 'then', 'else'];
const SCHEMA_LISTS = ['allOf', 'anyOf', 'oneOf'];
const SCHEMA_MAPS = ['properties', 'patternProperties', 'dependentSchemas'];

/**
 * Cuts a schema into one for each kind of object, with the keyword `child` where another object is nested.
 * Errors then never bubble up through a parent's alternatives, and their cost stays linear.
 */
export function splitByKind(root) {
  const kinds = {};
  const lookUp = (ref) =>
    ref
      .split('/')
      .slice(1)
      .reduce((schema, key) => schema[key], root);

  function define(kind, schema) {
    if (kind in kinds) return;
    kinds[kind] = true;
    kinds[kind] = rewrite(schema);
  }

  function rewrite(schema) {
    if (typeof schema === 'boolean') return schema;
    const { $ref, ...copy } = schema;
    for (const keyword of ANNOTATIONS) delete copy[keyword];
    for (const keyword of ONE_SCHEMA) if (keyword in copy) copy[keyword] = rewrite(copy[keyword]);
    for (const keyword of SCHEMA_LISTS) if (keyword in copy) copy[keyword] = copy[keyword].map(rewrite);
    for (const keyword of SCHEMA_MAPS) if (keyword in copy) copy[keyword] = mapValues(copy[keyword], rewrite);
    if ($ref === undefined) return copy;

    const name = $ref.split('/').at(-1);
    if (FRAGMENT.test(name)) return { ...copy, allOf: [rewrite(lookUp($ref)), ...(copy.allOf ?? [])] };
    const kind = name.replace(/-or-reference$/, '');
    define(kind, lookUp($ref.replace(/-or-reference$/, '')));
    return { ...copy, child: { kind, referable: kind !== name } };
  }

  define('document', root);
  define('reference', root.$defs.reference);
  return kinds;
}

/** Every key that an object may have under some condition. */
export function fieldsOf(schema) {
  const parts = [schema.then, schema.else, schema.allOf, Object.values(schema.dependentSchemas ?? {})].flat();
  return [...new Set([...Object.keys(schema.properties ?? {}), ...parts.filter(Boolean).flatMap(fieldsOf)])];
}

export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));

/** `then` as a computed key, lest the result be taken for a promise by a reader or a linter. */
export const when = (condition, consequence, alternative = true) =>
  Object.fromEntries([
    ['if', condition],
    ['then', consequence],
    ['else', alternative],
  ]);
