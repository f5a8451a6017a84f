import { isContainer, type JsonObject } from '../../util/record.js';

/**
 * What stripping needs of one schema, as JSON. The keywords are JSON Schema's, and each subschema is the position of
 * its rule in a list. `allOf` also holds the target of a `$ref`.
 */
export interface Rule {
  type?: string[];
  enum?: unknown[];
  pattern?: string;
  /** Of a number, or of the length of a string or list. */
  bounds?: Record<string, [least: number | null, most: number | null]>;
  required?: string[];
  properties?: [name: string, rule: number][];
  patternProperties?: [pattern: string, rule: number][];
  additionalProperties?: number | false;
  propertyNames?: number;
  prefixItems?: number[];
  items?: number;
  allOf?: number[];
  not?: number;
  forks?: (Choice | Condition)[];
  readOnly?: true;
  writeOnly?: true;
  /** Only code describes it, so its fields cannot be known. */
  isOpaque?: true;
}

/** `anyOf` or `oneOf`, or a discriminator on a schema that others extend, which has no branches. */
export interface Choice {
  branches: number[];
  isExclusive: boolean;
  /** A field whose value selects a branch. */
  tagField?: string | undefined;
  tags: [tag: unknown, rule: number][];
}

export interface Condition {
  if: number;
  ifTrue?: number | undefined;
  ifFalse?: number | undefined;
}

/** A response loses what is undeclared or `writeOnly`. A request loses only what is `readOnly`. */
export type Mark = 'readOnly' | 'writeOnly';

/** The positions of some rules, and of all that their `allOf` takes in. */
export function withAllOf(rules: readonly Rule[], given: readonly number[]): number[] {
  const positions = new Set(given);
  for (const each of positions) for (const next of rules[each]?.allOf ?? []) positions.add(next);
  return [...positions];
}

/** Answers questions about a list of rules. */
export class RuleReader {
  readonly #rules: readonly Rule[];
  readonly #mark: Mark;
  readonly #patterns = new Map<string, RegExp>();

  constructor(rules: readonly Rule[], mark: Mark) {
    this.#rules = rules;
    this.#mark = mark;
  }

  /** The rules for a field, by one rule of the object that has it. */
  rulesOfField(
    { properties = [], patternProperties = [], additionalProperties, propertyNames }: Rule,
    name: string,
  ): number[] {
    const own = [
      ...properties.filter(([each]) => each === name),
      ...patternProperties.filter(([pattern]) => this.#regExp(pattern).test(name)),
    ];
    if (own.length > 0) return own.map(([, position]) => position);
    const isAllowed = propertyNames === undefined || this.fits(name, propertyNames);
    return typeof additionalProperties === 'number' && isAllowed ? [additionalProperties] : [];
  }

  /** True for a field that may have no value at all, or that has the mark on any of its forms. */
  isHidden(position: number): boolean {
    const positions = new Set([position]);
    for (const each of positions) {
      const { allOf = [], forks = [], items = [], [this.#mark]: isMarked } = this.#rules[each] as Rule;
      if (isMarked) return true;
      const branches = forks.flatMap((fork) => ('if' in fork ? [] : fork.branches));
      for (const next of allOf.concat(branches, items)) positions.add(next);
    }
    return this.#rules[position]?.type?.length === 0;
  }

  /** A quick test, by types alone, of whether a rule could hold for an object or a list. */
  allows(position: number, type: 'object' | 'array', enclosing: readonly number[] = []): boolean {
    const { type: types, enum: listed, allOf = [], forks = [] } = this.#rules[position] as Rule;
    const allows = (other: number) => enclosing.includes(other) || this.allows(other, type, [...enclosing, position]);
    const passes = (fork: Choice | Condition) =>
      'if' in fork || fork.branches.length === 0 || fork.branches.some(allows);
    return (
      types?.includes(type) !== false &&
      listed?.some(isContainer) !== false &&
      allOf.every(allows) &&
      forks.every(passes)
    );
  }

  /** Whether a value is valid, but for `format` and for the fields that stripping would remove. */
  fits(given: unknown, position: number, enclosing: readonly number[] = []): boolean {
    if (enclosing.includes(position)) return true;
    const rule = this.#rules[position] as Rule;
    const value = asSent(given);
    if (!this.#fitsOwnKeywords(value, rule)) return false;
    if (isContainer(value) && !this.#membersFit(value, rule)) return false;

    const holds = (other: number | undefined) =>
      other === undefined || this.fits(value, other, [...enclosing, position]);
    const passes = (fork: Choice | Condition) =>
      'if' in fork
        ? holds(holds(fork.if) ? fork.ifTrue : fork.ifFalse)
        : fork.branches.length === 0 || fork.branches.some(holds);
    const { allOf = [], forks = [], not } = rule;
    return allOf.every(holds) && forks.every(passes) && (not === undefined || !holds(not));
  }

  #fitsOwnKeywords(value: unknown, { type: types, enum: listed, bounds, pattern }: Rule): boolean {
    const type = value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value;
    if (types && !types.includes(type) && !(Number.isInteger(value) && types.includes('integer'))) return false;
    if (listed && !(isContainer(value) ? listed.some(isContainer) : listed.includes(value))) return false;
    const [least, most] = bounds?.[type] ?? [];
    const size = (type === 'number' ? value : (value as unknown[] | null)?.length) as number;
    if (size < (least ?? Number.NaN) || size > (most ?? Number.NaN)) return false;
    return pattern === undefined || typeof value !== 'string' || this.#regExp(pattern).test(value);
  }

  #membersFit(value: JsonObject, rule: Rule): boolean {
    if (Array.isArray(value)) {
      return value.every((item, index) => {
        const position = rule.prefixItems?.[index] ?? rule.items;
        return position === undefined || this.fits(item, position);
      });
    }
    const isThere = (name: string) => Object.hasOwn(value, name) && value[name] !== undefined;
    const mayBeAbsent = (name: string) => this.rulesOfField(rule, name).some((each) => this.isHidden(each));
    const fieldFits = (name: string) =>
      !isThere(name) || this.rulesOfField(rule, name).every((each) => this.fits(value[name], each));
    const { required = [] } = rule;
    return required.every((name) => isThere(name) || mayBeAbsent(name)) && Object.keys(value).every(fieldFits);
  }

  #regExp(pattern: string): RegExp {
    const regExp = this.#patterns.get(pattern) ?? new RegExp(pattern, /\\[pPu]\{/.test(pattern) ? 'u' : '');
    this.#patterns.set(pattern, regExp);
    return regExp;
  }
}

function asSent(value: unknown): unknown {
  if (typeof value === 'bigint') return Number(value);
  return hasToJson(value) ? value.toJSON() : value;
}

/** `JSON.stringify` calls a function's too. */
export const hasToJson = (value: unknown): value is { toJSON(): unknown } =>
  (isContainer(value) || typeof value === 'function') && typeof (value as JsonObject).toJSON === 'function';
