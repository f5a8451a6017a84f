import { parsePointer } from '../../util/pointer.js';
import { isContainer, isRecord, type JsonObject } from '../../util/record.js';
import { jsonSchemaOf, OPAQUE } from './json-schema-of.js';
import { type Content, isContent } from './route-schemas.js';
import { isStandardSchema, type Schema } from './schema.js';
import { refuseSkippedChecks } from './schema-mistakes.js';
import type { ContentPlan, RoutePlan } from './strip-messages.js';
import type { StrippedRoute } from './strip-routes.js';
import { type Choice, type Condition, type Rule, RuleReader, withAllOf } from './strip-rules.js';

const BOUNDS = { number: ['minimum', 'maximum'], string: ['minLength', 'maxLength'], array: ['minItems', 'maxItems'] };

/** The schema being read, and the nearest one around the current place that has an `$id`. */
interface Scope {
  root: unknown;
  resource: unknown;
  /** By schema. Undefined for one that is being read. */
  positions: Map<unknown, number | undefined>;
}

/** Turns the schemas of routes, of any library, into one list of rules. Equal rules are kept once. */
export class StripPlanner {
  readonly rules: Rule[] = [];
  readonly #byText = new Map<string, number>();
  readonly #bySchema = new Map<Schema, number>();
  readonly #byDefinition = new Map<unknown, number | undefined>();

