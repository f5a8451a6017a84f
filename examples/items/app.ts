import { createApp, streamHandler } from 'routewright';
import { mapSqs } from 'routewright/events';
import { mapDocs } from 'routewright/openapi';
import { DeleteItem } from './commands.ts';
import { registerHandlers } from './handlers.ts';
import { mapRoutes } from './routes.ts';
import { ItemKey } from './schemas.ts';
import { itemStore } from './services.ts';
import { settings } from './settings.ts';

const app = createApp({ name: 'items', configuration: settings, stripUndeclared: true });

// specs/items.yaml names this policy under x-authorization.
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
