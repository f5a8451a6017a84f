import { afterEach, expect, test, vi } from 'vitest';
import { scoped } from '../../../src/index.js';
import { testApp } from '../../support/gateway.js';

afterEach(() => vi.unstubAllEnvs());

test.each(['/health', '/healthz'])(
  '%s answers GET and HEAD anonymously, even under a closed catch-all',
  async (path) => {
    vi.stubEnv('ENVIRONMENT', 'staging');
    const { routes, call } = testApp();
    routes.mapGet('/{any+}', () => 1);
    routes.map('HEAD', '/{any+}', () => 1);
    expect((await call(`GET ${path}`)).json).toEqual({
      status: 'healthy',
      function: 'test',
      timestamp: expect.stringMatching(/^\d{4}-.*Z$/),
      environment: 'staging',
    });
    expect(await call(`HEAD ${path}`)).toMatchObject({ status: 200, text: '' });
  },
);

test('a rollback that hangs behind a failed check does not hold the answer back for good', async () => {
  const { health, call } = testApp();
  const never = () => new Promise(() => {});
  const connection = scoped(() => ({ query: never }), { dispose: never });
  health.addCheck('database', ({ get }) => get(connection).query(), { timeoutMs: 5 });
  expect((await call('GET /health')).status).toBe(503);
});

test('checks run side by side', async () => {
  const { health, call } = testApp();
  let release;
  health.addCheck('waits', () => new Promise((resolve) => (release = resolve)));
  health.addCheck('releases', () => release());
  expect((await call('GET /health')).json.checks).toEqual({ waits: 'healthy', releases: 'healthy' });
});

test('a check that throws, gives false or hangs is named, and its error goes only to the log', async () => {
  const { health, call, logs } = testApp({ health: { timeoutMs: 10 } });
  let hangingSignal;
  health.addCheck('fine', () => true);
  health.addCheck('throws', () => JSON.parse('hunter2'));
  health.addCheck('refuses', async () => false);
  health.addCheck('hangs', ({ signal }) => new Promise(() => (hangingSignal = signal)));
  const { status, json, text } = await call('GET /health');
  expect([status, json.status, text.includes('hunter2'), hangingSignal.aborted]).toEqual([
    503,
    'unhealthy',
    false,
    true,
  ]);
  expect(json.checks).toEqual({ fine: 'healthy', throws: 'unhealthy', refuses: 'unhealthy', hangs: 'unhealthy' });
  expect(logs.map(({ check }) => check).sort()).toEqual(['hangs', 'refuses', 'throws']);
});

test("a check gets no more time than Lambda's deadline leaves", async () => {
  const { health, call } = testApp();
  health.addCheck('hangs', () => new Promise(() => {}), { timeoutMs: 600_000 });
  expect((await call('GET /health', { context: { remainingMs: 260 } })).status).toBe(503);
});

test('the paths and the body can be changed, or the endpoints left out', async () => {
  const { call } = testApp({ health: { paths: ['/ready'], body: ({ status }) => status } });
  expect([(await call('GET /ready')).text, (await call('GET /health')).status]).toEqual(['healthy', 404]);
  expect((await testApp({ health: false }).call('GET /health')).status).toBe(404);
});

test("the app's own route takes a health path over, closed like any other", async () => {
  const { routes, call } = testApp();
  routes.mapGet('/health', () => 1);
  expect([(await call('GET /health')).status, (await call('GET /healthz')).status]).toEqual([401, 200]);
});

test.each([[{ ok: false }], [new Error('returned')]])('a check that gives %j has failed', async (verdict) => {
  const { health, call } = testApp();
  health.addCheck('a', () => verdict);
  expect((await call('GET /health')).status).toBe(503);
});
