import { configuration } from 'routewright';

/** From `appsettings.json`, or from variables such as `PAGE_SIZE` and `TABLES__DATA`. */
export const settings = configuration({
  type: 'object',
  properties: {
    pageSize: { type: 'integer', minimum: 1, maximum: 100, default: 20 },
    tables: {
      type: 'object',
      properties: { data: { type: 'string', minLength: 3 }, index: { type: 'string', minLength: 3 } },
      required: ['data', 'index'],
    },
  },
});
