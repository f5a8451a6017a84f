import { parsePointer } from '../../util/pointer.js';
import { isContainer, isRecord, type JsonObject } from '../../util/record.js';
import { isStandardSchema, type Schema } from './schema.js';
import { isZod3, outlineOf } from './standard-outline.js';

/** How one parameter or form field is written: OpenAPI's Encoding Object, kept by name under `x-encoding`. */
export interface Encoding {
  style?: string;
  explode?: boolean;
  /** The media type of a parameter's `content`, or those that a part may have. */
  contentType?: string;
  allowEmptyValue?: boolean;
  /** Only for the generated spec. They are checked by `x-part-headers`. */
  headers?: object;
}

type ValueType = 'string' | 'number' | 'boolean' | 'array' | 'object' | 'bigint' | 'Date' | 'Uint8Array';

/** What the shapes within one schema share. */
interface Family {
  root: unknown;
  ids: Map<unknown, number>;
  shapes: Map<string, Shape>;
}

/** Ends the search through a schema that makes a new one at each level. */
const MAX_SEARCHED = 10_000;

/** Bits for the numeric types that a schema names. */
const WHOLE = 1;
const FRACTIONAL = 2;

const either = (all: number[]) => all.reduce((bits, each) => bits | each, 0);

const shapes = new WeakMap<object, Shape>();

/** ArkType's schemas are functions. */
const expand = (node: unknown) =>
  (isContainer(node) || typeof node === 'function') && isStandardSchema(node) ? outlineOf(node) : node;

/** Which types a schema allows where: enough to turn what was sent into values, and no verdict on them. */
export class Shape {
  /** The schema and what it takes in by `$ref`, `allOf`, `anyOf`, `oneOf`, `then` and `else`, each with its numeric types. */
  readonly #nodes = new Map<JsonObject, number>();
  readonly #schemas: unknown[];
  readonly #family: Family;
  readonly #types = new Set<unknown>();
  readonly #keywords = new Map<string, unknown[]>();
  readonly #children = new Map<string | number, Shape>();
  readonly #names: Set<string>;
  /** The values of `enum` and `const`. */
  readonly #listed = new Set<unknown>();
  readonly #tupleLength: number;
  #hasNativeValues: boolean | undefined;
  #leaves: object[] | undefined;
  readonly propertyNames: readonly string[];
  readonly isFile: boolean;
  readonly isInteger: boolean;
  /** Also true where one of the schemas for this place asks for an integer, and another for any number. */
  readonly mayBeInteger: boolean;
  /** What stands between an array's items within one parameter, where the schema says so with `x-separator`. */
  readonly separator: string | undefined;

  static of(schema: Schema): Shape {
    const key = typeof schema === 'boolean' ? Shape : schema;
    let shape = shapes.get(key);
    if (!shape) {
      // Zod 3 is given values as they were sent, so its outline is read only on request, by `within`.
      const read = isZod3(key) || schema;
      shape = new Shape([read], { root: expand(read), ids: new Map(), shapes: new Map() });
      shapes.set(key, shape);
    }
    return shape;
  }

