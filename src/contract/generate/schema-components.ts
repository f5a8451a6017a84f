import type { SpecNode } from '../../spec/document/spec-node.js';
import { mapSubschemas } from '../../spec/schema/subschemas.js';
import { upgradeKeywords } from '../../spec/schema/upgrade.js';
import { isRecord, type JsonObject } from '../../util/record.js';
import { componentName } from './component-name.js';
import { asExtensions } from './keywords.js';
import { claimName } from './names.js';

interface Component {
  /** Undefined for a schema that is a component only because something refers to it. */
  name: string | undefined;
  fallbackName: string;
  schema?: JsonObject;
}

/** Stands where a reference will, until every schema is known and the names can be settled. */
class Pending {
  constructor(readonly component: Component) {}
}

/** Takes in the routes' schemas, and moves the named and the recursive ones to `components.schemas`. */
export class SchemaComponents {
  readonly #bySource = new Map<unknown, Component>();

  /** The schema as the document has it, once that has been through `settle`. */
  add(node: SpecNode, fallbackName: string): JsonObject {
    if (!isRecord(node.value)) return node.value === false ? { not: {} } : {};
    if (componentName(node) === undefined && !this.#bySource.has(node.value)) {
      const schema = this.#convert(node, fallbackName);
      // Converting it may have shown that it refers to itself.
      if (!this.#bySource.has(node.value)) return schema;
    }
    return { $ref: this.#refer(node, fallbackName) };
  }

  /** Names the components, and gives them with a copy of `value` in which the references are written out. */
  settle<Value>(value: Value, reserved: readonly string[]): { value: Value; schemas: JsonObject } {
    const kinds = sortIntoKinds([...this.#bySource.values()]);
    const taken = new Set(reserved);
    const firsts = [...new Set(kinds.values())];
    const names = new Map<Component | undefined, string>();
    // A made-up or numbered name must not take one that another schema asks for.
    for (const first of firsts)
      if (first.name && !taken.has(first.name)) names.set(first, claimName(first.name, taken));
    for (const first of firsts)
      if (!names.has(first)) names.set(first, claimName(first.name ?? first.fallbackName, taken));

    const write = (_key: string, entry: unknown) =>
      entry instanceof Pending ? `#/components/schemas/${names.get(kinds.get(entry.component))}` : entry;
    const schemas = Object.fromEntries(firsts.map((first) => [names.get(first), first.schema]));
    return JSON.parse(JSON.stringify({ value, schemas }, write));
  }

  #refer(node: SpecNode, fallbackName: string): Pending {
    let component = this.#bySource.get(node.value);
    if (!component) {
      component = { name: componentName(node), fallbackName };
      this.#bySource.set(node.value, component);
      component.schema = this.#convert(node, fallbackName);
    }
    return new Pending(component);
  }

  #convert(node: SpecNode, fallbackName: string): JsonObject {
    const copy = mapSubschemas(node, (subschema) => this.add(subschema, fallbackName));
    const { $ref, $dynamicRef, id: _name, ...schema } = upgradeKeywords(copy);
    const mapping = node.get('discriminator', 'mapping');
    for (const { key, string = '' } of mapping.children()) {
      const target = node.lookUp(string);
      if (target) (schema.discriminator as { mapping: JsonObject }).mapping[key] = this.#refer(target, fallbackName);
    }
    const reference = $ref ?? $dynamicRef;
    if (typeof reference !== 'string') return asExtensions(schema);

    const target = node.lookUp(reference);
    if (!target) {
      // It may name a component of a written part that this spec will be merged with.
      if (reference.startsWith('#/components/schemas/')) return { $ref: reference, ...asExtensions(schema) };
      throw new Error(`the reference "${reference}" leads nowhere`);
    }
    const pointer = isRecord(target.value) ? { $ref: this.#refer(target, fallbackName) } : this.add(target, '');
    return { ...pointer, ...asExtensions(schema) };
  }
}

/**
 * For each component, the first that is its equal: the same name and content, and equals behind its references.
 * All start as one kind, and kinds are split until none changes, which is how cycles come to be compared.
 */
function sortIntoKinds(components: Component[]): Map<Component, Component> {
  const outlines = components.map((component) => {
    const targets: Component[] = [];
    const text = JSON.stringify([component.name, component.schema], (_key, value) => {
      if (!(value instanceof Pending)) return isRecord(value) ? sortKeys(value) : value;
      targets.push(value.component);
      return '#';
    });
    return { component, text, targets };
  });
  let kinds = new Map<Component, number>();
  for (let count = 0; ; ) {
    const firsts = new Map<string, number>();
    const refined = outlines.map(({ component, text, targets }, index): [Component, number] => {
      const key = count === 0 ? text : [component, ...targets].map((each) => kinds.get(each)).join();
      if (!firsts.has(key)) firsts.set(key, index);
      return [component, firsts.get(key) as number];
    });
    kinds = new Map(refined);
    if (firsts.size === count) return new Map(refined.map(([each, first]) => [each, components[first] as Component]));
    count = firsts.size;
  }
}

export function sortKeys<Value>(object: Record<string, Value>): Record<string, Value> {
  return Object.fromEntries(Object.entries(object).sort(([a], [b]) => (a < b ? -1 : 1)));
}
