import { parsePointer } from '../../util/pointer.js';
import { isRecord } from '../../util/record.js';
import { isStandardSchema, type Schema } from './schema.js';
import { outlineOf } from './standard-outline.js';

type Node = Record<string, unknown>;

/** Which types a schema allows where: enough to turn text into values, and no verdict on them. */
export class Shape {
  /** The schema, and all that it takes in through `$ref`, `allOf`, `anyOf` and `oneOf`. */
  readonly #nodes = new Set<Node>();
  readonly #root: unknown;
  readonly #types = new Set<unknown>();
  readonly #properties = new Map<string, Shape>();
  #item: Shape | undefined;
  readonly propertyNames: readonly string[];

  static of(schema: Schema): Shape {
    const root = isStandardSchema(schema) ? outlineOf(schema) : schema;
    return new Shape([root], root);
  }

  private constructor(schemas: unknown[], root: unknown) {
    this.#root = root;
    for (const schema of schemas) this.#gather(schema);
    const declared = this.#each('properties').flatMap((properties) => Object.keys(properties ?? {}));
    const required = this.#each('required')
      .flat()
      .filter((name) => typeof name === 'string');
    this.propertyNames = [...new Set([...declared, ...required])];
    if (this.propertyNames.length > 0) this.#types.add('object');
  }

  allows(type: 'number' | 'boolean' | 'array' | 'object'): boolean {
    return this.#types.has(type);
  }

  /** True if `text` may stand as it is, for a string or as one of listed values. */
  allowsText(text: string): boolean {
    return this.#types.has('string') || this.#each('enum').flat().includes(text) || this.#each('const').includes(text);
  }

  get isOnlyText(): boolean {
    return this.#types.size === 1 && this.#types.has('string');
  }

  get isFile(): boolean {
    return this.#each('format').includes('binary');
  }

  /** What stands between an array's items within one parameter, where the schema says so with `x-separator`. */
  get separator(): string | undefined {
    return this.#each('x-separator').find((separator) => typeof separator === 'string');
  }

  get item(): Shape {
    this.#item ??= new Shape([...this.#each('items'), ...this.#each('prefixItems')].flat(), this.#root);
    return this.#item;
  }

  requires(name: string): boolean {
    return this.#each('required').flat().includes(name) && this.property(name).#each('default').length === 0;
  }

  property(name: string): Shape {
    // Undeclared names come from clients, so they share one entry in the cache.
    const isDeclared = this.propertyNames.includes(name);
    const key = isDeclared ? `.${name}` : '';
    let shape = this.#properties.get(key);
    if (!shape) {
      const schemas = isDeclared
        ? this.#each('properties').map((properties) => (properties as Node)[name])
        : this.#each('additionalProperties');
      shape = new Shape(schemas, this.#root);
      this.#properties.set(key, shape);
    }
    return shape;
  }

  #each(keyword: string): unknown[] {
    return [...this.#nodes].map((node) => node[keyword]).filter((value) => value !== undefined);
  }

  #gather(node: unknown): void {
    if (!isRecord(node) || this.#nodes.has(node)) return;
    this.#nodes.add(node);
    const listed = 'const' in node ? [node.const] : Array.isArray(node.enum) ? node.enum : undefined;
    const types = listed?.map((value) => typeof value).filter((type) => type === 'number' || type === 'boolean');
    for (const type of types ?? [node.type].flat()) this.#types.add(type === 'integer' ? 'number' : type);
    if (typeof node.$ref === 'string') this.#gather(resolve(node.$ref, this.#root));
    for (const branch of [node.allOf, node.anyOf, node.oneOf].flat()) this.#gather(branch);
  }
}

function resolve(reference: string, root: unknown): unknown {
  if (!reference.startsWith('#')) return undefined;
  return parsePointer(decodeURIComponent(reference)).reduce((node, key) => (node as Node | undefined)?.[key], root);
}
