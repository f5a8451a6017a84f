import type { JSONWebKeySet, JWSHeaderParameters } from 'jose';
import { JWKSMultipleMatchingKeys, JWKSNoMatchingKey } from 'jose/errors';
import { createLocalJWKSet } from 'jose/jwks/local';
import { fetchJson } from './fetch-json.js';
import type { JwtSettings } from './options.js';

type FindKey = ReturnType<typeof createLocalJWKSet>;
type Key = Awaited<ReturnType<FindKey>>;

/** One failure may be chance, and should not cost every caller the whole pause. */
const FAILURES_BEFORE_PAUSE = 3;

/**
 * An issuer's published keys. jose's own remote set refuses a new key for its whole cooldown after any fetch, and has
 * no cooldown while fetches fail.
 */
export class KeySet {
  readonly #settings: JwtSettings;
  #cached: { find: FindKey; until: number } | undefined;
  #fetching: Promise<FindKey> | undefined;
  #failures: { count: number; at: number; error: unknown } | undefined;
  #nextSearchAt = 0;

  constructor(settings: JwtSettings) {
    this.#settings = settings;
  }

  /** The keys that could have signed a token with this header. It rejects if that cannot be known. */
  async candidatesFor(header: JWSHeaderParameters): Promise<Key[]> {
    // The wall clock, since it also runs while the function is frozen.
    const now = Date.now();
    if (!this.#cached || now >= this.#cached.until) return matching(await this.#refresh(), header);
    const known = await matching(this.#cached.find, header);
    if (known.length > 0) return known;

    // The issuer may have a new key. Anyone can make up a key's name, so this is rationed.
    if (!this.#fetching) {
      if (now < this.#nextSearchAt) return this.#failures ? Promise.reject(this.#failures.error) : [];
      this.#nextSearchAt = now + this.#settings.jwksCooldownMs;
    }
    return matching(await this.#refresh(), header);
  }

  #refresh(): Promise<FindKey> {
    const { count = 0, at = 0, error } = this.#failures ?? {};
    if (count >= FAILURES_BEFORE_PAUSE && Date.now() < at + this.#settings.jwksCooldownMs) return Promise.reject(error);
    this.#fetching ??= this.#fetch().finally(() => {
      this.#fetching = undefined;
    });
    return this.#fetching;
  }

  async #fetch(): Promise<FindKey> {
    const { jwksUri, jwksTimeoutMs, jwksCacheMs } = this.#settings;
    try {
      const published = (await fetchJson(jwksUri, jwksTimeoutMs)) as JSONWebKeySet;
      const find = createLocalJWKSet(published);
      if (published.keys.length === 0) throw new Error('The set has no keys');
      this.#cached = { find, until: Date.now() + jwksCacheMs };
      this.#failures = undefined;
      return find;
    } catch (cause) {
      const error = new Error(`Cannot get the keys at ${jwksUri.origin}${jwksUri.pathname}`, { cause });
      this.#failures = { count: (this.#failures?.count ?? 0) + 1, at: Date.now(), error };
      throw error;
    }
  }
}

async function matching(find: FindKey, header: JWSHeaderParameters): Promise<Key[]> {
  try {
    return [await find(header)];
  } catch (error) {
    if (error instanceof JWKSNoMatchingKey) return [];
    if (!(error instanceof JWKSMultipleMatchingKeys)) throw error;
    const keys: Key[] = [];
    for await (const key of error) keys.push(key);
    return keys;
  }
}
