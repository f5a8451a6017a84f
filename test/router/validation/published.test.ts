import Type from 'typebox';
import * as v from 'valibot';
import { test } from 'vitest';
import { z } from 'zod';
import { checkPublishedRequests } from '../../support/published-requests.js';

const LIBRARIES = {
  Zod: {
    string: z.string(),
    integer: z.int(),
    cents: z.number().multipleOf(0.01),
    boolean: z.boolean(),
    color: z.enum(['red', '7']),
    date: z.date(),
    bigint: z.bigint(),
    id: z.union([z.int(), z.uuid()]),
    file: z.file(),
    list: z.array,
    object: z.object,
    optional: z.optional,
  },
  Valibot: {
    string: v.string(),
    integer: v.pipe(v.number(), v.integer()),
    cents: v.pipe(v.number(), v.multipleOf(0.25)),
    boolean: v.boolean(),
    color: v.picklist(['red', '7']),
    date: v.date(),
    bigint: v.bigint(),
    id: v.union([v.pipe(v.number(), v.integer()), v.pipe(v.string(), v.uuid())]),
    file: v.file(),
    list: v.array,
    object: v.object,
    optional: v.optional,
  },
  TypeBox: {
    string: Type.String(),
    integer: Type.Integer(),
    cents: Type.Number({ multipleOf: 0.01 }),
    boolean: Type.Boolean(),
    color: Type.Enum(['red', '7']),
    date: Type.String({ format: 'date-time' }),
    bigint: Type.BigInt(),
    id: Type.Unsafe({ oneOf: [Type.Integer(), Type.String({ format: 'uuid' })] }),
    file: Type.String({ format: 'binary' }),
    list: Type.Array,
    object: Type.Object,
    optional: Type.Optional,
  },
};

test.each(Object.keys(LIBRARIES))(
  'with %s, a request drawn from the generated spec arrives whole, and its answer matches',
  (name) => checkPublishedRequests(LIBRARIES[name], 60),
);
