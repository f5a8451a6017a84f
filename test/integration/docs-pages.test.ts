import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { cdnUrl, VIEWERS } from '../../src/contract/docs/viewers.js';
import { describeApi, generateSpec, mapDocs } from '../../src/contract/index.js';
import { serve } from '../../src/hosts/node/index.js';
import { testApp } from '../support/gateway.js';

const PACKAGES = {
  redoc: resolve('node_modules/redoc'),
  scalar: join(import.meta.dirname, 'node_modules/@scalar/api-reference'),
};
const scripts = Object.fromEntries(
  Object.entries(VIEWERS).map(([name, { source }]) => [name, join(PACKAGES[name], source.file)]),
);
const MARKUP = '<img src=x onerror="window.ran=1"></script><b>bold</b>';

const browser = await chromium.launch({
  executablePath: process.env.PATH.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync),
  args: [
    '--disable-gpu',
    '--disable-quic',
    '--no-first-run',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  ],
});
afterAll(() => browser.close());

function shop() {
  const { app, routes, auth } = testApp({ basePath: '/shop' });
  describeApi(app, { info: { title: `Title ${MARKUP}`, description: `About ${MARKUP} **strong** \`List<T>\`` } });
  auth.use(({ headers }) => (headers.authorization === 'Bearer ok' ? { sub: 'reader' } : undefined));
  const Item = {
    title: 'Item',
    type: 'object',
    properties: { colour: { type: 'string', description: `Field ${MARKUP}` } },
  };
  routes
    .mapGet('/v1/items', { responses: { 200: Item } }, () => ({ colour: 'vermilion' }))
    .allowAnonymous()
    .withSummary('List the items')
    .withDescription(`Operation ${MARKUP}`);
  routes.mapPost('/v1/items', () => ({})).withSummary(`Summary ${MARKUP}`);
  return app;
}

async function servedDocs(options) {
  const app = shop();
  mapDocs(app, options);
  const server = await serve(app, { host: '127.0.0.1', port: 0 });
  onTestFinished(() => server.close());
  return `${server.url}/shop/docs`;
}

/** Only the page's own request has a token. `cdn` stands in for the CDN; all else but loopback is blocked and fails. */
async function visit(url, cdn = {}) {
  const context = await browser.newContext({ viewport: { width: 1400, height: 900 } });
  const page = await context.newPage();
  const faults = [];
  page.on('pageerror', ({ message }) => faults.push(message));
  await context.route('**', (route) => {
    const asked = route.request().url();
    if (asked === url) return route.continue({ headers: { authorization: 'Bearer ok' } });
    if (asked in cdn)
      return route.fulfill({
        body: cdn[asked],
        contentType: 'text/javascript; charset=utf-8',
        headers: { 'access-control-allow-origin': '*' },
      });
    if (new URL(asked).hostname === '127.0.0.1') return route.continue();
    faults.push(`requested ${asked}`);
    return route.abort();
  });
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

async function expectShop(page) {
  await page.getByRole('heading', { name: 'List the items' }).first().waitFor();
  const text = await page.locator('body').innerText();
  for (const place of ['Title', 'About', 'Operation', 'Summary']) expect(text).toContain(`${place} ${MARKUP}`);
  expect(await page.title()).toContain(MARKUP);
  expect(await page.locator('strong', { hasText: 'strong' }).count()).toBe(1);
  expect(await page.locator('code', { hasText: 'List<T>' }).count()).toBe(1);
  expect(await page.locator('img[src=x], b:text("bold")').count()).toBe(0);
  expect(await page.evaluate('window.ran')).toBeUndefined();
}

describe.each(['redoc', 'scalar'])('%s', (name) => {
  const viewer = VIEWERS[name];
  const script = readFileSync(scripts[name]);

  test('the pinned version and its integrity hash are those of the npm package', () => {
    const { name: packageName, version } = JSON.parse(readFileSync(join(PACKAGES[name], 'package.json'), 'utf8'));
    expect(viewer.source).toMatchObject({ name: packageName, version });
    expect(viewer.integrity).toBe(`sha384-${createHash('sha384').update(script).digest('base64')}`);
  });

  test('renders from a local script, behind an authorizer, a base path and a trailing slash', async () => {
    await expectShop(await visit(`${await servedDocs({ scripts })}/${name}/`));
  });

  test("renders with the package's script in the CDN's place", async () => {
    await expectShop(await visit(`${await servedDocs({})}/${name}`, { [cdnUrl(viewer)]: script }));
  });

  test('refuses a script that was changed on the way, and says so', async () => {
    const page = await visit(`${await servedDocs({})}/${name}`, { [cdnUrl(viewer)]: `window.ran=1;${script}` });
    expect(await page.locator('#docs').innerText()).toContain('The viewer did not start');
    expect(await page.evaluate('window.ran')).toBeUndefined();
  });
});

test("Scalar's trial request reaches the API under its base path", async () => {
  const page = await visit(`${await servedDocs({ scripts })}/scalar`);
  await page
    .getByRole('button', { name: /Test Request/ })
    .first()
    .click();
  const answered = page.waitForResponse(/\/shop\/v1\/items$/);
  await page.getByRole('button', { name: /^Send/ }).first().click();
  expect(await (await answered).json()).toEqual({ colour: 'vermilion' });
});

test('the page that openapi-lint docs writes works from a file, search included', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'docs-page-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'spec.json'), JSON.stringify(await generateSpec(shop())));
  execFileSync(process.execPath, [resolve('dist/openapi-lint.js'), 'docs', 'spec.json', '--out', 'api.html'], {
    cwd: folder,
  });
  const page = await visit(pathToFileURL(join(folder, 'api.html')).href);
  await expectShop(page);
  await page.getByRole('textbox', { name: 'Search' }).fill('list');
  await page.locator('[data-role="search:results"]').getByText('List the items').waitFor();
});
