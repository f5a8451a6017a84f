import { describe, expect, it } from 'vitest';
import { defineEventSource, mapEventBridge, mapS3, mapSns } from '../../../src/addons/events/index.js';
import { testEvents } from '../../../src/hosts/testing/events/index.js';
import { bodies, failedIds, failOn, Order, recordsOf, setUp } from './harness.js';

const WithDefault = { type: 'object', properties: { size: { default: 1 } } };

describe('mapSns', () => {
  it('reads the message, its subject and its attributes', async () => {
    const message = { body: { id: 1 }, subject: 'Hello', attributes: { kind: 'a', seal: Buffer.from([255]) } };
    const event = testEvents.sns(message, { topic: 'news' });
    expect(await recordsOf(mapSns, event, { topic: 'news', body: Order })).toMatchObject([message]);
  });

  it('fails the invocation with what was thrown as the cause', async () => {
    const { app, invoke } = setUp();
    mapSns(app, failOn(1));
    await expect(invoke(testEvents.sns({ body: 1 }))).rejects.toMatchObject({ cause: { message: 'boom' } });
  });
});

describe('mapS3', () => {
  const testEvent = { Service: 'Amazon S3', Event: 's3:TestEvent', Bucket: 'bucket' };

  it.each(['a b+c.txt', '100%/%20/é 😀'])('decodes the key %s exactly once', async (key) => {
    const [{ body }] = await recordsOf(mapS3, testEvents.s3([{ key, size: 0 }]));
    expect(body).toStrictEqual({ bucket: 'bucket', key, size: 0 });
  });

  it('gives each object to the narrowest mapping', async () => {
    const { app, invoke } = setUp();
    const seen = [];
    const add = (name, options) => mapS3(app, options, () => void seen.push(name));
    add('short', { prefix: 'a/' });
    add('long', { prefix: 'a/b c/' });
    add('gone', { bucket: 'bucket', suffix: '.jpg', eventName: 's3:ObjectRemoved:*' });
    const removed = { key: 'a/1.jpg', eventName: 'ObjectRemoved:Delete' };
    await invoke(testEvents.s3([{ key: 'a/1.jpg' }, { key: 'a/b c/1' }, removed]));
    expect(seen).toEqual(['short', 'long', 'gone']);
    await expect(invoke(testEvents.s3([{ key: 'b' }]))).rejects.toThrow('No mapping');
  });

  it.each([{}, { topic: 'news' }])('takes notifications from a queue (%o), and fails a message alone', async (via) => {
    const { app, invoke } = setUp();
    const keys = [];
    for (const prefix of ['a', 'b']) mapS3(app, { queue: 'files', prefix }, ({ body }) => void keys.push(body.key));
    const notify = (...names) => testEvents.s3(names.map((key) => ({ key })));
    const messages = bodies(testEvent, notify('a 1', 'b 1'), notify('c'), 'stray', notify('a 2'));
    const answer = await invoke(testEvents.sqs(messages, { queue: 'files', ...via }));
    expect(failedIds(answer)).toEqual(['message-3', 'message-4']);
    expect(keys).toEqual(['a 1', 'b 1', 'a 2']);
  });

  it('acknowledges a test event without the factory', async () => {
    expect(await recordsOf(mapS3, testEvent)).toEqual([]);
  });
});

describe('mapEventBridge', () => {
  const event = () => testEvents.eventBridge({}, { source: 'shop', detailType: 'Paid' });

  it('matches the source and the type', async () => {
    expect(await recordsOf(mapEventBridge, event(), { source: 'shop', detailType: 'Paid' })).toHaveLength(1);
    await expect(recordsOf(mapEventBridge, event(), { source: 'shop', detailType: 'Sent' })).rejects.toThrow(
      'No mapping',
    );
  });

  it('fills in defaults without changing the event', async () => {
    const [{ body, raw }] = await recordsOf(mapEventBridge, event(), { body: WithDefault });
    expect([body, raw.detail]).toEqual([{ size: 1 }, {}]);
  });
});

describe('defineEventSource', () => {
  const jobs = { name: 'jobs', records: (event) => event.jobs, decode: (raw) => ({ body: raw, urgent: true }) };

  it('decodes and validates, without changing the event', async () => {
    const seen = await recordsOf(defineEventSource(jobs), { jobs: [{}] }, { body: WithDefault });
    expect(seen).toEqual([{ id: '0', raw: {}, body: { size: 1 }, urgent: true }]);
  });

  it('fails the invocation after trying every record, unless it can respond', async () => {
    const { app, invoke } = setUp();
    const seen = [];
    defineEventSource(jobs)(app, failOn(1, seen));
    await expect(invoke({ jobs: [1, 2] })).rejects.toThrow('1 of 2 jobs records');
    expect(seen).toEqual([1, 2]);
  });

  it('answers what respond makes of the outcomes, and keeps order if asked', async () => {
    const { app, invoke } = setUp();
    const respond = (outcomes) => outcomes.map(({ id, failed, result }) => (failed ? id : result));
    const mapJob = defineEventSource({ ...jobs, ordered: true, id: (raw) => `job-${raw}`, respond });
    mapJob(app, ({ body }) => (body === 2 ? new Error('no') : body * 10));
    expect(await invoke({ jobs: [1, 2, 3] })).toEqual([10, 'job-2', 'job-3']);
  });
});
