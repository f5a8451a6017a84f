// For what is declared in code. The rest of the API takes its schemas and types from specs/, by way of api.ts.

export const Pong = { type: 'object', properties: { pong: { type: 'boolean' } }, required: ['pong'] } as const;

/** A message on the queue. */
export const ItemKey = {
  type: 'object',
  properties: { id: { type: 'string', pattern: '^[a-z0-9-]{1,36}$' } },
  required: ['id'],
} as const;
