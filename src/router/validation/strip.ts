import { isContainer, type JsonObject, setEntry } from '../../util/record.js';
import { kindOf } from '../http/response.js';
import { type Choice, type Condition, hasToJson, type Mark, type Rule, RuleReader, withAllOf } from './strip-rules.js';

type Copier = (value: JsonObject) => JsonObject;

/** All the rules that hold at one place in a value. What follows from them is worked out on first use, and kept. */
class View {
  readonly positions: readonly number[];
  readonly rules: readonly Rule[];
  /** How many of the rules' forks the value has been taken through, and the next one. */
  readonly settled: number;
  readonly fork: Choice | Condition | undefined;
  /** False where the schema says nothing of what is inside, and so allows anything. */
  readonly describesObjects: boolean;
  readonly describesArrays: boolean;
  readonly hasPatterns: boolean;
  readonly tupleLength: number;
  /** True for a tuple that declares nothing after its last item. */
  readonly endsWithTuple: boolean;
  copy: Copier | undefined;
  readonly items: View[] = [];
  /** The fork's branches that allow each kind of value. */
  readonly candidates: { object?: number[]; array?: number[] } = {};
  readonly narrowed = new Map<string | number, View>();

  constructor(positions: readonly number[], all: readonly Rule[], settled: number) {
    const rules = positions.map((each) => all[each] as Rule);
    const has = (...keywords: (keyof Rule)[]) =>
      rules.some((rule) => keywords.some((each) => rule[each] !== undefined));
    const refuses = (type: string) => rules.some((rule) => rule.type?.includes(type) === false);
    const hasFields = has('properties', 'patternProperties', 'additionalProperties', 'isOpaque');
    this.positions = positions;
    this.rules = rules;
    this.settled = settled;
    this.fork = rules.flatMap(({ forks = [] }) => forks)[settled];
    this.describesObjects = hasFields || refuses('object');
    this.describesArrays = has('items', 'prefixItems') || refuses('array') || (hasFields && !has('type'));
    this.hasPatterns = has('patternProperties', 'propertyNames');
    this.tupleLength = Math.max(0, ...rules.map(({ prefixItems = [] }) => prefixItems.length));
    this.endsWithTuple =
      has('prefixItems') && rules.every(({ items }) => items === undefined || all[items]?.type?.length === 0);
  }
}

/** Copies values without the fields that their rules leave out. What it is given is never changed. */
export class Stripper {
  readonly #rules: readonly Rule[];
  readonly #reader: RuleReader;
  readonly #isRequest: boolean;
  readonly #views = new Map<string, View>();

  constructor(rules: readonly Rule[], mark: Mark) {
    this.#rules = rules;
    this.#reader = new RuleReader(rules, mark);
    this.#isRequest = mark === 'readOnly';
  }

  /** Undefined for a rule that allows anything. */
  for(position: number): ((value: unknown) => unknown) | undefined {
    const view = this.#view([position]);
    if (!view.fork && !view.describesObjects && !view.describesArrays) return undefined;
    return (value) => this.#strip(value, view);
  }

