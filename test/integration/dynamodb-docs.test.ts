import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PutItemCommand } from 'dynamodb-toolbox';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { createTestClient } from '../../dist/testing.js';
import { useDynamoDbLocal } from './dynamodb/local.js';

const local = useDynamoDbLocal();

// Inside the package, so that the blocks can import it by name.
const folder = mkdtempSync(join(import.meta.dirname, '../dynamodb-docs.generated.'));
afterAll(() => rmSync(folder, { recursive: true }));
for (const [, name, code] of readFileSync('docs/dynamodb.md', 'utf8').matchAll(/```ts\n\/\/ (\S+\.ts)\n(.*?)```/gs)) {
  writeFileSync(join(folder, name), code);
}
const block = (name) => import(join(folder, `${name}.ts`));

async function clientOn(ordersTable) {
  const [{ app }, { client }] = await Promise.all([block('app'), block('services')]);
  const claims = { roles: ['warehouse', 'support'] };
  const api = createTestClient(app, { claims, overrides: [[client, local.client]], configuration: { ordersTable } });
  onTestFinished(() => api.close());
  return api;
}

test('the orders API of the docs lists, sums and ships', async () => {
  const [{ orders }, { sumLargeOpenOrders }] = await Promise.all([block('orders'), block('lists')]);
  const api = await clientOn(await local.createTable('customerId:S, orderId:S', { byStatus: 'status:N, placedAt:S' }));
  for (const total of [100, 200, 300]) {
    const order = { customerId: 'c', orderId: `o${total}`, status: 'open', placedAt: new Date(total), total };
    await api.run(({ get }) => get(orders).create(order));
  }
  const { body: first } = await api.get('/v1/customers/c/orders?limit=2');
  const { body: second } = await api.get('/v1/customers/c/orders', { query: { cursor: first.cursor } });
  expect([...first.items, ...second.items].map(({ total }) => total)).toEqual([300, 200, 100]);
  expect((await api.get('/v1/customers/d/orders', { query: { cursor: first.cursor } })).status).toBe(400);
  expect((await api.post('/v1/customers/c/orders/o300/shipment')).body).toMatchObject({
    status: 'shipped',
    version: 2,
  });
  expect(await api.run((context) => sumLargeOpenOrders(context, new Date(0)))).toBe(200);
  expect((await api.get('/health')).status).toBe(200);
});

test.each([
  ['electro', 'pk:S, sk:S', (entity, customer) => entity.put(customer).go()],
  ['toolbox', 'pk:S', (entity, customer) => entity.build(PutItemCommand).item(customer).send()],
])('the entity in %s.ts works as a service', async (name, keys, put) => {
  const { customers, findCustomer } = await block(name);
  const api = await clientOn(await local.createTable(keys));
  await api.run(({ get }) => put(get(customers), { id: 'c', name: 'Ann' }));
  expect(await api.run((context) => findCustomer(context, 'c'))).toMatchObject({ id: 'c', name: 'Ann' });
});
