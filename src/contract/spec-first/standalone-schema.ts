import type { SpecNode } from '../../spec/document/spec-node.js';
import { fieldsOf, keywordOf } from '../../spec/schema/fields.js';
import { mapSubschemas } from '../../spec/schema/subschemas.js';
import { upgradeKeywords } from '../../spec/schema/upgrade.js';
import { isBinaryType, isJsonType, isTextType, MULTIPART_TYPE } from '../../util/media-type.js';
import { isRecord, type JsonObject } from '../../util/record.js';
import { inheritedPart, mappingOf, requireTags } from '../implement/discriminators.js';

/** OpenAPI 3.0 ignores what stands beside a reference, but a field marked as secret must stay so. */
const KEPT_BESIDE_REFERENCE = ['readOnly', 'writeOnly'];

/** A schema that references lead to, converted. */
export interface Definition {
  name: string;
  source: SpecNode;
  schema: JsonObject;
  uses: Set<Definition>;
}

export interface StandaloneOptions {
  /** By source value. Instances of one direction may share it, so that each schema is converted once. */
  definitions?: Map<unknown, Definition>;
  /**
   * For the document in a module of `routewright types`. Its types rely on each branch of a discriminated union
   * demanding its own tag, which a validator by itself ignores, and on knowing every file.
   */
  isTyped?: boolean;
  /** Components that are known to need nothing but new references. */
  unconverted?: ReadonlySet<string> | undefined;
}

/** Builds one JSON Schema 2020-12 from schemas of a spec, with all that they refer to under its `$defs`. */
export class StandaloneSchema {
  readonly #definitions: Map<unknown, Definition>;
  readonly #isTyped: boolean;
  readonly #unconverted: ReadonlySet<string> | undefined;
  readonly #direction: 'request' | 'response' | 'both';
  /** What the schema that is being converted refers to. */
  #uses = new Set<Definition>();

  /** With `both`, the schemas are for another OpenAPI document, and references lead to its components. */
  constructor(direction: 'request' | 'response' | 'both', options: StandaloneOptions = {}) {
    this.#direction = direction;
    this.#definitions = options.definitions ?? new Map();
    this.#isTyped = options.isTyped ?? false;
    this.#unconverted = options.unconverted;
  }

  /** A schema to put anywhere in the one given to `finish`. `owners` are the schemas that it is a branch of. */
  add(node: SpecNode, owners: SpecNode[] = []): JsonObject {
    if (!isRecord(node.value)) return node.value === false ? { not: {} } : {};
    const inherited = this.#direction === 'both' ? undefined : inheritedPart(node);
    if (inherited) return this.add(inherited, owners);

    const version = String(node.root.get('openapi').value);
    const reference = node.get('$ref').string ?? node.get('$dynamicRef').string;
    const schema: JsonObject =
      reference && version.startsWith('3.0')
        ? Object.fromEntries(Object.entries(node.value).filter(([key]) => KEPT_BESIDE_REFERENCE.includes(key)))
        : this.#copy(node, owners);
    if (reference) {
      const target = node.lookUp(reference);
      if (!target) throw unresolved(reference, node);
      schema.$ref = this.refer(target);
    }
    if (/^3\.[1-9]/.test(version)) delete schema.nullable;

    // `nullable` beside `allOf` is how 3.0 specs say that a reference may be null.
    const addsNull = schema.nullable === true && schema.type === undefined;
    upgradeKeywords(schema);
    if (!addsNull) return schema;
    const marks = Object.entries(schema).filter(([key]) => KEPT_BESIDE_REFERENCE.includes(key));
    return { anyOf: [schema, { type: 'null' }], ...Object.fromEntries(marks) };
  }

  /** As `add`. ajv fills in only a default that stands on the property itself, so one behind a reference is lifted. */
  addProperty(node: SpecNode): JsonObject {
    const value = this.#direction === 'both' ? undefined : keywordOf([node], 'default');
    return { ...this.add(node), ...(value !== undefined && { default: structuredClone(value) }) };
  }

