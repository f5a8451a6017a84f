import { createApp, scoped, singleton } from 'routewright';
import { createTestClient, startRuntimeApi } from 'routewright/testing';

const app = createApp({ name: 'types' });
const name = scoped(() => 'real');
const store = singleton(async () => ({ find: (id: string) => id, clear: () => {} }));

createTestClient(app, {
  overrides: [
    [name, 'fake'],
    [store, { find: (id: string) => id }],
  ],
});
// @ts-expect-error a fake must fit its service
createTestClient(app, { overrides: [[name, 1]] });
// @ts-expect-error so must each member of a partial fake
createTestClient(app, { overrides: [[store, { find: 1 }]] });
// @ts-expect-error the sources are listed
createTestClient(app, { source: 'elb' });

(await createTestClient(app).get<{ id: string }>('/')).body.id satisfies string;

const result = await (await startRuntimeApi()).invoke<{ statusCode: number }>({});
if (result.outcome === 'success') result.payload.statusCode satisfies number;
else result.error.errorType satisfies string;
