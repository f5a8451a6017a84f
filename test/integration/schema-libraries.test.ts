import { Type } from '@sinclair/typebox';
import { type } from 'arktype';
import { expect, test } from 'vitest';
import { testApp } from '../support/gateway.js';
import { multipart } from '../support/multipart.js';
import { checkPublishedRequests } from '../support/published-requests.js';

const LIBRARIES = {
  ArkType: {
    string: type('string'),
    integer: type('number.integer'),
    cents: type('number.integer'),
    boolean: type('boolean'),
    color: type("'red' | '7'"),
    date: type('Date'),
    bigint: type('bigint'),
    id: type('number.integer | string.uuid.v4'),
    file: type('File'),
    list: (item) => item.array(),
    object: (fields) => type(fields),
    optional: (field) => field.optional(),
  },
  'TypeBox 0.34': {
    string: Type.String(),
    integer: Type.Integer(),
    cents: Type.Number({ multipleOf: 0.01 }),
    boolean: Type.Boolean(),
    color: Type.Union([Type.Literal('red'), Type.Literal('7')]),
    date: Type.Date(),
    bigint: Type.BigInt(),
    id: Type.Union([Type.Integer(), Type.String({ format: 'uuid' })]),
    file: Type.Uint8Array(),
    list: Type.Array,
    object: Type.Object,
    optional: Type.Optional,
  },
};

test.each(Object.keys(LIBRARIES))(
  'with %s, a request drawn from the generated spec arrives whole, and its answer matches',
  (name) => checkPublishedRequests(LIBRARIES[name], 60),
);

test.each([
  ['ArkType', File],
  ['TypeBox 0.34', Uint8Array],
])('%s is handed the types that it declares', async (name, FileType) => {
  const { object, list, date, bigint, file } = LIBRARIES[name];
  const { open, call } = testApp();
  let seen;
  open(
    'POST /a',
    { body: { content: { 'multipart/form-data': object({ date, ids: list(bigint), file }) } } },
    ({ body }) => {
      seen = body;
    },
  );
  await call(
    'POST /a',
    await multipart(['date', '1970-01-01T00:00:00Z'], ['ids[]', '9007199254740993'], ['file', new Blob(['a'])]),
  );
  expect(seen).toEqual({ date: new Date(0), ids: [9007199254740993n], file: expect.any(FileType) });
});

test.each([
  ['2031-05-06T12:00:00Z', 204],
  ['2001-05-06T12:00:00Z', 400],
  ['2040-01-01T00:00:00Z', 400],
  ['2031-12-31T23:59:60Z', 400],
])("TypeBox's Date takes only what makes a date within its bounds: %s", async (at, status) => {
  const { open, call } = testApp();
  const bounds = { minimumTimestamp: Date.UTC(2020, 0), exclusiveMaximumTimestamp: Date.UTC(2040, 0) };
  open('POST /a', { body: Type.Object({ at: Type.Date(bounds) }) }, () => {});
  expect((await call('POST /a', { body: JSON.stringify({ at }) })).status).toBe(status);
});

test('a TypeBox union hands over a date or a string, as the branch that the object belongs to says', async () => {
  const branch = (kind, at) => Type.Object({ kind: Type.Literal(kind), when: Type.Object({ at }) });
  const Tagged = Type.Union([branch(1, Type.Date()), branch(2, Type.String()), Type.Null()]);
  const Untagged = Type.Union([
    Type.Object({ at: Type.String(), note: Type.String() }),
    Type.Object({ at: Type.Date(), room: Type.Integer() }),
  ]);
  const { open, call } = testApp();
  let seen;
  open('POST /a', { body: Type.Array(Type.Union([Tagged, Untagged])) }, ({ body }) => {
    seen = body;
  });
  const list = (date, at) => [
    { kind: 1, when: { at: date } },
    { kind: 2, when: { at } },
    { at: date, room: 1 },
    { at, note: '' },
  ];
  const date = new Date(0);
  await call('POST /a', { json: list(date, date) });
  expect(seen).toEqual(list(date, date.toJSON()));
});
