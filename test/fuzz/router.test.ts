import fc from 'fast-check';
import { test } from 'vitest';
import { properties } from './router-properties.js';

test.each(Object.entries(properties))('%s', (_, property) => fc.assert(property, { seed: 4, numRuns: 300 }));
