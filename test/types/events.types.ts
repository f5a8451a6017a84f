import type { Context } from 'aws-lambda';
import { createApp, type RequestContext } from 'routewright';
import { defineEventSource, mapKafka, mapS3, mapSns, mapSqs, mapWebSocket, type SqsRecord } from 'routewright/events';
import { jwtBearer } from 'routewright/jwt';
import { expectTypeOf } from 'vitest';
import { z } from 'zod';

const app = createApp({ name: 'types' });
const Order = { type: 'object', properties: { id: { type: 'string' } }, required: ['id'] } as const;

mapSqs(app, { body: Order }, (record, { signal }) => {
  expectTypeOf(record.body.id).toEqualTypeOf<string>();
  expectTypeOf(signal).toEqualTypeOf<AbortSignal>();
  // @ts-expect-error the schema has no such property
  return record.body.total;
});
mapSqs(app, (record) => expectTypeOf(record.body).toBeUnknown());
mapSqs(app, { body: Order }, (record: SqsRecord<{ id: string }>) => record.body.id);
// @ts-expect-error without a schema, nothing is known of the body
mapSqs(app, (record: SqsRecord<{ id: string }>) => record.body.id);
mapSns(app, { body: z.string().transform(Number) }, ({ body }) => expectTypeOf(body).toEqualTypeOf<number>());
mapSns(app, { format: 'bytes' }, ({ body }) => expectTypeOf(body).toEqualTypeOf<Buffer>());
mapKafka(app, { format: 'text' }, ({ body }) => expectTypeOf(body).toEqualTypeOf<string | null>());
mapKafka(app, { body: Order }, ({ body }) => expectTypeOf(body.id).toEqualTypeOf<string>());
mapS3(app, { suffix: '.jpg' }, ({ body }) => expectTypeOf(body.key).toEqualTypeOf<string>());
// @ts-expect-error SNS has no queues
mapSns(app, { queue: 'orders' }, () => {});

mapWebSocket(app, 'say', { body: Order }, ({ body }) => expectTypeOf(body.id).toEqualTypeOf<string>()).requireRole('a');
mapWebSocket(app, 'say', { format: 'text' }, ({ body }) => expectTypeOf(body).toEqualTypeOf<string>());

const mapLine = defineEventSource({
  name: 'lines',
  records: (event) => (event as { lines?: string[] }).lines,
  decode: (line) => ({ body: line.split(' '), size: line.length }),
});
mapLine(app, ({ body, size, raw }) =>
  expectTypeOf([body, size, raw] as const).toEqualTypeOf<readonly [string[], number, string]>(),
);

app.auth.use(jwtBearer({ issuer: 'a', clientId: ['b'], algorithms: ['ES256'] }));
// @ts-expect-error an audience or a client is required
jwtBearer({ issuer: 'a' });
// @ts-expect-error HMAC is never accepted
jwtBearer({ issuer: 'a', audience: 'b', algorithms: ['HS256'] });

mapWebSocket(app, 'who', (_, { caller }) => expectTypeOf(caller.id).toEqualTypeOf<string>());

// Powertools takes the Lambda context as it is, and the handler still takes one that a test writes by hand.
app.routes.mapGet('/v1/a', ({ lambdaContext }) => expectTypeOf(lambdaContext).toExtend<Context>());
mapSqs(app, (_, { lambdaContext }) => expectTypeOf(lambdaContext).toExtend<Context>());
app.handler({}, { awsRequestId: '1', functionName: 'types', getRemainingTimeInMillis: () => 1000 });
app.use(({ lambdaContext }) => expectTypeOf(lambdaContext).toExtend<Context>());
app.onFailure((_, { lambdaContext }) => expectTypeOf(lambdaContext).toExtend<Context | undefined>());
export const byHand: Pick<RequestContext, 'lambdaContext'> = {
  lambdaContext: { awsRequestId: '1', functionName: 'types', getRemainingTimeInMillis: () => 1000 },
};
