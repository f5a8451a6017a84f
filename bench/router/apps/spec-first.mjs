import { operations } from '../../../bench.generated.ts';
import { createApp } from '../../../dist/index.js';

const app = createApp({ name: 'bench' });
for (const operation of Object.values(operations)) app.routes.implement(operation, () => ({}));

export default app;
