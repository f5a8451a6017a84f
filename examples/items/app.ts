import { createApp } from 'routewright';
import { registerHandlers } from './handlers.js';
import { mapRoutes } from './routes.js';
import { itemStore } from './services.js';
import { settings } from './settings.js';

const app = createApp({ name: 'items', configuration: settings });

app.auth.addPolicy('editors', (policy) => policy.requireRole('editor', 'admin'));
app.health.addCheck('store', async ({ get, signal }) => (await get(itemStore)).ping(signal));

registerHandlers(app);
mapRoutes(app);

export const handler = app.handler;
export default app;
