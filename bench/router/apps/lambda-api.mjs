import createApi from 'lambda-api';
import { routeTable } from '../table.mjs';

const api = createApi();
for (const { method, path } of routeTable(':id'))
  api.METHOD(method, path, async (request) => ({ id: request.params.id }));

export const handler = (event, context) => api.run(event, context);
