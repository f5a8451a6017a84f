import { createApp } from 'routewright';
import { directClient, table } from 'routewright/dynamodb';

const notes = table<{ id: string }>()({ client: directClient(), name: 'notes', partitionKey: 'id' });
const app = createApp({ name: 'notes' });
app.routes.mapGet('/v1/notes/{id}', ({ get, pathParameters }) => get(notes).get(pathParameters));

export default app;