  /** A reference to `target`, which joins the definitions. */
  refer(target: SpecNode): string {
    const uses = this.#uses;
    let definition = this.#definitions.get(target.value);
    if (!definition) {
      // A number is a made-up name, unless the document is one that `both` has written.
      const valid = this.#isTyped ? /^[\w.-]+$/ : /^(?!\d+$)[\w.-]+$/;
      const isComponent = target.parent?.pointer === '/components/schemas' && valid.test(target.key);
      const name = isComponent ? target.key : String(this.#definitions.size);
      definition = { name, source: target, schema: {}, uses: new Set() };
      this.#definitions.set(target.value, definition);
      this.#uses = definition.uses;
      definition.schema = this.#unconverted?.has(name) ? this.#relink(target) : this.add(target);
      this.#uses = uses;
    }
    uses.add(definition);
    return `#/${this.#direction === 'both' ? 'components/schemas' : '$defs'}/${definition.name}`;
  }

  finish(schema: JsonObject): JsonObject {
    const needed = new Set(this.#uses);
    for (const { uses } of needed) for (const used of uses) needed.add(used);
    if (needed.size === 0) return schema;
    // In one order, however they were reached: a built app finds its validator by the schema's text.
    const sorted = [...needed].sort((a, b) => (a.name < b.name ? -1 : 1));
    return { ...schema, $defs: Object.fromEntries(sorted.map(({ name, schema }) => [name, schema])) };
  }

  #relink(node: SpecNode): JsonObject {
    const text = JSON.stringify(node.value).replace(/"\$ref":"([^"\\]*)"/g, (written, reference) => {
      const target = node.lookUp(reference);
      return target ? `"$ref":"${this.refer(target)}"` : written;
    });
    return JSON.parse(text);
  }

  #copy(node: SpecNode, owners: SpecNode[]): JsonObject {
    const copy = mapSubschemas(node, (subschema, keyword) => {
      if (keyword === 'properties') return this.addProperty(subschema);
      return this.add(subschema, /^(all|any|one)Of$/.test(keyword) ? [...owners, node] : []);
    });
    const { $dynamicRef: _replaced, id: _refusedByAjv, ...schema } = copy;
    if (isRecord(schema.discriminator)) {
      const mapping = mappingOf(node).map(([tag, target]) => [tag, this.refer(target)]);
      if (mapping.length > 0) schema.discriminator.mapping = Object.fromEntries(mapping);
      if (this.#isTyped) requireTags(schema, node);
    }
    if (this.#direction === 'both') return schema;

    if (Array.isArray(schema.required)) {
      // A property that does not travel this way cannot be required.
      const absent = this.#direction === 'request' ? 'readOnly' : 'writeOnly';
      const fields = fieldsOf([node, ...owners]);
      schema.required = schema.required.filter((name) => keywordOf(fields.get(name)?.schemas ?? [], absent) !== true);
    }
    if (Array.isArray(schema.enum) && schema.enum.length === 0) {
      // JSON Schema allows an empty list, which nothing matches, but ajv refuses to compile one.
      delete schema.enum;
      schema.not = {};
    }
    // 3.1 marks a file by its media type, and the router knows one by its format.
    if (isBinaryType(String(schema.contentMediaType)) && !schema.contentEncoding) schema.format ??= 'binary';
    if (this.#isTyped && isFilePart(schema, node)) schema.format ??= 'binary';
    return schema;
  }
}

function isFilePart({ contentEncoding, contentMediaType }: JsonObject, node: SpecNode): boolean {
  if (contentEncoding !== undefined) return contentEncoding === 'binary';
  if (typeof contentMediaType !== 'string' || isTextType(contentMediaType) || isJsonType(contentMediaType))
    return false;
  return node.path.includes(MULTIPART_TYPE);
}

function unresolved(reference: string | undefined, from: SpecNode): Error {
  const advice = reference?.startsWith('#') ? '' : '. Bring other files in with mergeSpecs first';
  return new Error(`The reference "${reference}" at ${from.pointer} leads nowhere${advice}`);
}

/** Follows a reference to a parameter, a request body or a response. A broken one must not switch validation off. */
export function resolveOrThrow(node: SpecNode): SpecNode {
  const target = node.resolve();
  if (node.exists && !target.exists) throw unresolved(node.get('$ref').string, node);
  return target;
}
