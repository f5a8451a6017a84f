import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { mapSqs } from '../../../src/addons/events/index.js';
import { testEvents } from '../../../src/hosts/testing/events/index.js';
import { Command } from '../../../src/index.js';
import { bodies, failedIds, failOn, Order, recordsOf, setUp } from './harness.js';

const grouped = (...names) => names.map((name) => ({ id: name, body: name, groupId: name[0] }));

describe('mapSqs', () => {
  it("sends the factory's command, and reports exactly the messages that failed", async () => {
    class PlaceOrder extends Command {
      constructor(readonly id) {
        super();
      }
    }
    const { app, invoke } = setUp();
    const placed = [];
    app.mediator.register(PlaceOrder, ({ id }) => {
      if (id === 2) throw new Error('out of stock');
      placed.push(id);
    });
    mapSqs(app, { body: Order }, (record) => new PlaceOrder(record.body.id));
    const answer = await invoke(testEvents.sqs(bodies({ id: 1 }, { id: 2 }, { id: 'x' }, '{"id":', { id: 5 })));
    expect(failedIds(answer)).toEqual(['message-2', 'message-3', 'message-4']);
    expect(placed).toEqual([1, 5]);
  });

  it('also reports the rest of a failed FIFO group, and goes on with the other groups', async () => {
    const { app, invoke } = setUp();
    const seen = [];
    mapSqs(app, failOn('a2', seen));
    expect(failedIds(await invoke(testEvents.sqs(grouped('a1', 'a2', 'b1', 'a3', 'b2'))))).toEqual(['a2', 'a3']);
    expect(seen).toEqual(['a1', 'a2', 'b1', 'b2']);
  });

  it('does not hold back a group on a standard queue', async () => {
    const { app, invoke } = setUp();
    mapSqs(app, failOn('a1'));
    expect(failedIds(await invoke(testEvents.sqs(grouped('a1', 'a2'), { queue: 'fair' })))).toEqual(['a1']);
  });

  it('handles as many messages at once as it is told, with each FIFO group in order', async () => {
    const { app, invoke } = setUp();
    const running = new Set();
    const ended = [];
    let most = 0;
    mapSqs(app, { concurrency: 3 }, async ({ body }) => {
      most = Math.max(most, running.add(body).size);
      await sleep(body === 'a1' ? 20 : 1);
      running.delete(body);
      if (body === 'b1') throw new Error('boom');
      ended.push(body);
    });
    const answer = await invoke(testEvents.sqs(grouped('a1', 'b1', 'c1', 'd1', 'a2', 'b2')));
    expect(failedIds(answer)).toEqual(['b1', 'b2']);
    expect(most).toBe(3);
    expect(ended.filter((name) => name[0] === 'a')).toEqual(['a1', 'a2']);
  });

  it.each([{}, { topic: 'news' }])('reads the body and attributes of a message sent with %o', async (options) => {
    const attributes = { kind: 'order', seal: Buffer.from([0xff, 1]) };
    const event = testEvents.sqs([{ body: { id: 1 }, attributes, receiveCount: 3 }], options);
    const [record] = await recordsOf(mapSqs, event, { body: Order });
    expect(record).toMatchObject({ id: 'message-1', body: { id: 1 }, attributes, receiveCount: 3 });
    expect(record.sns?.topicArn.split(':')[5]).toBe(options.topic);
    expect(record.raw).toBe(event.Records[0]);
  });

  it('leaves alone a message that only mentions a topic', async () => {
    const body = { TopicArn: 'arn', Message: 'hello' };
    expect(await recordsOf(mapSqs, testEvents.sqs(bodies(body)))).toMatchObject([{ body }]);
  });

  it('gives each queue to its own mapping, in any order of declaration', async () => {
    const { app, invoke } = setUp();
    const seen = [];
    mapSqs(app, () => void seen.push('any'));
    mapSqs(app, { queue: 'orders' }, () => void seen.push('name'));
    mapSqs(app, { queue: 'arn:aws:sqs:eu-west-1:1:orders' }, () => void seen.push('arn'));
    for (const queue of ['orders', 'old-orders', 'arn:aws:sqs:eu-west-1:1:orders', 'arn:aws:sqs:eu-west-1:1:orders2']) {
      await invoke(testEvents.sqs(bodies(1), { queue }));
    }
    expect(seen).toEqual(['name', 'any', 'arn', 'any']);
  });

  it('reports the messages of a queue that has no mapping', async () => {
    const { app, invoke, logs } = setUp();
    mapSqs(app, { queue: 'orders' }, () => {});
    expect(failedIds(await invoke(testEvents.sqs(bodies(1), { queue: 'other' })))).toEqual(['message-1']);
    expect(JSON.stringify(logs)).toContain('No mapping matches');
  });

  it('fails the whole batch when asked to, for a queue with no mapping too', async () => {
    const { app, invoke } = setUp();
    mapSqs(app, { queue: 'orders', reportBatchItemFailures: false }, failOn(2));
    mapSqs(app, { queue: 'mail' }, failOn(2));
    const batch = (queue) => invoke(testEvents.sqs(bodies(1, 2), { queue }));
    await expect(batch('orders')).rejects.toThrow('1 of 2 sqs records were not handled. boom');
    await expect(batch('other')).rejects.toThrow('No mapping matches');
    expect(failedIds(await batch('mail'))).toEqual(['message-2']);
  });

  it('fails the invocation for a message that it cannot name', async () => {
    const { app, invoke } = setUp();
    mapSqs(app, () => {});
    await expect(invoke(testEvents.sqs([{ body: 1 }, { body: 2, id: '' }]))).rejects.toThrow('no identifier');
  });
});
