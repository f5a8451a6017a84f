import { type JsonObject, setEntry } from '../../../util/record.js';
import { itemsOf } from '../../document/operations.js';
import type { SpecNode } from '../../document/spec-node.js';
import { isMarked, keywordIn, propertiesOf } from '../../schema/layers.js';
import { allows, containsRange } from '../allows.js';
import type { Flow, Step } from '../difference.js';
import { boundOf } from '../limits.js';
import { dependenciesOf, fieldSchemas, fieldsOf, itemSchemas, namedFields, schemasInPlace } from '../members.js';
import {
  canonical,
  effectiveLayers,
  isImpossible,
  listedValues,
  rivalsOf,
  type Shape,
  schemasOf,
  shapesOf,
} from '../shapes.js';
import { takesAnyText } from '../text.js';
import { Dice, numbersIn, scalarsNear, textsMatching } from './scalars.js';

const LONGEST_LIST = 5000;
const DEEPEST = 12;
const TRIES = 6;

const PLAINEST_FIRST = ['string', 'integer', 'number', 'boolean', 'object', 'array', 'null'];
const OF_OTHER_FIELDS = ['propertyNames', 'additionalProperties', 'unevaluatedProperties', 'patternProperties'];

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

/** Makes values that a schema allows. */
export class Sampler {
  private readonly dice = new Dice();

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

  private ofSchemas(schemas: SpecNode[], wish: Wish): unknown {
    const listed = wish.boldness > 0 ? schemasInPlace(wish.guides).flatMap((guide) => listedValues([guide]) ?? []) : [];
    const named = listed.length > 0 && this.dice.flip() ? this.dice.pick(listed, listed.length) : undefined;
    if (named !== undefined && allows(schemas, named, this.flow)) return named;

    // Far down, null comes first, since it ends a cycle.
    const rank = ({ type }: Shape) => (type === 'null' && wish.depth > 3 ? -1 : PLAINEST_FIRST.indexOf(type));
    const shapes = shapesOf(schemas, true).sort((a, b) => rank(a) - rank(b));
    for (let attempt = 0; attempt < Math.min(shapes.length + 1, TRIES); attempt++) {
      const shape = wish.boldness > 0 ? this.dice.pick(shapes, shapes.length) : shapes[attempt];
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
      const candidates = shape.values ?? scalarsNear(shape, hints, wish.boldness, this.dice);
      const start = this.dice.below(Math.min(candidates.length, 1 + 2 * wish.boldness));
      return [...candidates.slice(start), ...candidates.slice(0, start)].find(fits);
    }
    for (let attempt = 0; attempt < (wish.depth < 2 ? TRIES : 2) && !this.isSpent; attempt++) {
      const bolder = { ...wish, boldness: wish.boldness + attempt };
      const value = shape.type === 'object' ? this.object(shape, hints, bolder) : this.array(shape, hints, bolder);
      if (fits(value)) return value;
    }
    return undefined;
  }

  private array(shape: Shape, hints: SpecNode[], wish: Wish): unknown[] | undefined {
    const { boldness, given } = wish;
    const givenIndex = given && 'index' in given.step ? given.step.index : -1;
    const contained = keywordIn(shape.layers, 'contains').flatMap((contains) =>
      Array.from({ length: Math.min(containsRange(contains).least, LONGEST_LIST) }, () => contains),
    );
    const least = Math.max(-this.limitOf(shape, 'minItems'), givenIndex + 1);
    const most = Math.min(this.limitOf(shape, 'maxItems'), LONGEST_LIST);
    const usual = Math.max(least, Math.min(most, contained.length + givenIndex + 1));
    const edges = numbersIn(hints, 'maxItems', 'minItems', 'maxContains').flatMap((size) => [size + 1, size - 1, size]);
    const lengths = [usual, ...edges, 1, 2, 3, least].filter((size) => size >= least && size <= most);
    const length = this.dice.pick(lengths, boldness);
    if (length === undefined) return undefined;

    const isUnique = isMarked(shape.layers, 'uniqueItems');
    const isLong = length > 10;
    const repeats = !isUnique && (isLong || this.dice.below(3) === 0);
    const taken = new Set<string>();
    const items: unknown[] = [];
    const itemAt = (index: number) => {
      const schemas = [...itemSchemas(shape.layers, index), ...contained.splice(0, 1)];
      const isFresh = (item: unknown) => item !== undefined && !taken.has(canonical(item));
      const cheap = repeats ? items[0] : isLong ? successorOf(items.at(-1), index) : undefined;
      if (isFresh(cheap) && allows(schemas, cheap, this.flow)) return cheap;
      const guides = [...hints.flatMap((hint) => itemSchemas([hint], index)), ...keywordIn(hints, 'contains')];
      for (let attempt = 0; attempt < TRIES; attempt++) {
        const bolder = (isLong ? 0 : boldness) + attempt * (index + 2);
        const item = this.ofSchemas(schemas, { guides, boldness: bolder, depth: wish.depth + 1 });
        if (isFresh(item)) return item;
      }
      return undefined;
    };
    while (items.length < length) {
      const item = items.length === givenIndex ? given?.value : itemAt(items.length);
      if (item === undefined) return undefined;
      items.push(item);
      if (isUnique) taken.add(canonical(item));
    }
    return items;
  }

