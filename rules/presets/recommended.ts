import type { Preset } from '../../src/lint/preset.js';
import ignoredSchemaKeyword from '../ignored-schema-keyword.js';
import openapiVersion from '../openapi-version.js';
import operationSecurity from '../operation-security.js';
import pathNoGenericSegments from '../path-no-generic-segments.js';
import pathVersioned from '../path-versioned.js';
import requiredErrorResponses from '../required-error-responses.js';
import sensitiveFieldDescription from '../sensitive-field-description.js';
import { minimal } from './minimal.js';

export const recommended: Preset = {
  rules: [
    ...minimal.rules,
    ignoredSchemaKeyword,
    openapiVersion,
    pathVersioned,
    pathNoGenericSegments,
    operationSecurity,
    requiredErrorResponses,
    sensitiveFieldDescription,
  ],
};