  #strip(given: unknown, view: View): unknown {
    if (!(view.describesObjects || view.describesArrays || view.fork)) return given;
    if (!isContainer(given))
      return hasToJson(given) && !this.#isRequest ? this.#strip({ toJSON: () => given.toJSON() }, view) : given;
    const isPlain = given.toJSON === undefined && (given.constructor === Object || Array.isArray(given));
    if (!isPlain && hasNoFields(given)) return given;
    const value = !isPlain && !this.#isRequest && typeof given.toJSON === 'function' ? given.toJSON() : given;
    if (!isContainer(value)) return value;
    if (view.fork) return this.#stripFork(value, view, view.fork);
    if (Array.isArray(value)) return view.describesArrays ? this.#stripItems(value, view) : value;
    if (!view.describesObjects) return value;
    return this.#isRequest ? this.#stripRequestFields(value, view) : this.#stripFields(value, view);
  }

  #stripFields(value: JsonObject, view: View): JsonObject {
    view.copy ??= this.#copierFor(view);
    return view.copy(value);
  }

  /** Written as code, since a loop over names takes twice as long. The names go in as JSON strings. */
  #copierFor(view: View): Copier {
    const fields = [...this.#fieldsOf(view)];
    const cases = fields.map(([name, field], index) => {
      const key = JSON.stringify(name);
      const kept = `typeof member === 'object' || typeof member === 'function' ? strip(member, views[${index}]) : member`;
      const store = name === '__proto__' ? `setEntry(copy, name, ${kept})` : `copy[${key}] = ${kept}`;
      return `case ${key}: ${field ? `member = value[name]; ${store};` : ''} break;`;
    });
    const source = `return (value) => {
      const copy = {};
      let member;
      for (const name in value) {
        if (!Object.prototype.hasOwnProperty.call(value, name)) continue;
        switch (name) { ${cases.join(' ')} default: copyOther(value, name, copy); }
      }
      return copy;
    }`;
    const others = view.rules.map((rule) => rule.additionalProperties).filter((each) => typeof each === 'number');
    const otherField = this.#viewOfField(others, this.#isRequest);
    const copyOther = (value: JsonObject, name: string, copy: JsonObject) => {
      // These names come with the data, so nothing is kept under them.
      const field = view.hasPatterns ? this.#viewOfField(this.#rulesOfField(view, name), this.#isRequest) : otherField;
      if (field) setEntry(copy, name, this.#strip(value[name], field));
    };
    const strip = (member: unknown, field: View) => this.#strip(member, field);
    const views = fields.map(([, field]) => field);
    return new Function('strip', 'views', 'copyOther', 'setEntry', source)(strip, views, copyOther, setEntry);
  }

  /** A Standard Schema may have made an instance of the body, so only what has to change is copied. */
  #stripRequestFields(value: JsonObject, view: View): JsonObject {
    const copy = this.#stripFields(value, view);
    const isSame = Object.keys(value).every((name) => Object.hasOwn(copy, name) && copy[name] === value[name]);
    return isSame ? value : Object.setPrototypeOf(copy, Object.getPrototypeOf(value));
  }

  #stripItems(value: unknown[], view: View): unknown[] {
    const declared = view.endsWithTuple && !this.#isRequest ? value.slice(0, view.tupleLength) : value;
    const copy = declared.map((item, index) =>
      this.#strip(item, this.#itemView(view, Math.min(index, view.tupleLength))),
    );
    return this.#isRequest && copy.every((item, index) => item === value[index]) ? value : copy;
  }

  #stripFork(value: JsonObject, view: View, fork: Choice | Condition): unknown {
    const only = view.candidates.object;
    // As for a nullable object, which is the commonest union by far.
    if (only?.length === 1 && !Array.isArray(value) && (fork as Choice).tags.length === 0) {
      return this.#strip(value, this.#narrow(view, only));
    }
    const through = (each: unknown, ...chosen: (number | undefined)[]) => this.#strip(each, this.#narrow(view, chosen));
    if ('if' in fork) return through(value, this.#reader.fits(value, fork.if) ? fork.ifTrue : fork.ifFalse);

    const tag = fork.tagField === undefined ? undefined : value[fork.tagField];
    const tagged = fork.tags.find(([each]) => each === tag);
    if (tagged || fork.branches.length === 0) return through(value, tagged?.[1]);

    const kind = Array.isArray(value) ? 'array' : 'object';
    view.candidates[kind] ??= fork.branches.filter((branch) => this.#reader.allows(branch, kind));
    const candidates = view.candidates[kind].length > 0 ? view.candidates[kind] : fork.branches;
    const fitting = candidates.length > 1 ? candidates.filter((each) => this.#reader.fits(value, each)) : candidates;
    // The value is not what its schema says, so only what every candidate declares is known to be safe.
    if (fitting.length === 0) return candidates.reduce<unknown>((each, branch) => through(each, branch), value);

    const together = through(value, ...fitting);
    const isClosed = (branch: number) => this.#view([branch]).rules.some((rule) => rule.additionalProperties === false);
    if (fitting.length === 1 || this.#isRequest || !(fork.isExclusive || fitting.some(isClosed))) return together;
    // The fields of two such branches together would fit neither, so the one that keeps the most is taken.
    const versions = fitting.map((branch) => through(together, branch));
    return versions.reduce((best, each) => (sizeOf(each) > sizeOf(best) ? each : best));
  }

  #view(given: readonly number[], settled = 0): View {
    const positions = withAllOf(this.#rules, given);
    const key = `${positions} ${settled}`;
    const view = this.#views.get(key) ?? new View(positions, this.#rules, settled);
    this.#views.set(key, view);
    return view;
  }

  /** The view once its next fork has been settled. */
  #narrow(view: View, chosen: readonly (number | undefined)[]): View {
    const key = chosen.length === 1 ? (chosen[0] ?? -1) : chosen.join();
    let narrowed = view.narrowed.get(key);
    if (!narrowed) {
      narrowed = this.#view([...view.positions, ...chosen.filter((each) => each !== undefined)], view.settled + 1);
      view.narrowed.set(key, narrowed);
    }
    return narrowed;
  }

  /** The declared fields. Null for one that must go. */
  #fieldsOf(view: View): Map<string, View | null> {
    const { rules } = view;
    if (!this.#isRequest && rules.some((rule) => rule.isOpaque) && !rules.some((rule) => rule.properties)) {
      throw new TypeError('stripUndeclared cannot know the fields of an object whose schema is a custom check');
    }
    const names = rules.flatMap(({ properties = [], required = [] }) =>
      properties.map(([name]) => name).concat(required),
    );
    return new Map(names.map((name) => [name, this.#viewOfField(this.#rulesOfField(view, name), true)]));
  }

  #rulesOfField(view: View, name: string): number[] {
    return view.rules.flatMap((rule) => this.#reader.rulesOfField(rule, name));
  }

  #viewOfField(positions: number[], staysWithNoRule: boolean): View | null {
    const stays = positions.length > 0 ? !positions.some((each) => this.#reader.isHidden(each)) : staysWithNoRule;
    return stays ? this.#view(positions) : null;
  }

  #itemView(view: View, index: number): View {
    // A list where an object is declared must not carry that object's secrets out.
    view.items[index] ??= view.rules.some(({ prefixItems, items }) => prefixItems || items !== undefined)
      ? this.#view(view.rules.flatMap(({ prefixItems, items }) => prefixItems?.[index] ?? items ?? []))
      : view;
    return view.items[index];
  }
}

const sizeOf = (value: unknown): number =>
  isContainer(value) ? Object.values(value).reduce<number>((sum, member) => sum + sizeOf(member), 1) : 1;

/** True for dates, bytes and files, and for what the JSON writer will refuse, such as a promise or a Set. */
function hasNoFields(value: JsonObject): boolean {
  if (value.toJSON === Date.prototype.toJSON || ArrayBuffer.isView(value) || typeof value.then === 'function')
    return true;
  return kindOf(value) !== undefined && value.toJSON === undefined && Object.keys(value).length === 0;
}