  private constructor(schemas: unknown[], family: Family, skipped: unknown[] = []) {
    this.#family = family;
    this.#schemas = schemas;
    const numbers = schemas.map((schema) => this.#gather(schema, skipped));
    this.isInteger = either(numbers) === WHOLE;
    this.mayBeInteger = numbers.includes(WHOLE);
    const declared = this.all('properties').flatMap((properties) => Object.keys(properties ?? {}));
    const required = this.all('required').flat();
    this.#names = new Set([...declared, ...required.filter((name) => typeof name === 'string')]);
    this.propertyNames = [...this.#names];
    if (this.#names.size > 0) this.#types.add('object');
    const tuples = [...this.all('prefixItems'), ...this.all('items')].filter(Array.isArray);
    this.#tupleLength = Math.max(0, ...tuples.map(({ length }) => length));
    this.isFile = this.all('format').includes('binary') || this.#types.has('Uint8Array');
    this.separator = this.all('x-separator').find((separator) => typeof separator === 'string');
  }

  allows(type: ValueType): boolean {
    return this.#types.has(type) || (type === 'number' && this.#types.has('integer'));
  }

  /** True if `text` may stand as it is, for a string or as one of listed values. */
  allowsText(text: string): boolean {
    return this.#types.has('string') || this.#listed.has(text);
  }

  get isUntyped(): boolean {
    return this.#types.size === 0 && this.#listed.size === 0;
  }

  get isOnlyText(): boolean {
    return this.#types.size === 1 && this.#types.has('string');
  }

  /** True if the whole schema asks somewhere for a date, a bigint or a file, which JSON has no way to write. */
  get hasNativeValues(): boolean {
    this.#hasNativeValues ??= holdsNativeType(this.#family.root);
    return this.#hasNativeValues;
  }

  encodingOf(name: string): Encoding | undefined {
    return ownEntry(this.all('x-encoding')[0], name) as Encoding | undefined;
  }

  /** An item at any position. */
  get item(): Shape {
    return this.#child(-1, () => [...this.all('items'), ...this.all('prefixItems')].flat());
  }

  itemAt(index: number): Shape {
    if (this.#tupleLength === 0) return this.item;
    const position = Math.min(index, this.#tupleLength);
    return this.#child(position, () =>
      [...this.#nodes.keys()].map(
        ({ prefixItems, items }) => [prefixItems, items].find(Array.isArray)?.[position] ?? items,
      ),
    );
  }

  declares(name: string): boolean {
    return this.#names.has(name);
  }

  requires(name: string): boolean {
    return this.all('required').flat().includes(name) && this.property(name).all('default').length === 0;
  }

  property(name: string): Shape {
    const mapped = () => {
      const patterns = this.all('patternProperties').flatMap((each) => Object.entries(each as JsonObject));
      const matching = patterns.filter(([pattern]) => toRegExp(pattern).test(name)).map(([, schema]) => schema);
      return matching.length > 0 ? matching : this.all('additionalProperties');
    };
    // Undeclared names come from clients, so nothing is kept under them.
    if (!this.#names.has(name)) return this.#shapeOf(mapped());
    return this.#child(name, () => {
      const schemas = this.all('properties').flatMap((properties) => ownEntry(properties, name) ?? []);
      return schemas.length > 0 ? schemas : mapped();
    });
  }

  /** A subschema, whose references lead where this schema's do. */
  within(subschema: object): Shape {
    return this.#shapeOf([subschema]);
  }

  /** Without the other branches of a union, if the object's tags and required fields leave only one. */
  narrowedTo(value: JsonObject): Shape {
    this.#leaves ??= this.#branches.filter((branch) => this.within(branch).#branches.length === 0);
    const others = this.#leaves.filter((branch) => !this.within(branch).#mayHold(value));
    return others.length === this.#leaves.length - 1 ? this.#shapeOf(this.#schemas, others) : this;
  }

  get #branches(): object[] {
    return [...this.all('anyOf'), ...this.all('oneOf')].flat() as object[];
  }

  #mayHold(value: JsonObject): boolean {
    const mayLack = (name: string) => !this.requires(name) || this.property(name).all('writeOnly').includes(true);
    const fits = (name: string) =>
      Object.hasOwn(value, name) ? this.property(name).#mayBe(value[name]) : mayLack(name);
    return (this.isUntyped || this.allows('object')) && this.propertyNames.every(fits);
  }

  #mayBe(value: unknown): boolean {
    if (this.#listed.size === 0 || this.#listed.has(value) || isContainer(value)) return true;
    return [...this.#nodes.keys()].some((node) => node.type && !node.enum && !('const' in node));
  }

  /** Each value that the keyword has here. */
  all(keyword: string): unknown[] {
    let values = this.#keywords.get(keyword);
    if (!values) {
      values = [...this.#nodes.keys()].map((node) => node[keyword]).filter((value) => value !== undefined);
      this.#keywords.set(keyword, values);
    }
    return values;
  }

  #child(key: string | number, schemas: () => unknown[]): Shape {
    const shape = this.#children.get(key) ?? this.#shapeOf(schemas());
    this.#children.set(key, shape);
    return shape;
  }

  /** The same schemas have one shape, so that a recursive schema does not grow with the values that it meets. */
  #shapeOf(schemas: unknown[], skipped: unknown[] = []): Shape {
    const { ids, shapes } = this.#family;
    const idOf = (schema: unknown) => ids.get(schema) ?? ids.set(schema, ids.size).get(schema);
    const key = `${schemas.map(idOf)} ${skipped.map(idOf)}`;
    const shape = shapes.get(key) ?? new Shape(schemas, this.#family, skipped);
    shapes.set(key, shape);
    return shape;
  }

  /** Returns the numeric types that the schema allows. */
  #gather(schema: unknown, skipped: unknown[]): number {
    const node = expand(schema);
    if (!isRecord(node) || this.#nodes.has(node)) return this.#nodes.get(node as JsonObject) ?? 0;
    this.#nodes.set(node, 0);
    const listed = 'const' in node ? [node.const] : Array.isArray(node.enum) ? node.enum : undefined;
    for (const value of listed ?? []) this.#listed.add(value);
    // A listed string is no licence for other text.
    const types = listed?.map((value) => typeof value).filter((type) => /number|boolean|bigint/.test(type));
    const own = (types ?? [node.type ?? []].flat()).map((written) => {
      const type = written === 'number' && node.format === 'int64' ? 'integer' : written;
      this.#types.add(type);
      return type === 'integer' ? WHOLE : type === 'number' ? FRACTIONAL : 0;
    });
    const gather = (each: unknown) => this.#gather(each, skipped);
    const union = (branches: unknown) =>
      either([branches].flat().map((each) => (skipped.includes(each) ? 0 : gather(each))));
    const target = typeof node.$ref === 'string' && resolve(node.$ref, this.#family.root);
    const all = [either(own), ...[target, node.allOf].flat().map(gather), union(node.anyOf), union(node.oneOf)];
    const numbers = either([...all, gather(node.then), gather(node.else)]);
    // These all hold at once, so one that asks for an integer decides.
    this.#nodes.set(node, all.includes(WHOLE) ? WHOLE : numbers);
    return this.#nodes.get(node) as number;
  }
}

const ownEntry = (map: unknown, name: string) => (isRecord(map) && Object.hasOwn(map, name) ? map[name] : undefined);

const toRegExp = (pattern: string) => new RegExp(pattern, pattern.includes('\\p{') ? 'u' : '');

function resolve(reference: string, root: unknown): unknown {
  if (/^#[^/]/.test(reference)) return search(root, (node) => `#${node.$anchor}` === reference);
  const keys = parsePointer(decodeURIComponent(reference));
  if (reference.startsWith('#')) return keys.reduce((node, key) => (node as JsonObject | undefined)?.[key], root);
  // TypeBox refers to a schema by its `$id`.
  return search(root, (node) => node.$id === reference);
}

function holdsNativeType(root: unknown): boolean {
  const isNative = ({ type, format }: JsonObject) =>
    type === 'Date' || type === 'bigint' || type === 'Uint8Array' || format === 'binary';
  return search(root, isNative) !== undefined;
}

/** Gives an empty schema if it has to give up. */
function search(root: unknown, isWanted: (node: JsonObject) => boolean): JsonObject | undefined {
  const nodes = new Set([root]);
  let outlined = 0;
  for (const node of nodes) {
    if (!isContainer(node)) continue;
    if (isWanted(node)) return node;
    for (const child of Object.values(node).filter(isContainer)) {
      if (isStandardSchema(child) && ++outlined > MAX_SEARCHED) return {};
      nodes.add(expand(child));
    }
  }
  return undefined;
}
