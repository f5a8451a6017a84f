import type { Infer } from 'routewright';

const id = { type: 'string', pattern: '^[a-z0-9-]{1,36}$' } as const;
const name = { type: 'string', minLength: 1, maxLength: 100 } as const;
const description = { type: 'string', maxLength: 50_000 } as const;
const version = { type: 'integer', minimum: 1, maximum: 1e9, description: 'Rises with each change.' } as const;
const createdAt = { type: 'string', format: 'date-time' } as const;

export const ItemKey = { type: 'object', properties: { id }, required: ['id'] } as const;

export const Item = {
  title: 'Item',
  type: 'object',
  properties: { id, name, description, createdAt, version },
  required: ['id', 'name', 'createdAt', 'version'],
  additionalProperties: false,
} as const;
export type Item = Infer<typeof Item>;

export const NewItem = {
  title: 'NewItem',
  type: 'object',
  properties: { name, description },
  required: ['name'],
  additionalProperties: false,
} as const;
export type NewItem = Infer<typeof NewItem>;

export const ItemChanges = {
  title: 'ItemChanges',
  type: 'object',
  properties: { name, description, version: { ...version, description: 'The version that you last read.' } },
  required: ['version'],
  additionalProperties: false,
} as const;
export type ItemChanges = Infer<typeof ItemChanges>;

export const ItemSummary = {
  title: 'ItemSummary',
  type: 'object',
  properties: { id, name, createdAt },
  required: ['id', 'name', 'createdAt'],
  additionalProperties: false,
} as const;
export type ItemSummary = Infer<typeof ItemSummary>;

export const Paging = {
  type: 'object',
  properties: {
    limit: { type: 'integer', minimum: 1, maximum: 100 },
    cursor: { type: 'string', maxLength: 500, description: 'From the page before.' },
  },
} as const;
export type Paging = Infer<typeof Paging>;

export const ItemPage = {
  title: 'ItemPage',
  type: 'object',
  properties: {
    items: { type: 'array', items: ItemSummary },
    cursor: { type: 'string', description: 'Leads to the next page. The last page has none.' },
  },
  required: ['items'],
  additionalProperties: false,
} as const;
export type ItemPage = Infer<typeof ItemPage>;

export const Pong = { type: 'object', properties: { pong: { type: 'boolean' } }, required: ['pong'] } as const;
