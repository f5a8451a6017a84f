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

const MAX_DEPTH = 12;
/** Shared references can make a small object huge once it is written out. */
const MAX_VALUES = 10_000;

/** A redacted copy that `JSON.stringify` cannot fail on, whatever `root` holds. */
export function toLoggable(root: unknown, isSecret: Redaction): unknown {
  const ancestors: object[] = [];
  let budget = MAX_VALUES;

  function copy(value: unknown): unknown {
    budget--;
    if (typeof value === 'bigint' || typeof value === 'symbol') return value.toString();
    if (typeof value === 'function') return '[Function]';
    if (typeof value !== 'object' || value === null) return value;
    if (ancestors.includes(value)) return '[Circular]';
    if (ancestors.length >= MAX_DEPTH || budget < 0) return '[Truncated]';
    ancestors.push(value);
    try {
      return copyObject(value);
    } catch {
      return '[Unreadable]';
    } finally {
      ancestors.pop();
    }
  }

  function copyObject(value: object): unknown {
    if (value instanceof Error) return copyFields(errorFields(value));
    if (ArrayBuffer.isView(value)) return `[${value.byteLength} bytes]`;
    if (value instanceof Map) return copyFields(Object.fromEntries(value));
    if (Array.isArray(value) || value instanceof Set) return [...value].map(copy);
    if ('toJSON' in value && typeof value.toJSON === 'function') return copy(value.toJSON());
    return copyFields(value);
  }

  function copyFields(fields: object): unknown {
    return Object.fromEntries(
      Object.entries(fields).map(([name, value]) => [name, isSecret(name) ? REDACTED : copy(value)]),
    );
  }

  return copy(root);
}

/** The names that Lambda's own JSON log format uses. */
function errorFields(error: Error): object {
  const { errors } = error as { errors?: unknown };
  // Such as `code` and `statusCode`. Objects stay out: an HTTP client's error holds the whole request.
  const details = Object.entries(error).filter(([name, value]) => typeof value !== 'object' && name !== 'name');
  return {
    errorType: error.name === 'Error' ? error.constructor.name : error.name,
    errorMessage: error.message,
    stackTrace: error.stack?.split('\n'),
    ...(details.length > 0 && { errorDetails: Object.fromEntries(details) }),
    ...(error.cause !== undefined && { cause: error.cause }),
    ...(errors !== undefined && { errors }),
  };
}
