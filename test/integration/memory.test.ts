import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';

const runUnderCap = (script) =>
  JSON.parse(
    execFileSync(process.execPath, ['--expose-gc', '--max-old-space-size=96', `test/integration/memory/${script}`]),
  );

test('a million invocations, each with a path and a caller of its own, leave the heap flat', () => {
  const { statuses, grownBytes } = runUnderCap('million-invocations.mjs');
  expect(statuses).toEqual({ 200: 970_000, 400: 10_000, 403: 10_000, 404: 10_000 });
  // A leak of even one pointer an invocation would be several times this.
  expect(grownBytes).toBeLessThan(1_000_000);
});

test('input past each limit, and the worst within it, is refused with 96 MB of heap', () => {
  expect(runUnderCap('oversized-input.mjs')).toEqual({
    body: 413,
    base64Body: 413,
    path: 414,
    slashes: 404,
    separators: 404,
    depth: 400,
    parts: 400,
    partHeaders: 400,
    faults: 400,
    formFields: 400,
    response: 500,
  });
});
