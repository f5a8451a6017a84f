import RandExp from 'randexp';
import { type JsonObject, setEntry } from '../../../util/record.js';
import { itemsOf } from '../../document/operations.js';
import type { SpecNode } from '../../document/spec-node.js';
import { keywordIn, propertiesOf } from '../../schema/layers.js';
import { allows, containsRange } from '../allows.js';
import type { Flow, Step } from '../difference.js';
import { boundOf, NUMBER_FORMATS, stepOf } from '../limits.js';
import {
  canonical,
  dependenciesOf,
  effectiveLayers,
  fieldSchemas,
  fieldsOf,
  isImpossible,
  itemSchemas,
  listedValues,
  namedFields,
  rivalsOf,
  type Shape,
  schemasInPlace,
  schemasOf,
  shapesOf,
} from '../shapes.js';
import { formatName, TEXT_FORMATS, takesAnyText } from '../text.js';

/** No longer text or list is made. */
const LONGEST_TEXT = 100_000;
const LONGEST_LIST = 5000;
const DEEPEST = 12;
const TRIES = 6;

/** A member that a drawn object or array must have. With no value, one is drawn. */
export interface Given {
  step: Step;
  value?: unknown;
}

interface Wish {
  /** The other side's schemas, at whose limits values are tried. */
  guides: SpecNode[];
  /** At 0 a value is as plain as can be. The higher, the more of the possible ones may come. */
  boldness: number;
  depth: number;
  given?: Given | undefined;
}

/** Makes values that a schema allows. It is seeded, so a run gives the same examples every time. */
export class Sampler {
  private seed = 1;

  /** `budget` is how many values, inner ones too, it may make before it gives up. */
  constructor(
    private readonly flow: Flow,
    private budget: number,
  ) {}

  get isSpent(): boolean {
    return this.budget <= 0;
  }

  /** Undefined if none was found. */
  draw(shape: Shape, guides: SpecNode[], boldness: number, given?: Given): unknown {
    return this.ofShape(shape, { guides, boldness, depth: 0, given });
  }

  private random(below: number): number {
    this.seed = (this.seed * 48_271) % 2_147_483_647;
    return this.seed % below;
  }

  private pick<T>(list: readonly T[], boldness: number): T | undefined {
    return list[this.random(Math.max(1, Math.min(list.length, 1 + 2 * boldness)))];
  }

  private ofSchemas(schemas: SpecNode[], wish: Wish): unknown {
    const listed = wish.boldness > 0 ? schemasInPlace(wish.guides).flatMap((guide) => listedValues([guide]) ?? []) : [];
    const named = listed.length > 0 && this.random(2) === 0 ? this.pick(listed, listed.length) : undefined;
    if (named !== undefined && allows(schemas, named, this.flow)) return named;

    const all = shapesOf(schemas, true);
    // Plain values come first, and null ends a cycle.
    const rank = ({ type }: Shape) =>
      ['string', 'integer', 'number', 'boolean', 'object', 'array', 'null'].indexOf(type);
    const shapes = all.sort(
      (a, b) => (wish.depth > 3 ? Number(b.type === 'null') - Number(a.type === 'null') : 0) || rank(a) - rank(b),
    );
    for (let attempt = 0; attempt < Math.min(shapes.length + 1, TRIES); attempt++) {
      const shape = wish.boldness > 0 ? this.pick(shapes, shapes.length) : shapes[attempt];
      const value = shape && this.ofShape(shape, wish);
      if (value !== undefined) return value;
    }
    return undefined;
  }

