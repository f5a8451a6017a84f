import awsLambdaFastify from '@fastify/aws-lambda';
import Fastify from 'fastify';
import { routeTable } from '../table.mjs';

const app = Fastify();
for (const { method, path } of routeTable(':id')) {
  app.route({ method, url: path, handler: async (request) => ({ id: request.params.id }) });
}

export const handler = awsLambdaFastify(app);
