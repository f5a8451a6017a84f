import type { SpecNode } from '../../spec/document/spec-node.js';
import { fieldsOf, keywordOf } from '../../spec/schema/fields.js';
import { mapSubschemas } from '../../spec/schema/subschemas.js';
import { upgradeKeywords } from '../../spec/schema/upgrade.js';
import { isRecord, type JsonObject } from '../../util/record.js';

const BINARY_TYPE = /^(image|audio|video|font)\/|^application\/(octet-stream|pdf|g?zip)$/;

/** Builds one JSON Schema 2020-12 from schemas of a spec, with all that they refer to under its `$defs`. */
export class StandaloneSchema {
  readonly #names = new Map<unknown, string>();
  readonly #definitions = new Map<string, unknown>();
  /** The keyword of the properties that do not travel this way, and so cannot be required. */
  readonly #absent: 'readOnly' | 'writeOnly';

  constructor(direction: 'request' | 'response') {
    this.#absent = direction === 'request' ? 'readOnly' : 'writeOnly';
  }

  /** A schema to put anywhere in the one given to `finish`. `owners` are the schemas that it is a branch of. */
  add(node: SpecNode, owners: SpecNode[] = []): JsonObject {
    if (!isRecord(node.value)) return node.value === false ? { not: {} } : {};
    const version = String(node.root.get('openapi').value);
    const reference = node.get('$ref').string ?? node.get('$dynamicRef').string;
    // In 3.0, whatever stands beside a reference is ignored.
    const schema = reference && version.startsWith('3.0') ? {} : this.#copy(node, owners);
    if (reference) schema.$ref = this.#refer(reference, node);
    if (/^3\.[1-9]/.test(version)) delete schema.nullable;

    // `nullable` beside `allOf` is how 3.0 specs say that a reference may be null.
    const addsNull = schema.nullable === true && schema.type === undefined;
    upgradeKeywords(schema);
    return addsNull ? { anyOf: [schema, { type: 'null' }] } : schema;
  }

  /** As `add`. ajv fills in only a default that stands on the property itself, so one behind a reference is lifted. */
  addProperty(node: SpecNode): JsonObject {
    const value = keywordOf([node], 'default');
    return { ...this.add(node), ...(value !== undefined && { default: structuredClone(value) }) };
  }

  finish(schema: JsonObject): JsonObject {
    return this.#definitions.size > 0 ? { ...schema, $defs: Object.fromEntries(this.#definitions) } : schema;
  }

  #copy(node: SpecNode, owners: SpecNode[]): JsonObject {
    const copy = mapSubschemas(node, (subschema, keyword) => {
      if (keyword === 'properties') return this.addProperty(subschema);
      return this.add(subschema, /^(all|any|one)Of$/.test(keyword) ? [...owners, node] : []);
    });
    const { $dynamicRef: _replaced, id: _refusedByAjv, ...schema } = copy;
    if (Array.isArray(schema.required)) {
      const fields = fieldsOf([node, ...owners]);
      schema.required = schema.required.filter(
        (name) => keywordOf(fields.get(name)?.schemas ?? [], this.#absent) !== true,
      );
    }
    for (const { key, string = '' } of node.get('discriminator', 'mapping').children()) {
      const reference = /^[\w.-]+$/.test(string) ? `#/components/schemas/${string}` : string;
      if (node.lookUp(reference))
        (schema.discriminator as { mapping: JsonObject }).mapping[key] = this.#refer(reference, node);
    }
    if (Array.isArray(schema.enum) && schema.enum.length === 0) {
      // JSON Schema allows an empty list, which nothing matches, but ajv refuses to compile one.
      delete schema.enum;
      schema.not = {};
    }
    // 3.1 marks a file by its media type, and the router knows one by its format.
    if (BINARY_TYPE.test(String(schema.contentMediaType)) && !schema.contentEncoding) schema.format ??= 'binary';
    return schema;
  }

  #refer(reference: string, from: SpecNode): string {
    const target = from.lookUp(reference);
    if (!target) throw unresolved(reference, from);
    let name = this.#names.get(target.value);
    if (name === undefined) {
      const isComponent = target.parent?.pointer === '/components/schemas' && /^(?!\d+$)[\w.-]+$/.test(target.key);
      name = isComponent ? target.key : String(this.#names.size);
      this.#names.set(target.value, name);
      this.#definitions.set(name, this.add(target));
    }
    return `#/$defs/${name}`;
  }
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