  private object(shape: Shape, hints: SpecNode[], wish: Wish): JsonObject | undefined {
    const { boldness, depth, given } = wish;
    const layers = this.withConditions(shape.layers, boldness);
    const required = [...fieldsOf(layers, this.flow)].filter(([, field]) => field.required).map(([name]) => name);
    const names = new Set(required);
    const key = given && !('index' in given.step) ? given.step : undefined;
    const givenName = key && (key.name ?? this.otherName(layers, hints, names, 0, key.pattern));
    if (givenName !== undefined) names.add(givenName);
    this.addOptionalNames(names, { ...shape, layers }, hints, wish);

    const object: JsonObject = {};
    for (const name of names) {
      const guides = boldness > 0 ? hints.flatMap((hint) => fieldSchemas([hint], { name })) : [];
      const inner = { guides, boldness: this.dice.flip() ? boldness : 0, depth: depth + 1 };
      const isGiven = name === givenName && given?.value !== undefined;
      const value = isGiven ? given.value : this.ofSchemas(fieldSchemas(layers, { name }), inner);
      if (value !== undefined) setEntry(object, name, value);
      else if (required.includes(name)) return undefined;
    }
    return object;
  }

  /** Adds some fields at random, then as many as a size near a limit takes, then those that they depend on. */
  private addOptionalNames(
    names: Set<string>,
    shape: Shape,
    hints: SpecNode[],
    { guides, boldness, depth }: Wish,
  ): void {
    const { layers } = shape;
    // One alternative of a `oneOf` is not mixed with the fields of another.
    const own = namedFields(schemasInPlace(layers, rivalsOf(shape).length === 0), this.flow);
    const optional = [...new Set([...own, ...this.forbiddenNames(guides)])];
    const wanted = depth > 2 ? 0 : this.dice.below(Math.min(optional.length, boldness) + 1);
    for (const name of optional) if (this.dice.below(optional.length) < wanted) names.add(name);

    const edge = this.dice.pick([0, ...numbersIn(hints, 'maxProperties').map((size) => size + 1)], boldness) ?? 0;
    const size = Math.min(Math.max(edge, -this.limitOf(shape, 'minProperties')), LONGEST_LIST);
    for (const name of optional) if (names.size < size) names.add(name);
    const triesOther =
      boldness > 0 && OF_OTHER_FIELDS.some((keyword) => keywordIn(hints, keyword).length > 0) && this.dice.flip();
    for (let missing = Math.max(size - names.size, Number(triesOther)); missing > 0; missing--) {
      const name = this.otherName(layers, hints, names, boldness);
      if (!fieldSchemas(layers, { name }).some(isImpossible)) names.add(name);
    }

    const dependencies = dependenciesOf(layers);
    for (const name of names) {
      for (const { value } of dependencies.filter(({ key }) => key === name).flatMap(itemsOf)) names.add(String(value));
    }
  }

  private limitOf(shape: Shape, keyword: string): number {
    return boundOf(shape, keyword, { flow: this.flow }).limit;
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
      return this.dice.flip() ? [test, owner.get('then')] : [owner.get('else')];
    });
    const dependent = dependenciesOf(layers).filter(({ value }) => !Array.isArray(value) && this.dice.flip());
    return effectiveLayers([...layers, ...sides, ...dependent]);
  }

  /** A name that neither side declares. */
  private otherName(
    layers: SpecNode[],
    hints: SpecNode[],
    taken: Set<string>,
    boldness: number,
    pattern?: string,
  ): string {
    const patterns = keywordIn(hints, 'patternProperties').flatMap((map) => map.children().map(({ key }) => key));
    const chosen = pattern ?? this.dice.pick([undefined, ...patterns], boldness);
    if (chosen !== undefined && !takesAnyText(chosen)) return textsMatching(chosen, boldness, this.dice)[0] ?? 'other';
    const declared = namedFields(hints, undefined);
    const isFree = (name: unknown) => typeof name === 'string' && !taken.has(name) && !declared.has(name);
    let plain = 'other';
    for (let count = taken.size; !isFree(plain); count++) plain = `other${count}`;

    const [rules, guides] = [keywordIn(layers, 'propertyNames'), keywordIn(hints, 'propertyNames')];
    if (allows(rules, plain, undefined) && (boldness < 2 || guides.length === 0)) return plain;
    const shape = shapesOf(rules, false).find(({ type }) => type === 'string');
    const drawn = shape && this.draw(shape, guides, boldness + taken.size + 1);
    return isFree(drawn) ? String(drawn) : plain;
  }
}

/** A likely next item of a long list in which no two may be alike. */
const successorOf = (last: unknown, index: number) =>
  typeof last === 'number' ? last + 1 : typeof last === 'string' ? `a${index}` : undefined;
