/** What is registered now and called later would otherwise fail only then, or be dropped in silence. */
export function checkFunction<Given>(owner: string, given: Given, next?: unknown): Given {
  if (typeof given === 'function' && typeof next !== 'function') return given;
  throw new TypeError(`${owner} takes one function`);
}
