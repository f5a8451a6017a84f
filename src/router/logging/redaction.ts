export const REDACTED = '[REDACTED]';

/** Tells whether a field of that name holds a secret. */
export type Redaction = (name: string) => boolean;

const SECRET_NAME =
  /passw(or)?d|passphrase|secret|(token|authorization|cookie|credential|apikey|privatekey|connectionstring)s?$/;

const normalize = (name: string) => name.toLowerCase().replace(/[-_. ]/g, '');

/** Case and separators do not count: `X-Api-Key`, `apiKey` and `API_KEY` are one name. */
export function createRedaction(moreNames: readonly string[] = []): Redaction {
  const more = new Set(moreNames.map(normalize));
  return (name) => {
    const key = normalize(name);
    return more.has(key) || SECRET_NAME.test(key);
  };
}
