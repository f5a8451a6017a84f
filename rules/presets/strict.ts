import type { Preset } from '../../src/lint/preset.js';
import exampleMatchesSchema from '../example-matches-schema.js';
import httpsServers from '../https-servers.js';
import noCredentialsInUrl from '../no-credentials-in-url.js';
import operationSummary from '../operation-summary.js';
import requestBounds from '../request-bounds.js';
import unusedComponent from '../unused-component.js';
import { recommended } from './recommended.js';

export const strict: Preset = {
  rules: [
    ...recommended.rules,
    requestBounds,
    noCredentialsInUrl,
    httpsServers,
    exampleMatchesSchema,
    unusedComponent,
    operationSummary,
  ],
};