  async plan(route: StrippedRoute): Promise<RoutePlan> {
    const { method, template, schemas = {} } = route;
    // The operations of a spec share the very objects under their `$defs`, which so need to be read only once.
    const sharesDefinitions = route.isImplemented === true;
    const planContent = async (declared: Schema | Content | null | undefined): Promise<ContentPlan> => {
      if (declared === null || declared === undefined) return {};
      const plan: ContentPlan = {};
      for (const [range, schema] of Object.entries(isContent(declared) ? declared.content : { '*/*': declared })) {
        plan[range] = await this.#add(schema, sharesDefinitions);
      }
      return plan;
    };
    try {
      const body = Object.entries(await planContent(schemas.body)).filter(([, rule]) => this.#reachesReadOnly(rule));
      const plan: RoutePlan = { body: Object.fromEntries(body), responses: {} };
      for (const [status, declared] of Object.entries(schemas.responses ?? {})) {
        plan.responses[status] = await planContent(declared);
      }
      return plan;
    } catch (cause) {
      throw new Error(`stripUndeclared cannot tell the fields of ${method} ${template}: ${(cause as Error).message}`, {
        cause,
      });
    }
  }

  async #add(schema: Schema, sharesDefinitions: boolean): Promise<number> {
    let position = this.#bySchema.get(schema);
    if (position !== undefined) return position;
    if (typeof schema === 'object' && !sharesDefinitions && !isStandardSchema(schema)) refuseSkippedChecks(schema);
    const root = sharesDefinitions ? schema : await jsonSchemaOf(schema);
    const start = this.rules.length;
    position = this.#read(root, {
      root,
      resource: root,
      positions: sharesDefinitions ? this.#byDefinition : new Map(),
    });
    // Only now is every rule of a recursive schema complete.
    for (const { forks = [] } of this.rules.slice(start)) for (const fork of forks) this.#findTags(fork);
    this.#bySchema.set(schema, position);
    return position;
  }

  #read(schema: unknown, scope: Scope): number {
    if (!isRecord(schema)) return this.#keep(schema === false ? { type: [] } : {});
    const { positions } = scope;
    if (positions.has(schema)) {
      // A schema that leads back to itself needs its position before its rule is complete.
      positions.set(schema, positions.get(schema) ?? this.rules.push({}) - 1);
      return positions.get(schema) as number;
    }
    positions.set(schema, undefined);
    const rule = this.#ruleOf(schema, typeof schema.$id === 'string' ? { ...scope, resource: schema } : scope);
    const reserved = positions.get(schema);
    if (reserved !== undefined) this.rules[reserved] = rule;
    positions.set(schema, reserved ?? this.#keep(rule));
    return positions.get(schema) as number;
  }

  #keep(rule: Rule): number {
    const [only, ...others] = rule.allOf ?? [];
    if (only !== undefined && others.length === 0 && Object.keys(rule).length === 1) return only;
    const text = JSON.stringify(rule);
    if (!this.#byText.has(text)) this.#byText.set(text, this.rules.push(rule) - 1);
    return this.#byText.get(text) as number;
  }

  #ruleOf(schema: JsonObject, scope: Scope): Rule {
    const one = (subschema: unknown) => (subschema === undefined ? undefined : this.#read(subschema, scope));
    const list = (subschemas: unknown) =>
      Array.isArray(subschemas) ? subschemas.map((each) => this.#read(each, scope)) : undefined;
    const named = (map: unknown) =>
      isRecord(map)
        ? Object.entries(map).map(([name, each]): [string, number] => [name, this.#read(each, scope)])
        : undefined;
    if (isRecord(schema.not) && Object.keys(schema.not).length === 0) return { type: [] };

    const reference = schema.$ref ?? schema.$dynamicRef;
    const allOf = list([
      ...(typeof reference === 'string' ? [resolve(reference, scope)] : []),
      ...[schema.allOf ?? []].flat(),
    ]);
    const others =
      schema.additionalProperties ??
      schema.unevaluatedProperties ??
      (schema.properties ? undefined : schema.propertyNames && true);
    const isOldTuple = Array.isArray(schema.items);
    const bounds = Object.entries(BOUNDS)
      .map(([type, keywords]) => [type, keywords.map((keyword) => schema[keyword] ?? null)] as const)
      .filter(([, limits]) => limits.some((limit) => limit !== null));
    const forks = this.#forksOf(schema, scope);
    const rule = {
      type: schema.type && [schema.type, schema.nullable === true ? 'null' : []].flat(),
      enum: listedIn(schema),
      pattern: schema.pattern,
      bounds: bounds.length > 0 ? Object.fromEntries(bounds) : undefined,
      required: Array.isArray(schema.required) ? schema.required : undefined,
      properties: named(schema.properties),
      patternProperties: named(schema.patternProperties),
      additionalProperties: others === false ? false : one(others),
      propertyNames: restrictsNames(schema.propertyNames) ? one(schema.propertyNames) : undefined,
      prefixItems: list(isOldTuple ? schema.items : schema.prefixItems),
      items: one((isOldTuple ? schema.additionalItems : schema.items) ?? schema.unevaluatedItems),
      allOf: allOf?.length ? allOf : undefined,
      not: one(schema.not),
      forks: forks.length > 0 ? forks : undefined,
      readOnly: schema.readOnly === true || undefined,
      writeOnly: schema.writeOnly === true || undefined,
      isOpaque: schema[OPAQUE],
    };
    return Object.fromEntries(Object.entries(rule).filter(([, value]) => value !== undefined));
  }

  #forksOf(schema: JsonObject, scope: Scope): (Choice | Condition)[] {
    const read = (subschema: unknown) => this.#read(subschema, scope);
    const { propertyName, mapping = {} } = (isRecord(schema.discriminator) ? schema.discriminator : {}) as {
      propertyName?: string;
      mapping?: Record<string, string>;
    };
    // A mapping that leads nowhere only leaves the choice to the branches' own schemas.
    const tags = Object.entries(mapping).flatMap(([tag, reference]): Choice['tags'] => {
      const target = lookUp(/^[\w.-]+$/.test(reference) ? `#/$defs/${reference}` : reference, scope);
      return target === undefined ? [] : [[tag, read(target)]];
    });
    const forks: (Choice | Condition)[] = ['anyOf', 'oneOf'].flatMap((keyword) => {
      const branches = schema[keyword];
      if (!Array.isArray(branches)) return [];
      const named = branches.flatMap((branch): Choice['tags'] =>
        propertyName !== undefined && typeof branch?.$ref === 'string'
          ? [[branch.$ref.replace(/.*\//, ''), read(branch)]]
          : [],
      );
      return {
        branches: branches.map(read),
        isExclusive: keyword === 'oneOf',
        tagField: propertyName,
        tags: [...tags, ...named],
      };
    });
    if (forks.length === 0 && tags.length > 0)
      forks.push({ branches: [], isExclusive: true, tagField: propertyName, tags });

    const listed = listedIn(schema);
    if (Array.isArray(listed) && listed.some(isContainer)) {
      forks.push({ branches: listed.map((value) => read(schemaOfValue(value))), isExclusive: true, tags: [] });
    }
    if (schema.if !== undefined)
      forks.push({ if: read(schema.if), ifTrue: read(schema.then), ifFalse: read(schema.else) });
    for (const [name, dependent] of Object.entries(schema.dependentSchemas ?? {})) {
      forks.push({ if: this.#keep({ required: [name] }), ifTrue: read(dependent) });
    }
    return forks;
  }

  /** Most unions have a field whose value differs in every branch, which spares a value the full comparison. */
  #findTags(fork: Choice | Condition): void {
    if ('if' in fork) return;
    const layersOf = (position: number) => withAllOf(this.rules, [position]).map((each) => this.rules[each] as Rule);
    const fieldsOf = (branch: number) => layersOf(branch).flatMap(({ properties = [] }) => properties);
    const tagsOf = (branch: number, name: string): Choice['tags'] => {
      const lists = fieldsOf(branch)
        .flatMap(([each, rule]) => (each === name ? layersOf(rule) : []))
        .flatMap((rule) => (rule.enum ? [rule.enum] : []));
      return (lists[0] ?? []).filter((tag) => lists.every((list) => list.includes(tag))).map((tag) => [tag, branch]);
    };
    const reader = new RuleReader(this.rules, 'writeOnly');
    const objects = fork.branches.filter((branch) => reader.allows(branch, 'object'));
    if (objects.length < 2) return;
    for (const name of fork.tagField === undefined
      ? fieldsOf(objects[0] as number).map(([each]) => each)
      : [fork.tagField]) {
      const tags = objects.map((branch) => tagsOf(branch, name));
      const areDistinct = new Set(tags.flat().map(([tag]) => tag)).size === tags.flat().length;
      if (!areDistinct || tags.some(({ length }) => length === 0)) continue;
      Object.assign(fork, { tagField: name, tags: [...tags.flat(), ...fork.tags] });
      return;
    }
  }

  #reachesReadOnly(start: number): boolean {
    const positions = new Set([start]);
    for (const position of positions) {
      const { readOnly, properties = [], patternProperties = [], forks = [], ...rule } = this.rules[position] as Rule;
      if (readOnly) return true;
      const next = [
        [...properties, ...patternProperties].map(([, each]) => each),
        forks.flatMap((fork) =>
          'if' in fork ? [fork.ifTrue, fork.ifFalse] : [...fork.branches, ...fork.tags.map(([, each]) => each)],
        ),
        rule.allOf,
        rule.prefixItems,
        rule.items,
        rule.additionalProperties,
      ];
      for (const each of next.flat()) if (typeof each === 'number') positions.add(each);
    }
    return false;
  }
}

const listedIn = (schema: JsonObject) => ('const' in schema ? [schema.const] : schema.enum);

/** Most records say only that their keys are strings, which needs no check. */
const restrictsNames = (names: unknown) => JSON.stringify(names) !== '{"type":"string"}';

/** An object in `enum` or `const` declares the fields that it has. */
function schemaOfValue(value: unknown): JsonObject {
  if (Array.isArray(value))
    return { type: 'array', prefixItems: value.map(schemaOfValue), minItems: value.length, items: false };
  if (!isRecord(value)) return { const: value, type: value === null ? 'null' : typeof value };
  const properties = Object.fromEntries(Object.entries(value).map(([name, each]) => [name, schemaOfValue(each)]));
  return { type: 'object', properties, required: Object.keys(value) };
}

function resolve(reference: string, scope: Scope): unknown {
  const target = lookUp(reference, scope);
  if (target === undefined) throw new Error(`the reference "${reference}" leads nowhere`);
  return target;
}

/** By JSON Pointer, `$id` or `$anchor`. */
function lookUp(reference: string, { root, resource }: Scope): unknown {
  const [address = '', fragment = ''] = reference.split('#');
  const isNamed = ({ $id }: JsonObject) => typeof $id === 'string' && ($id === address || $id.endsWith(`/${address}`));
  for (const base of address === '' ? [resource, root] : [search(root, isNamed)]) {
    const target = /^[^/]/.test(fragment)
      ? search(base, (node) => node.$anchor === fragment || node.$dynamicAnchor === fragment)
      : parsePointer(decodeURIComponent(fragment)).reduce((node, key) => (node as JsonObject | undefined)?.[key], base);
    if (target !== undefined) return target;
  }
  return undefined;
}

function search(root: unknown, isWanted: (node: JsonObject) => boolean): JsonObject | undefined {
  const nodes = new Set([root].filter(isContainer));
  for (const node of nodes) {
    if (isWanted(node)) return node;
    for (const child of Object.values(node)) if (isContainer(child)) nodes.add(child);
  }
  return undefined;
}
