const escapeKey = (key: string) => (/[~/]/.test(key) ? key.replaceAll('~', '~0').replaceAll('/', '~1') : key);

/** The JSON Pointer (RFC 6901) for a list of keys. */
export function toPointer(path: readonly string[]): string {
  let pointer = '';
  for (const key of path) pointer += `/${escapeKey(key)}`;
  return pointer;
}

/** The keys that a JSON Pointer names. */
export function parsePointer(pointer: string): string[] {
  const keys = pointer.split('/').slice(1);
  return pointer.includes('~') ? keys.map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~')) : keys;
}
