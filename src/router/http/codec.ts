/**
 * Reads and writes a media type that is not built in.
 *
 * @example
 * createApp({ name: 'items', codecs: { 'application/xml': { decode: parseXml, encode: buildXml } } });
 */
export interface Codec {
  /** Throwing answers 400. */
  decode?(text: string, bytes: Buffer): unknown;
  encode?(value: unknown): string | Uint8Array;
}

/** By lower-case media type. */
export type Codecs = ReadonlyMap<string, Codec>;
