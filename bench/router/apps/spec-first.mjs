import { createApp } from '../../../dist/index.js';
import { operations } from './api.generated.ts';

const app = createApp({ name: 'bench' });
for (const operation of Object.values(operations)) app.routes.implement(operation, () => ({}));

export default app;
