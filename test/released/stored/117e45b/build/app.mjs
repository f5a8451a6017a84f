import { createApp } from 'routewright';

const app = createApp({ name: 'mill' });
app.routes.mapGet('/v1/hours', () => ({ open: true })).allowAnonymous();
app.routes.mapPost('/v1/sacks', { body: { type: 'object', required: ['kg'] } }, ({ body }) => body).requireRole('miller');

export default app;
