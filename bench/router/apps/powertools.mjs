import { Router } from '@aws-lambda-powertools/event-handler/http';
import { routeTable } from '../table.mjs';

const app = new Router();
for (const { method, path } of routeTable(':id')) app[method.toLowerCase()](path, ({ params }) => ({ id: params.id }));

export const handler = (event, context) => app.resolve(event, context);
