import { FORM_TYPE, isJsonType, isTextType, MULTIPART_TYPE, mediaTypeOf } from '../../util/media-type.js';
import type { Codecs } from './codec.js';
import { HttpError, invalidBody } from './errors.js';
import { type Fields, fieldsToObject, parseUrlEncoded } from './fields.js';
import { headerParameter } from './headers.js';
import { parseJson } from './json.js';
import type { Limits } from './limits.js';
import { parseMultipart } from './multipart.js';

/** A body as it arrives: text, or base64 when `isBase64` is set. */
export interface RawBody {
  content: string;
  isBase64: boolean;
}

export interface BodySettings {
  limits: Limits;
  codecs: Codecs;
}

export function checkBodySize({ content, isBase64 }: RawBody, limit: number): void {
  // No UTF-16 unit takes more than three bytes, so most bodies need no counting.
  if (content.length * 3 > limit && Buffer.byteLength(content, isBase64 ? 'base64' : 'utf8') > limit) {
    throw new HttpError(413, `The body is larger than ${limit} bytes`);
  }
}

/** A request's body, decoded no further than it is read. */
export class RequestBody {
  readonly contentType: string | undefined;
  readonly #raw: RawBody;
  readonly #settings: BodySettings;
  #bytes: Buffer | undefined;

  constructor(raw: RawBody, contentType: string | undefined, settings: BodySettings) {
    checkBodySize(raw, settings.limits.bodyBytes);
    this.contentType = contentType?.trim() || undefined;
    this.#raw = raw;
    this.#settings = settings;
  }

  /** The length as delivered, which for base64 is more than the bytes. */
  get length(): number {
    return this.#raw.content.length;
  }

  get limits(): Limits {
    return this.#settings.limits;
  }

  get bytes(): Buffer {
    this.#bytes ??= Buffer.from(this.#raw.content, this.#raw.isBase64 ? 'base64' : 'utf8');
    return this.#bytes;
  }

  get text(): string {
    return this.#decode(false);
  }

  /** By the Content-Type. With none, JSON if it is JSON, or else text. */
  parse(): unknown {
    if (this.length === 0) return undefined;
    if (this.contentType) return this.parseAs(mediaTypeOf(this.contentType));
    try {
      JSON.parse(this.text);
    } catch {
      return this.text;
    }
    return parseJson(this.text, this.#settings.limits.jsonDepth);
  }

  parseAs(mediaType: string): unknown {
    const codec = this.#settings.codecs.get(mediaType);
    if (codec?.decode) {
      try {
        return codec.decode(this.text, this.bytes);
      } catch (error) {
        throw error instanceof HttpError ? error : invalidBody(`is not valid ${mediaType}`);
      }
    }
    if (isJsonType(mediaType)) return parseJson(this.#decode(true), this.#settings.limits.jsonDepth);
    const fields = this.formFields(mediaType);
    if (fields) return fieldsToObject(fields, (values) => (values.length === 1 ? values[0] : values));
    return isTextType(mediaType) ? this.text : this.bytes;
  }

  /** Undefined unless `mediaType` is one of the two form encodings and no codec has taken it over. */
  formFields(mediaType: string): Fields<string | File> | undefined {
    if (this.#settings.codecs.get(mediaType)?.decode) return undefined;
    const { formFields } = this.#settings.limits;
    if (mediaType === MULTIPART_TYPE) return parseMultipart(this.bytes, this.contentType ?? '', formFields);
    if (mediaType !== FORM_TYPE) return undefined;
    const { text } = this;
    let count = 0;
    for (const _field of text.matchAll(/[^&]+/g)) {
      if (++count > formFields) throw invalidBody(`has more than ${formFields} fields`);
    }
    return parseUrlEncoded(text);
  }

  #decode(strictly: boolean): string {
    if (!this.#raw.isBase64) return this.#raw.content;
    const charset = headerParameter(this.contentType ?? '', 'charset') || 'utf-8';
    try {
      return new TextDecoder(charset, { fatal: strictly, ignoreBOM: true }).decode(this.bytes);
    } catch (error) {
      if (error instanceof RangeError) throw new HttpError(415, 'The charset of the body is not supported');
      throw invalidBody('is not valid text in its charset');
    }
  }
}