  private ofShape(shape: Shape, wish: Wish): unknown {
    if (this.budget-- <= 0 || wish.depth > DEEPEST) return undefined;
    const schemas = schemasOf(shape);
    const fits = (value: unknown) => value !== undefined && allows(schemas, value, this.flow);
    const hints = [...schemasInPlace(wish.guides), ...schemasInPlace(shape.layers)];
    if (shape.values || (shape.type !== 'object' && shape.type !== 'array')) {
      const candidates = shape.values ?? this.scalars(shape, hints, wish.boldness);
      const start = this.random(Math.max(1, Math.min(candidates.length, 1 + 2 * wish.boldness)));
      return [...candidates.slice(start), ...candidates.slice(0, start)].find(fits);
    }
    for (let attempt = 0; attempt < (wish.depth < 2 ? TRIES : 2) && !this.isSpent; attempt++) {
      const bolder = { ...wish, boldness: wish.boldness + attempt };
      const value = shape.type === 'object' ? this.object(shape, hints, bolder) : this.array(shape, hints, bolder);
      if (fits(value)) return value;
    }
    return undefined;
  }

  private scalars(shape: Shape, hints: SpecNode[], boldness: number): unknown[] {
    if (shape.type === 'null') return [null];
    if (shape.type === 'boolean') return [true, false];
    const own = shape.type === 'string' ? this.texts(shape, hints, boldness) : this.numbers(shape, hints, boldness);
    const written = ['default', 'example', 'const'].flatMap((keyword) => valuesIn(hints, keyword));
    const listed = ['examples', 'enum'].flatMap((keyword) =>
      valuesIn(hints, keyword).flatMap((list) => [list].flat().slice(0, 20)),
    );
    return [...new Set([...own, ...written, ...listed])];
  }

  private numbers(shape: Shape, hints: SpecNode[], boldness: number): number[] {
    const ranges = valuesIn(hints, 'format').flatMap((format) => Object.values(NUMBER_FORMATS.get(format) ?? {}));
    const edges = numbersIn(hints, 'maximum', 'minimum', 'exclusiveMaximum', 'exclusiveMinimum');
    const step = stepOf(shape);
    const offsets = step === undefined ? [1, -1, 0, 0.5, -0.5, 0.001, -0.001] : [step, -step, 0, 2 * step, -2 * step];
    const near = (edge: number) => offsets.map((offset) => (step ? Math.round(edge / step) * step : edge) + offset);
    const others = [
      ...numbersIn(hints, 'multipleOf'),
      ...(boldness > 0 ? [this.random(10), this.random(10 * boldness)] : []),
    ];
    return [step ?? 1, ...[...edges, 0, ...others, ...ranges].flatMap(near)]
      .map((number) => (Number.isInteger(number) ? number + 0 : Number(number.toPrecision(15))))
      .filter((number) => Math.abs(number) <= Number.MAX_SAFE_INTEGER);
  }

  private texts(shape: Shape, hints: SpecNode[], boldness: number): string[] {
    const samplesOf = (layers: SpecNode[]) => [
      ...valuesIn(layers, 'format').flatMap((format) => TEXT_FORMATS.get(formatName(format))?.samples ?? []),
      ...valuesIn(layers, 'pattern').flatMap((pattern) => this.matching(String(pattern), boldness)),
    ];
    const own = samplesOf(shape.layers);
    const least = Math.min(-boundOf(shape, 'minLength', { flow: this.flow }).limit, LONGEST_TEXT);
    const seeds = own.length > 0 ? own.slice(0, 2) : ['a'.padEnd(least, 'a')];
    const lengths = numbersIn(hints, 'maxLength', 'minLength').flatMap((length) => [length + 1, length - 1, length]);
    const sized = lengths
      .filter((length) => length >= 0 && length <= LONGEST_TEXT)
      .flatMap((length) => seeds.flatMap((seed) => resized(seed, length)));
    const odd = ['b', '0', 'A', '!', ' ', '', boldness > 0 ? this.random(36 ** 3).toString(36) : 'c'];
    return [
      ...seeds,
      ...sized,
      ...own,
      ...odd.map((text) => text.padEnd(least, text)),
      ...samplesOf(hints),
      'a'.repeat(40),
    ];
  }

  /** Some texts that probably match. Lookarounds and Unicode properties are beyond it. */
  private matching(pattern: string, boldness: number): string[] {
    try {
      const maker = new RandExp(pattern);
      maker.randInt = (least, most) => least + this.random(most - least + 1);
      return [2, 8, 8 + 4 * boldness].map((repeats) => Object.assign(maker, { max: repeats }).gen());
    } catch {
      return [];
    }
  }

