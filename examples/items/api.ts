// Written by `routewright types`. Do not edit: change the spec, and run the command again.
// routewright-types: {"version":1,"inputs":[],"config":"../../openapi-lint.yaml"}
/* eslint-disable */
// biome-ignore-all format: generated
// biome-ignore-all lint: generated
import * as openapi from 'routewright/openapi';

export interface Error {
  error: string;
  details: string;
  /** What is wrong with a request that failed validation. */
  issues?: {
    in: 'path' | 'query' | 'header' | 'body';
    field: string;
    message: string;
  }[];
}

export interface Item {
  id: ItemId;
  name: string;
  description?: string;
  createdAt: string;
  /** Rises with each change. */
  version: number;
}

export interface ItemChanges {
  name?: string;
  description?: string;
  /** The version that you last read. */
  version: number;
}

export type ItemId = string;

export interface ItemPage {
  items: ItemSummary[];
  /** Leads to the next page. The last page has none. */
  cursor?: string;
}

export interface ItemSummary {
  id: ItemId;
  name: string;
  createdAt: string;
}

export interface NewItem {
  name: string;
  description?: string;
}

/** What each operation's handler is given, and what it may answer. */
export interface Operations {
  /**
   * GET /v1/items
   * List the items, oldest first
   */
  listItems: {
    query: {
      limit?: number;
      /** From the page before. */
      cursor?: string;
    };
    responses: {
      200: ItemPage;
      400: Error;
      401: Error;
      500: Error;
    };
  };
  /**
   * POST /v1/items
   * Create an item
   */
  createItem: {
    body: NewItem;
    responses: {
      201: Item;
      400: Error;
      401: Error;
      403: Error;
      500: Error;
    };
  };
  /**
   * GET /v1/items/export
   * Stream the whole list, an item a line
   */
  exportItems: {
    responses: {
      200: Uint8Array | Blob | string;
      400: Error;
      401: Error;
      500: Error;
    };
  };
  /**
   * GET /v1/items/{id}
   * Get an item
   */
  getItem: {
    params: {
      id: ItemId;
    };
    responses: {
      200: Item;
      400: Error;
      401: Error;
      404: Error;
      500: Error;
    };
  };
  /**
   * PATCH /v1/items/{id}
   * Change an item
   */
  updateItem: {
    params: {
      id: ItemId;
    };
    body: ItemChanges;
    responses: {
      200: Item;
      400: Error;
      401: Error;
      403: Error;
      404: Error;
      409: Error;
      500: Error;
    };
  };
  /**
   * DELETE /v1/items/{id}
   * Delete an item
   */
  deleteItem: {
    params: {
      id: ItemId;
    };
    responses: {
      204: undefined;
      400: Error;
      401: Error;
      403: Error;
      500: Error;
    };
  };
  /**
   * GET /v1/ping
   * See that the API answers
   */
  ping: {
    responses: {
      200: {
        pong: boolean;
      };
      400: Error;
      500: Error;
    };
  };
}

