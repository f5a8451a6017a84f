import { bestRange, isJsonType, isTextType, mediaTypeOf } from '../../util/media-type.js';
import { isContainer, type JsonObject, setEntry } from '../../util/record.js';
import type { Fields } from '../http/fields.js';
import { parseJson } from '../http/json.js';
import type { Part } from '../http/multipart.js';
import { pathTo, type Reading } from './coerce.js';
import type { Encoding, Shape } from './shape.js';

export type Place = 'path' | 'query' | 'header' | 'cookie' | 'form';

type Value = string | Part;

/** All that was sent for one value: under its own name, and under names such as `name[member]`. */
interface Sent {
  values: readonly Value[];
  members?: Map<string, Sent>;
}

const BRACKETED = /^([^[]+)\[((?:[^[\]]*\]\[)*[^[\]]*)\]$/;
const SEPARATORS: Readonly<Record<string, string>> = { spaceDelimited: ' ', pipeDelimited: '|' };
const NO_ENCODING: Encoding = {};

const isStructured = (shape: Shape) => shape.allows('object') || shape.allows('array');

/** Turns the named texts and parts of one place in a request into the values that its schema declares. */
export class FieldReader {
  readonly #place: Place;
  readonly #reading: Reading;
  readonly #maxDepth: number;
  /** Set for a form of `schemasFrom`, where a field that may be text is not read as JSON. */
  #keepsText = false;

  constructor(place: Place, reading: Reading, maxDepth: number) {
    this.#place = place;
    this.#reading = reading;
    this.#maxDepth = maxDepth;
  }

  read(fields: Fields<Value>, shape: Shape): JsonObject {
    const all: Sent = { values: [] };
    this.#keepsText = this.#place === 'form' && shape.all('x-as-sent').length > 0;
    const spread = shape.propertyNames.filter((name) => this.#isSpread(shape, name));
    for (const [name, values] of fields) {
      const keys = this.#keysOf(name, shape, spread);
      if (keys.length > this.#maxDepth + 1) this.#reading.refuse(keys[0] as string, 'is nested too deep');
      // Gateways and browsers add headers and cookies of their own, which a closed schema must not be shown.
      else if (this.#place !== 'cookie' || shape.declares(keys[0] as string)) add(all, keys, values);
    }
    const read: JsonObject = {};
    // An exploded object with no members is written as nothing at all.
    for (const name of spread) if (shape.encodingOf(name) && shape.requires(name)) setEntry(read, name, {});
    for (const [name, sent] of all.members ?? []) {
      const isKnown = this.#place !== 'form' || shape.declares(name);
      const value = this.#value(sent, shape.property(name), name, shape.encodingOf(name) ?? NO_ENCODING, isKnown);
      if (value !== undefined) setEntry(read, name, value);
    }
    return read;
  }

  /** True for an object whose members are sent under their own names, as `size=2` for `page.size`. */
  #isSpread(shape: Shape, name: string): boolean {
    const { style, explode } = shape.encodingOf(name) ?? { explode: this.#place === 'cookie' };
    const hasNames = this.#place !== 'path' && this.#place !== 'header';
    return hasNames && explode === true && style !== 'deepObject' && shape.property(name).allows('object');
  }

  /** Where a name's values belong: `by[price][max]` gives by, price and max. */
  #keysOf(name: string, shape: Shape, spread: string[]): string[] {
    const isOwn = shape.declares(name) && !spread.includes(name);
    if (isOwn || (!shape.declares(name) && shape.encodingOf(name))) return [name];
    const [, root = name, inside] = (name.endsWith(']') && BRACKETED.exec(name)) || [];
    const keys = [root, ...(inside?.split('][') ?? [])];
    for (const owner of spread) {
      const object = shape.property(owner);
      if (object.declares(name)) return [owner, name];
      if (object.declares(root) && isStructured(object.property(root))) return [owner, ...keys];
    }
    if (shape.declares(name)) return [name];
    if (inside !== undefined && (isStructured(shape.property(root)) || shape.encodingOf(root)?.style)) return keys;
    const map = spread.find((owner) => isMap(shape.property(owner)));
    return map === undefined ? [name] : [map, name];
  }

  /** `takesLast` is false where nothing says that a repeated name is not a list. */
  #value(sent: Sent, shape: Shape, path: string, encoding = NO_ENCODING, takesLast = !shape.isUntyped): unknown {
    if (sent.members) return this.#members(sent, shape, path, encoding);
    const { style, contentType } = encoding;
    const values = sent.values.filter((value) => !this.#isBlank(value, shape, encoding));
    const last = values.at(-1);
    if (last === undefined) return undefined;
    if (contentType && this.#place !== 'form') return this.#single(last, shape, path, encoding);
    if (style === 'label' || style === 'matrix') return this.#prefixed(last as string, shape, path, encoding);

    const separator = this.#separatorOf(shape, encoding);
    const loneText = () => (values.length === 1 && !shape.item.isFile ? textOf(last) : undefined);
    if (shape.allows('array') && !this.#isScalar(loneText(), shape, path)) {
      if (this.#isJsonList(values, shape, encoding)) return this.#json(last, shape, path, encoding);
      const split = (value: Value) => splitText(value, separator, shape.item);
      return this.#items(values.flatMap(split).map(alone), shape, path, encoding);
    }
    if (values.length > 1 && !takesLast) return values.map((value) => this.#single(value, shape, path, encoding));
    const pairs = separator && shape.allows('object') ? textOf(last) : undefined;
    if (pairs === undefined || pairs.startsWith('{') || this.#isScalar(pairs, shape, path, separator)) {
      return this.#single(last, shape, path, encoding);
    }
    return this.#pairs(pairs ? pairs.split(separator as string) : [], shape, path, encoding);
  }

  #separatorOf(shape: Shape, { style, explode }: Encoding): string | undefined {
    if (shape.separator) return shape.separator;
    if (this.#place === 'path' || this.#place === 'header') return ',';
    return style && !explode && style !== 'deepObject' ? (SEPARATORS[style] ?? ',') : undefined;
  }

  /** Where the schema allows both one value and many. Text that may stand as it is does so at first. */
  #isScalar(text: string | undefined, shape: Shape, path: string, separator?: string): boolean {
    if (text === undefined) return false;
    if (shape.allowsText(text)) return this.#reading.takesFirstChoice(path);
    if (!shape.allows('number') && !shape.allows('boolean')) return false;
    return separator ? !text.includes(separator) && !text.includes('=') : !this.#reading.takesFirstChoice(path);
  }

  /** HTML sends an input that was left blank as empty text. */
  #isBlank(value: Value, shape: Shape, { allowEmptyValue }: Encoding): boolean {
    if (this.#place !== 'form' && !allowEmptyValue) return false;
    if (shape.allowsText('') || shape.isFile || (typeof value === 'string' ? value : value.bytes).length > 0)
      return false;
    return allowEmptyValue || (['number', 'boolean', 'bigint', 'Date'] as const).some((type) => shape.allows(type));
  }

  /** `[1,2]` is a whole list, unless an item may be that text. */
  #isJsonList([value, another]: Value[], shape: Shape, encoding: Encoding): boolean {
    if (value === undefined || another !== undefined || shape.item.isFile) return false;
    if (typeof value !== 'string' && this.#staysFile(value, shape.item, encoding)) return false;
    const text = typeof value === 'string' ? value : value.text();
    return /^\s*\[/.test(text) && (saysJson(value, encoding) || !(shape.item.allowsText(text) || shape.item.isUntyped));
  }

  #members({ values, members = new Map() }: Sent, shape: Shape, path: string, encoding: Encoding): unknown {
    const entries: [string, Sent][] = [...members];
    const isList = (shape.allows('array') || members.has('')) && entries.every(([key]) => /^\d*$/.test(key));
    if (!isList) {
      if (values.length > 0) return this.#reading.refuse(path, 'is sent both as a whole and by its members');
      const object: JsonObject = {};
      for (const [key, member] of entries) {
        const inner = shape.property(key);
        const takesLast = !inner.isUntyped || shape.declares(key);
        const value = this.#value(member, inner, pathTo(path, key), NO_ENCODING, takesLast);
        if (value !== undefined) setEntry(object, key, value);
      }
      return object;
    }
    if (members.get('')?.members) return this.#reading.refuse(path, 'must number its items, as in name[0][member]');
    const numbered = entries
      .sort(([one], [other]) => Number(one || Infinity) - Number(other || Infinity))
      .flatMap(([key, item]) => (item.members || (key && shape.item.allows('array')) ? item : item.values.map(alone)));
    const separator = this.#separatorOf(shape, encoding);
    const plain = values.flatMap((value) => splitText(value, separator, shape.item)).map(alone);
    return this.#items([...plain, ...numbered], shape, path, encoding);
  }

  #items(items: Sent[], shape: Shape, path: string, { contentType, headers }: Encoding): unknown[] {
    const encoding = { contentType, headers } as Encoding;
    const read = items.map((item, index) => this.#value(item, shape.itemAt(index), pathTo(path, index), encoding));
    // To leave out a blank item would move those after it.
    return read.map((item) => (item === undefined ? '' : item));
  }

  /** `R,100,G,200` or, exploded, `R=100,G=200`. */
  #pairs(texts: string[], shape: Shape, path: string, { explode }: Encoding): unknown {
    const object: Sent = { values: [], members: new Map() };
    for (let at = 0; at < texts.length; at++) {
      const [key = '', value] = explode ? splitPair(texts[at] as string) : [texts[at], texts[++at]];
      if (value === undefined) return this.#reading.refuse(path, 'must be a list of names and values');
      add(object, [key.trim()], [value]);
    }
    return this.#members(object, shape, path, NO_ENCODING);
  }

  /** The `label` and `matrix` styles of a path: `.blue.black` and `;color=blue;color=black`. */
  #prefixed(text: string, shape: Shape, path: string, { style, explode = false }: Encoding): unknown {
    const mark = style === 'label' ? '.' : ';';
    const invalid = () => this.#reading.refuse(path, `must be in the ${style} style`);
    if (!text.startsWith(mark)) return invalid();
    let texts = [text.slice(1)];
    // Before 3.0.4 and 3.1.1, OpenAPI's table had dots between a label's items even when it was not exploded.
    const isOldLabel = () => mark === '.' && !text.includes(',') && !this.#reading.takesFirstChoice(path);
    const isSplit = isStructured(shape) && (explode || isOldLabel());
    // Among a label's members, a dot that no name follows is a decimal point.
    const between = explode && mark === '.' && shape.allows('object') ? /\.(?=[^.=]*=)/ : mark;
    if (isSplit) texts = text.slice(1).split(between);
    const isNamed = texts.every((each) => splitPair(each)[0] === path);
    if (isSplit && shape.allows('object') && !(mark === ';' && isNamed && shape.allows('array'))) {
      // A matrix writes a member that is empty text as its name alone.
      const pairs = texts.map((each) => (mark === ';' && !each.includes('=') ? `${each}=` : each));
      return this.#pairs(text === '.' ? [] : pairs, shape, path, { explode });
    }
    if (mark === ';') {
      if (!isNamed || (!isSplit && text.includes(';', 1))) return invalid();
      texts = texts.map((each) => splitPair(each)[1] ?? '');
    }
    if (!isSplit || !shape.allows('array')) return this.#value({ values: texts }, shape, path);
    return this.#items(texts.map(alone), shape, path, NO_ENCODING);
  }

  #single(value: Value, shape: Shape, path: string, encoding: Encoding): unknown {
    if (typeof value !== 'string') {
      const fault = partFault(value, encoding);
      if (fault) return this.#reading.refuse(path, fault);
      if (this.#staysFile(value, shape, encoding)) {
        const mayBeFile =
          shape.isFile || shape.isUntyped || shape.all('contentMediaType').length > 0 || this.#reading.isStandard;
        return mayBeFile
          ? this.#reading.file(value.file(), value.bytes, shape)
          : this.#reading.refuse(path, 'must not be a file');
      }
      if (shape.isFile && !this.#reading.isStandard) return this.#reading.refuse(path, 'must be a file');
    }
    const text = typeof value === 'string' ? value : value.text();
    const isText = shape.allowsText(text);
    // A form that is not multipart has no other way to send a file.
    if (shape.isFile && value === text && this.#place === 'form' && !(isText && this.#reading.isStandard)) {
      return this.#reading.textFile(text, shape);
    }
    const looksLikeObject = shape.allows('object') && !encoding.style && /^\s*(\{|null$)/.test(text);
    const isJson =
      isJsonType(mediaTypeOf(encoding.contentType ?? '')) && !(this.#keepsText && (isText || shape.isUntyped));
    if (isJson || (looksLikeObject && this.#prefersJson(isText, path))) {
      return this.#json(text, shape, path, encoding);
    }
    if (text === 'on' && this.#place === 'form' && shape.allows('boolean') && !isText) return true;
    return this.#reading.text(text, shape, path);
  }

  #prefersJson(mayBeText: boolean, path: string): boolean {
    return !mayBeText || !this.#reading.takesFirstChoice(path);
  }

  #staysFile(part: Part, shape: Shape, { contentType }: Encoding): boolean {
    const isLabelled = part.contentType !== undefined && !(this.#reading.isStandard && shape.allows('string'));
    if (shape.isFile) return part.isFile || isLabelled;
    if (!part.isFile || shape.allows('object')) return false;
    if (shape.isUntyped) return true;
    // OpenAPI 3.1 marks a file by its media type alone. One that is text, or is encoded as text, is handed over as text.
    const [mediaType] = shape.all('contentMediaType') as string[];
    const isEncoded = shape.all('contentEncoding').length > 0 || shape.all('format').includes('byte');
    if (mediaType && !isEncoded) return !isTextType(mediaType) && !isJsonType(mediaType);
    return !(part.filename === undefined || contentType || isEncoded || isJsonType(part.mediaType));
  }

  #json(value: Value, shape: Shape, path: string, encoding: Encoding): unknown {
    const fault = typeof value === 'string' ? undefined : partFault(value, encoding);
    if (fault) return this.#reading.refuse(path, fault);
    const text = typeof value === 'string' ? value : value.text();
    let parsed: unknown;
    try {
      parsed = parseJson(text, this.#maxDepth);
    } catch {
      // Many specs call a form's text JSON, and their clients do not quote it.
      return this.#place === 'form' && shape.allowsText(text) ? text : this.#reading.refuse(path, 'is not valid JSON');
    }
    return this.#reading.json(parsed, shape, path, isContainer(parsed) ? undefined : text);
  }
}

function add(sent: Sent, keys: string[], values: readonly Value[]): void {
  let at = sent;
  for (const key of keys) {
    at.members ??= new Map();
    const member = at.members.get(key) ?? { values: [] };
    at.members.set(key, member);
    at = member;
  }
  at.values = at.values.length === 0 ? values : at.values.concat(values);
}

const alone = (value: Value): Sent => ({ values: [value] });

/** Undefined for a file. */
const textOf = (value: Value) => (typeof value === 'string' ? value : value.isFile ? undefined : value.text());

function splitText(value: Value, separator: string | undefined, item: Shape): Value[] {
  const text = separator && textOf(value);
  if (!separator || text === undefined) return [value];
  return text === '' && !item.allowsText('') && !item.isUntyped ? [] : text.split(separator).map((each) => each.trim());
}

function splitPair(text: string): [name: string, value?: string] {
  const equals = text.indexOf('=');
  return equals < 0 ? [text] : [text.slice(0, equals), text.slice(equals + 1)];
}

/** True for an object that takes names which it does not list. */
function isMap(shape: Shape): boolean {
  const others = [...shape.all('additionalProperties'), ...shape.all('patternProperties')];
  return others.length > 0 ? others.some(Boolean) : shape.propertyNames.length === 0;
}

function saysJson(value: Value, { contentType = '' }: Encoding): boolean {
  return isJsonType(mediaTypeOf(contentType)) || (typeof value !== 'string' && isJsonType(value.mediaType));
}

function partFault(part: Part, { contentType, headers = {} }: Encoding): string | undefined {
  const missing = Object.keys(headers).find((name) => headers[name]?.required && part.header(name) === undefined);
  if (missing) return `must have the header ${missing}`;
  // A browser has no way to label a field that is not a file.
  if (!contentType || (part.contentType === undefined && !part.isFile)) return undefined;
  return bestRange(part.mediaType, contentType.split(',')) ? undefined : `must be of the type ${contentType}`;
}