  private array(shape: Shape, hints: SpecNode[], { guides, boldness, depth, given }: Wish): unknown[] | undefined {
    const contains = keywordIn(shape.layers, 'contains').flatMap((each) =>
      Array<SpecNode>(Math.min(containsRange(each).least, LONGEST_LIST) || 0).fill(each),
    );
    const index = given && 'index' in given.step ? given.step.index : -1;
    const least = Math.max(-boundOf(shape, 'minItems', { flow: this.flow }).limit, index + 1);
    const most = Math.min(boundOf(shape, 'maxItems', { flow: this.flow }).limit, LONGEST_LIST);
    const edges = numbersIn(hints, 'maxItems', 'minItems', 'maxContains').flatMap((size) => [size + 1, size - 1, size]);
    const usual = Math.max(least, Math.min(most, contains.length + index + 1));
    const length = this.pick(
      [usual, ...edges, 1, 2, 3, least].filter((size) => size >= least && size <= most),
      boldness,
    );
    if (length === undefined) return undefined;

    const isUnique = valuesIn(shape.layers, 'uniqueItems').includes(true);
    const repeats = !isUnique && (length > 10 || this.random(3) === 0);
    const innerGuides = (at: number) => [
      ...hints.flatMap((hint) => itemSchemas([hint], at)),
      ...keywordIn(hints, 'contains'),
    ];
    const items: unknown[] = [];
    const seen = new Set<string>();
    for (let at = 0; at < length; at++) {
      const schemas = [...itemSchemas(shape.layers, at), ...(at === index ? [] : contains.splice(0, 1))];
      let item =
        at === index ? given?.value : repeats && at > 0 && allows(schemas, items[0], this.flow) ? items[0] : undefined;
      for (
        let attempt = 0;
        attempt < TRIES && (item === undefined || (at !== index && isUnique && seen.has(canonical(item))));
        attempt++
      ) {
        const wish = {
          guides: guides.length > 0 ? innerGuides(at) : [],
          boldness: (repeats && length > 10 ? 0 : boldness) + attempt * (at + 2),
          depth: depth + 1,
        };
        item = this.ofSchemas(schemas, wish);
      }
      if (item === undefined) return undefined;
      items.push(item);
      if (isUnique) seen.add(canonical(item));
    }
    return items;
  }

  private object(shape: Shape, hints: SpecNode[], { guides, boldness, depth, given }: Wish): JsonObject | undefined {
    const layers = this.withConditions(shape.layers, boldness);
    const required = [...fieldsOf(layers, this.flow)].filter(([, field]) => field.required).map(([name]) => name);
    // One alternative of a `oneOf` is not mixed with the fields of another.
    const own = namedFields(schemasInPlace(layers, rivalsOf(shape).length === 0), this.flow);
    const optional = [...new Set([...own, ...this.forbiddenNames(guides)])];
    const chance = boldness === 0 || depth > 2 ? 0 : 1 + this.random(Math.min(optional.length, boldness) + 1);
    const names = new Set([...required, ...optional.filter(() => this.random(optional.length) < chance - 1)]);
    const givenName =
      given && !('index' in given.step)
        ? (given.step.name ?? this.otherName(layers, hints, names, given.step.pattern))
        : undefined;
    if (givenName !== undefined) names.add(givenName);

    const least = -boundOf(shape, 'minProperties', { flow: this.flow }).limit;
    const sizes = numbersIn(hints, 'maxProperties').map((size) => size + 1);
    const wantsOthers = ['propertyNames', 'additionalProperties', 'unevaluatedProperties', 'patternProperties'].some(
      (keyword) => keywordIn(hints, keyword).length > 0,
    );
    const size = Math.max(least, Math.min(this.pick([0, ...sizes], boldness) ?? 0, LONGEST_LIST));
    for (const name of optional) if (names.size < size) names.add(name);
    const extra = Math.max(size - names.size, Number(wantsOthers && boldness > 0 && this.random(2) === 0));
    for (let count = 0; count < extra; count++) {
      const name = this.otherName(layers, hints, names, undefined, boldness);
      if (!fieldSchemas(layers, { name }).some(isImpossible)) names.add(name);
    }
    for (const name of names) {
      for (const entry of dependenciesOf(layers))
        if (entry.key === name) for (const other of itemsOf(entry)) names.add(String(other.value));
    }

