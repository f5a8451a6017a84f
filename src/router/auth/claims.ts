export type Claims = Readonly<Record<string, unknown>>;

export const ROLE_CLAIMS = ['role', 'roles', 'cognito:groups', 'groups'];
export const SCOPE_CLAIMS = ['scope', 'scp'];

/** The values that a claim holds. Gateways flatten arrays to text, each in its own way. */
export function claimValues(claims: Claims, type: string): string[] {
  const value = Object.hasOwn(claims, type) ? claims[type] : undefined;
  const isScope = SCOPE_CLAIMS.includes(type);
  if (Array.isArray(value)) return scalars(value);
  if (typeof value !== 'string') return scalars([value]);

  const members = flattenedArray(value);
  if (isScope) return members ?? words(value);
  if (!ROLE_CLAIMS.includes(type)) return scalars([value, ...(members ?? [])]);
  return members ?? scalars(value.split(',').map((role) => role.trim()));
}

/** The members of `["a","b"]` or of HTTP API's `[a b]`. */
function flattenedArray(text: string): string[] | undefined {
  if (!text.startsWith('[') || !text.endsWith(']')) return undefined;
  if (!text.includes('"') && !text.includes(',')) return words(text.slice(1, -1));
  try {
    return scalars(JSON.parse(text));
  } catch {
    // Splitting broken JSON on spaces would turn `["not admin]` into `admin`.
    return text.includes('"') ? [] : words(text.slice(1, -1));
  }
}

/** On every authorized request's path, where `split` alone took a tenth of the time. */
function words(text: string): string[] {
  const found: string[] = [];
  for (let start = 0, end = 0; start < text.length; start = end + 1) {
    end = text.indexOf(' ', start);
    if (end < 0) end = text.length;
    if (end > start) found.push(text.slice(start, end));
  }
  return found;
}

function scalars(values: readonly unknown[]): string[] {
  const texts: string[] = [];
  for (const value of values) {
    const isScalar = typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
    if (isScalar && value !== '') texts.push(String(value));
  }
  return texts;
}
