import { isRecord } from '../../util/record.js';
import { itemsOf } from '../document/operations.js';
import type { SpecNode } from '../document/spec-node.js';
import { keywordIn, propertiesOf } from '../schema/layers.js';
import type { Comparison, Flow } from './difference.js';
import { dependenciesOf, fieldSchemas, itemSchemas, staysBehind } from './members.js';
import { canonical, choicesIn, covers, effectiveLayers, typeOf, typesAt } from './shapes.js';
import { hasFormat, matches } from './text.js';

/**
 * Whether schemas allow a value. It reads them where they stand, since compiling every pair that a comparison meets
 * would take longer than the comparison. `around` are the layers that these are a branch or a condition of.
 */
export function allows(
  schemas: readonly SpecNode[],
  value: unknown,
  flow: Flow | undefined,
  around: readonly SpecNode[] = [],
): boolean {
  // Leaving out what is being checked already ends the cycle from a subtype, through its parent's `oneOf`, to itself.
  const layers = effectiveLayers(schemas).filter((layer) => !isRecord(layer.value) || !hasLayer(around, layer));
  const all = [...around, ...layers];
  const fits = (schema: SpecNode) => allows([schema], value, flow, all);
  const keepsOwn = (layer: SpecNode) => layer.value !== false && layer.children().every((key) => keeps(key, value));
  if (!layers.every(keepsOwn) || !layers.every((layer) => keepsCombinators(layer, fits))) return false;
  if (!Array.isArray(value) && !isRecord(value)) return true;

  const evaluating = layers.some(hasUnevaluated) ? withMatchedBranches(layers, value, fits) : layers;
  if (Array.isArray(value)) {
    const counts = (contains: SpecNode) => {
      const count = value.filter((item) => allows([contains], item, flow)).length;
      const { least, most } = containsRange(contains);
      return count >= least && count <= most;
    };
    return (
      value.every((item, index) => allows(itemSchemas(evaluating, index), item, flow)) &&
      keywordIn(layers, 'contains').every(counts)
    );
  }
  const has = (entry: SpecNode) => Object.hasOwn(value, String(entry.value));
  const isExcused = (entry: SpecNode) => staysBehind(propertiesOf(all).get(String(entry.value)) ?? [], flow);
  const required = keywordIn(layers, 'required').flatMap(itemsOf);
  const dependencies = dependenciesOf(layers).filter(({ key }) => Object.hasOwn(value, key));
  const names = keywordIn(layers, 'propertyNames');
  return (
    required.every((entry) => has(entry) || isExcused(entry)) &&
    dependencies.every((entry) => (Array.isArray(entry.value) ? itemsOf(entry).every(has) : fits(entry))) &&
    Object.entries(value).every(
      ([name, field]) => allows(names, name, flow) && allows(fieldSchemas(evaluating, { name }), field, flow),
    )
  );
}

const hasLayer = (layers: readonly SpecNode[], { value }: SpecNode) => layers.some((layer) => layer.value === value);

const hasUnevaluated = ({ value }: SpecNode) =>
  isRecord(value) && ('unevaluatedProperties' in value || 'unevaluatedItems' in value);

/** The `unevaluated` keywords see what the matching branches and conditions declare. */
function withMatchedBranches(layers: SpecNode[], value: object, fits: (schema: SpecNode) => boolean): SpecNode[] {
  const found = [...layers];
  for (const layer of found) {
    const condition = keywordIn([layer], 'if').flatMap((test) =>
      fits(test) ? [test, layer.get('then')] : [layer.get('else')],
    );
    const dependent = dependenciesOf([layer]).filter(
      (entry) => isRecord(entry.value) && Object.hasOwn(value, entry.key),
    );
    const matched = effectiveLayers([...choicesIn([layer]).flatMap(itemsOf).filter(fits), ...condition, ...dependent]);
    found.push(...matched.filter((each) => !hasLayer(found, each)));
  }
  return found;
}

function keepsCombinators(layer: SpecNode, fits: (schema: SpecNode) => boolean): boolean {
  const keepsChoice = (list: SpecNode) =>
    list.key === 'anyOf' || layer.get('discriminator').exists
      ? itemsOf(list).some(fits)
      : itemsOf(list).filter(fits).length === 1;
  return (
    choicesIn([layer]).every(keepsChoice) &&
    !keywordIn([layer], 'not').some(fits) &&
    keywordIn([layer], 'if').every((test) => fits(layer.get(fits(test) ? 'then' : 'else')))
  );
}

/** How many items must match a `contains`. */
export const containsRange = ({ parent }: SpecNode) => ({
  least: Number(parent?.get('minContains').value ?? 1),
  most: Number(parent?.get('maxContains').value ?? Number.POSITIVE_INFINITY),
});

export const isMultiple = (value: number, step: number): boolean =>
  Math.abs(value / step - Math.round(value / step)) < 1e-9;

const listsAsSets = new WeakMap<unknown[], Set<string>>();

/** Whether a value keeps one keyword that holds no schema. Any other keyword is kept. */
export function keeps(keyword: SpecNode, value: unknown): boolean {
  const { key, value: setting } = keyword;
  if (key === 'type') return typesAt(keyword).some((type) => covers(type, typeOf(value)));
  if (key === 'const') return canonical(setting) === canonical(value);
  if (key === 'format') return hasFormat(String(setting), value);
  if (key === 'pattern') return typeof value !== 'string' || matches(String(setting), value);
  if (key === 'enum' && Array.isArray(setting)) {
    const listed = listsAsSets.get(setting) ?? new Set(setting.map(canonical));
    listsAsSets.set(setting, listed);
    return listed.has(canonical(value));
  }
  if (key === 'uniqueItems' && setting === true && Array.isArray(value)) {
    return new Set(value.map(canonical)).size === value.length;
  }
  if (typeof setting !== 'number') return true;
  if (key === 'multipleOf') return typeof value !== 'number' || isMultiple(value, setting);
  const size = sizeOf(value, key);
  if (size === undefined) return true;
  return size === setting ? !isExclusive(keyword) : size > setting === /^(min|exclusiveMin)/.test(key);
}

/** In 3.0, a flag beside the bound says so. */
export const isExclusive = ({ key, parent }: SpecNode): boolean =>
  key.startsWith('exclusive') || (key.endsWith('imum') && parent?.get(`exclusiveM${key.slice(1)}`).value === true);

/** What a bound measures, if it applies to this value. */
function sizeOf(value: unknown, bound: string): number | undefined {
  if (typeof value === 'number') return /^(m|exclusiveM)(in|ax)imum$/.test(bound) ? value : undefined;
  if (typeof value === 'string') return /^m(in|ax)Length$/.test(bound) ? [...value].length : undefined;
  if (Array.isArray(value)) return /^m(in|ax)Items$/.test(bound) ? value.length : undefined;
  return isRecord(value) && /^m(in|ax)Properties$/.test(bound) ? Object.keys(value).length : undefined;
}

/** Whether the receiver takes a value. It may read one that came as text as any type that looks the same. */
export function isReceived({ receiver, flow, isText }: Comparison, value: unknown): boolean {
  return (isText ? readingsOf(value) : [value]).some((reading) => allows(receiver, reading, flow));
}

function readingsOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return [value, value.map(String), value.map(parsed)];
  if (isRecord(value)) return [value];
  const scalars = [value, String(value), parsed(value)];
  return [...scalars, ...scalars.map((scalar) => [scalar])];
}

const parsed = (value: unknown) =>
  typeof value === 'string' && /^(true|false|-?(0|[1-9]\d*)(\.\d+)?)$/.test(value) ? JSON.parse(value) : value;