    const object: JsonObject = {};
    for (const name of names) {
      const innerGuides =
        guides.length > 0 || boldness > 0 ? hints.flatMap((hint) => fieldSchemas([hint], { name })) : [];
      const wish = { guides: innerGuides, boldness: this.random(2) === 0 ? boldness : 0, depth: depth + 1 };
      const isGiven = name === givenName && given?.value !== undefined;
      const value = isGiven ? given.value : this.ofSchemas(fieldSchemas(layers, { name }), wish);
      if (value !== undefined) setEntry(object, name, value);
      else if (required.includes(name)) return undefined;
    }
    return object;
  }

  /** The fields that the other side names only in a `not` or a dependency. No new optional field is among them. */
  private forbiddenNames(guides: SpecNode[]): string[] {
    const layers = effectiveLayers(guides);
    const negated = namedFields(schemasInPlace(keywordIn(layers, 'not')), this.flow);
    const declared = propertiesOf(layers);
    return [...negated, ...dependenciesOf(layers).map(({ key }) => key)].filter((name) => !declared.has(name));
  }

  /** Takes one side of each `if` at random, and some of the schemas that depend on a field. */
  private withConditions(layers: SpecNode[], boldness: number): SpecNode[] {
    if (boldness === 0) return layers;
    const sides = keywordIn(layers, 'if').flatMap((test) => {
      const owner = test.parent as SpecNode;
      return this.random(2) === 0 ? [test, owner.get('then')] : [owner.get('else')];
    });
    const dependent = dependenciesOf(layers).filter(({ value }) => !Array.isArray(value) && this.random(2) === 0);
    return effectiveLayers([...layers, ...sides, ...dependent]);
  }

  /** A name that neither side declares. */
  private otherName(layers: SpecNode[], hints: SpecNode[], taken: Set<string>, pattern?: string, boldness = 0): string {
    const patterns = keywordIn(hints, 'patternProperties').flatMap((map) => map.children().map(({ key }) => key));
    const chosen = pattern ?? this.pick([undefined, ...patterns], boldness);
    if (chosen !== undefined && !takesAnyText(chosen)) return this.matching(chosen, boldness)[0] ?? 'other';
    const rules = keywordIn(layers, 'propertyNames');
    const declared = namedFields(hints, undefined);
    const isFree = (name: unknown) => typeof name === 'string' && !taken.has(name) && !declared.has(name);
    const plain = Array.from({ length: taken.size + declared.size + 1 }, (_, at) => `other${at || ''}`).find(
      isFree,
    ) as string;
    if (allows(rules, plain, undefined) && (boldness < 2 || keywordIn(hints, 'propertyNames').length === 0))
      return plain;
    const shape = shapesOf(rules, false).find(({ type }) => type === 'string');
    const drawn = shape && this.draw(shape, keywordIn(hints, 'propertyNames'), boldness + taken.size + 1);
    return isFree(drawn) ? String(drawn) : plain;
  }
}

const valuesIn = (layers: SpecNode[], keyword: string) => keywordIn(layers, keyword).map(({ value }) => value);

const numbersIn = (layers: SpecNode[], ...keywords: string[]) =>
  keywords.flatMap((keyword) => valuesIn(layers, keyword)).filter((value) => typeof value === 'number');

/** A text made longer at either end, or cut short. One of them often keeps the pattern or format that it had. */
const resized = (text: string, length: number) =>
  text.length >= length
    ? [text.slice(0, length)]
    : [text.padEnd(length, text.at(-1) ?? 'a'), text.padStart(length, text[0] ?? 'a')];