/** For `routes.implement`. */
export const operations: {
  readonly [Id in keyof Operations]: openapi.Operation<Operations[Id]>;
} = openapi.defineOperations<Operations>({
  version: 1,
  operations: {
    listItems: {
      method: 'GET',
      path: '/v1/items',
      summary: 'List the items, oldest first',
      tags: ['items'],
      security: [{ bearerAuth: [] }],
      messages: () => ({
        parameters: [
          { name: 'limit', in: 'query', schema: { type: 'integer', minimum: 1, maximum: 100 } },
          {
            name: 'cursor',
            in: 'query',
            description: 'From the page before.',
            schema: { type: 'string', maxLength: 500 },
          },
        ],
        responses: {
          200: {
            description: 'One page.',
            content: { 'application/json': { schema: { $ref: '#/components/schemas/ItemPage' } } },
          },
          400: { $ref: '#/components/responses/BadRequest' },
          401: { $ref: '#/components/responses/Unauthorized' },
          500: { $ref: '#/components/responses/ServerError' },
        },
      }),
    },
    createItem: {
      method: 'POST',
      path: '/v1/items',
      summary: 'Create an item',
      tags: ['items'],
      security: [{ bearerAuth: [] }],
      'x-authorization': { policies: ['editors'], requires: [{ role: ['editor', 'admin'] }] },
      messages: () => ({
        requestBody: {
          required: true,
          content: { 'application/json': { schema: { $ref: '#/components/schemas/NewItem' } } },
        },
        responses: {
          201: {
            description: 'The new item.',
            headers: { Location: { schema: { type: 'string' } } },
            content: { 'application/json': { schema: { $ref: '#/components/schemas/Item' } } },
          },
          400: { $ref: '#/components/responses/BadRequest' },
          401: { $ref: '#/components/responses/Unauthorized' },
          403: { $ref: '#/components/responses/Forbidden' },
          500: { $ref: '#/components/responses/ServerError' },
        },
      }),
    },
    exportItems: {
      method: 'GET',
      path: '/v1/items/export',
      summary: 'Stream the whole list, an item a line',
      tags: ['items'],
      security: [{ bearerAuth: [] }],
      messages: () => ({
        responses: {
          200: {
            description: 'Each line is an ItemSummary.',
            content: { 'application/x-ndjson': { schema: { type: 'string' } } },
          },
          400: { $ref: '#/components/responses/BadRequest' },
          401: { $ref: '#/components/responses/Unauthorized' },
          500: { $ref: '#/components/responses/ServerError' },
        },
      }),
    },
    getItem: {
      method: 'GET',
      path: '/v1/items/{id}',
      summary: 'Get an item',
      tags: ['items'],
      security: [{ bearerAuth: [] }],
      messages: () => ({
        parameters: [{ name: 'id', in: 'path', required: true, schema: { $ref: '#/components/schemas/ItemId' } }],
        responses: {
          200: {
            description: 'The item.',
            content: { 'application/json': { schema: { $ref: '#/components/schemas/Item' } } },
          },
          400: { $ref: '#/components/responses/BadRequest' },
          401: { $ref: '#/components/responses/Unauthorized' },
          404: { $ref: '#/components/responses/NotFound' },
          500: { $ref: '#/components/responses/ServerError' },
        },
      }),
    },
    updateItem: {
      method: 'PATCH',
      path: '/v1/items/{id}',
      summary: 'Change an item',
      description: 'Answers 409 if someone else has changed the item since you read it.',
      tags: ['items'],
      security: [{ bearerAuth: [] }],
      'x-authorization': { policies: ['editors'], requires: [{ role: ['editor', 'admin'] }] },
      messages: () => ({
        parameters: [{ name: 'id', in: 'path', required: true, schema: { $ref: '#/components/schemas/ItemId' } }],
        requestBody: {
          required: true,
          content: { 'application/json': { schema: { $ref: '#/components/schemas/ItemChanges' } } },
        },
        responses: {
          200: {
            description: 'The item, with its new version.',
            content: { 'application/json': { schema: { $ref: '#/components/schemas/Item' } } },
          },
          400: { $ref: '#/components/responses/BadRequest' },
          401: { $ref: '#/components/responses/Unauthorized' },
          403: { $ref: '#/components/responses/Forbidden' },
          404: { $ref: '#/components/responses/NotFound' },
          409: { $ref: '#/components/responses/Conflict' },
          500: { $ref: '#/components/responses/ServerError' },
        },
      }),
    },
    deleteItem: {
      method: 'DELETE',
      path: '/v1/items/{id}',
      summary: 'Delete an item',
      tags: ['items'],
      security: [{ bearerAuth: [] }],
      'x-authorization': { policies: ['editors'], requires: [{ role: ['editor', 'admin'] }] },
      messages: () => ({
        parameters: [{ name: 'id', in: 'path', required: true, schema: { $ref: '#/components/schemas/ItemId' } }],
        responses: {
          204: { description: 'The item is gone, or never was.' },
          400: { $ref: '#/components/responses/BadRequest' },
          401: { $ref: '#/components/responses/Unauthorized' },
          403: { $ref: '#/components/responses/Forbidden' },
          500: { $ref: '#/components/responses/ServerError' },
        },
      }),
    },
    ping: {
      method: 'GET',
      path: '/v1/ping',
      summary: 'See that the API answers',
      tags: ['ping'],
      security: [],
      messages: () => ({
        responses: {
          200: {
            description: 'It does.',
            content: {
              'application/json': {
                schema: { type: 'object', required: ['pong'], properties: { pong: { type: 'boolean' } } },
              },
            },
          },
          400: { $ref: '#/components/responses/BadRequest' },
          500: { $ref: '#/components/responses/ServerError' },
        },
      }),
    },
  },
  securitySchemes: { bearerAuth: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' } },
  components: {
    schemas: {
      Error: () => ({
        type: 'object',
        required: ['error', 'details'],
        properties: {
          error: { type: 'string' },
          details: { type: 'string' },
          issues: {
            type: 'array',
            description: 'What is wrong with a request that failed validation.',
            items: {
              type: 'object',
              required: ['in', 'field', 'message'],
              properties: {
                in: { type: 'string', enum: ['path', 'query', 'header', 'body'] },
                field: { type: 'string' },
                message: { type: 'string' },
              },
            },
          },
        },
      }),
      ItemId: () => ({ type: 'string', pattern: '^[a-z0-9-]{1,36}$' }),
      Item: () => ({
        type: 'object',
        required: ['id', 'name', 'createdAt', 'version'],
        additionalProperties: false,
        properties: {
          id: { $ref: '#/components/schemas/ItemId' },
          name: { type: 'string', minLength: 1, maxLength: 100 },
          description: { type: 'string', maxLength: 50000 },
          createdAt: { type: 'string', format: 'date-time' },
          version: { type: 'integer', minimum: 1, maximum: 1000000000, description: 'Rises with each change.' },
        },
      }),
      NewItem: () => ({
        type: 'object',
        required: ['name'],
        additionalProperties: false,
        properties: {
          name: { type: 'string', minLength: 1, maxLength: 100 },
          description: { type: 'string', maxLength: 50000 },
        },
      }),
      ItemChanges: () => ({
        type: 'object',
        required: ['version'],
        additionalProperties: false,
        properties: {
          name: { type: 'string', minLength: 1, maxLength: 100 },
          description: { type: 'string', maxLength: 50000 },
          version: { type: 'integer', minimum: 1, maximum: 1000000000, description: 'The version that you last read.' },
        },
      }),
      ItemSummary: () => ({
        type: 'object',
        required: ['id', 'name', 'createdAt'],
        additionalProperties: false,
        properties: {
          id: { $ref: '#/components/schemas/ItemId' },
          name: { type: 'string', minLength: 1, maxLength: 100 },
          createdAt: { type: 'string', format: 'date-time' },
        },
      }),
      ItemPage: () => ({
        type: 'object',
        required: ['items'],
        additionalProperties: false,
        properties: {
          items: { type: 'array', items: { $ref: '#/components/schemas/ItemSummary' } },
          cursor: { type: 'string', description: 'Leads to the next page. The last page has none.' },
        },
      }),
    },
    responses: {
      BadRequest: () => ({
        description: 'The request is not valid.',
        content: { 'application/json': { schema: { $ref: '#/components/schemas/Error' } } },
      }),
      Unauthorized: () => ({
        description: 'The caller is not signed in.',
        content: { 'application/json': { schema: { $ref: '#/components/schemas/Error' } } },
      }),
      ServerError: () => ({
        description: 'Something went wrong on the server.',
        content: { 'application/json': { schema: { $ref: '#/components/schemas/Error' } } },
      }),
      Forbidden: () => ({
        description: 'The caller may not do this.',
        content: { 'application/json': { schema: { $ref: '#/components/schemas/Error' } } },
      }),
      NotFound: () => ({
        description: 'There is no such resource.',
        content: { 'application/json': { schema: { $ref: '#/components/schemas/Error' } } },
      }),
      Conflict: () => ({
        description: 'The resource has changed since it was read.',
        content: { 'application/json': { schema: { $ref: '#/components/schemas/Error' } } },
      }),
    },
  },
});
