import { createApp, streamHandler } from 'routewright';
import { mapSqs } from 'routewright/events';
import { mapDocs } from 'routewright/openapi';
import { DeleteItem } from './commands.js';
import { registerHandlers } from './handlers.js';
import { mapRoutes } from './routes.js';
import { ItemKey } from './schemas.js';
import { itemStore } from './services.js';
import { settings } from './settings.js';

const app = createApp({ name: 'items', configuration: settings });

app.auth.addPolicy('editors', (policy) => policy.requireRole('editor', 'admin'));
app.health.addCheck('store', async ({ get, signal }) => (await get(itemStore)).ping(signal));

registerHandlers(app);
mapRoutes(app);
mapDocs(app).allowAnonymous();

// Each message names an item that has been discontinued.
mapSqs(app, { body: ItemKey }, (record) => new DeleteItem(record.body.id));

export const handler = app.handler;
/** For a Function URL or REST API that is set to stream. There the export leaves line by line. */
export const streamingHandler = streamHandler(app);
export default app;
